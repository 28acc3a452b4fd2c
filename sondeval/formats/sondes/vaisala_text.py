"""Text reports of Vaisala's ground stations: MW41's, and DigiCORA's EDT."""

import re

from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Preamble
from sondeval.formats._support.source import Source
from sondeval.formats.sondes.instruments import corrects_humidity
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line, separator_of

NAME = "Vaisala text"

_OWN_HEADINGS = {"elapsedtime", "heightmsl", "gpsheightmsl", "ascrate", "pscl", "timeutc"}
_RECORD = re.compile(r"\s*(\w+)\s+(\S+)(?: scaled)?\s+(?:float|unsigned|short|int|double)")
_DATES = ("balloon release date and time", "balloon release date", "launch time", "started at")


def _header(lines: list[str]) -> int | None:
    air = {"p", "pressure", "press"}, {"t", "temp", "temperature"}
    own = find_heading_line(lines, _OWN_HEADINGS, *air)
    return find_heading_line(lines, {"height"}, {"u"}, {"ws"}, *air) if own is None else own


def recognises(source: Source) -> bool:
    lines = source.head_text.split("\n", 300)[:300]
    index = _header(lines)
    return index is not None and "[" not in lines[index]  # with brackets it is a plain table


def read(source: Source) -> list[Sounding]:
    lines = source.lines()
    header = _header(lines) or 0
    preamble = Preamble(lines[:header], separator_of(lines[header]))
    columns = Columns.under(lines, header)
    if not any(columns.units):
        # DigiCORA lists its records, with their units, above the table.
        listed = {m[1].lower(): m[2] for line in lines[:header] if (m := _RECORD.match(line))}
        usual = {"t": "K", "td": "K"} if "pscl" in columns.names else {}
        columns.units = [(usual | listed).get(name, "") for name in columns.names]
    found = headings.quantities(columns)
    launch = preamble.launch(source.known, _DATES, ["balloon release time"])
    if columns.names[0] == "minutes":
        found["elapsed"] = 60 * columns.numbers(0) + columns.numbers(1)
    if "timeutc" in columns.names and (launch is None or "elapsed" not in found):
        first, found["elapsed"] = headings.since_first(
            columns.clock(columns.names.index("timeutc"))
        )
        launch = launch or (source.known.at_time_of_day(first) if first >= 0 else None)
    station = preamble.text("station name", "station")
    number = re.match(r"\d{5}\b", preamble.text("wmo station number", "wmo number") or station)
    software = preamble.text("software version", "sounding sw version")
    return [
        assembled(
            found,
            columns.warnings,
            launch_time=launch,
            latitude=preamble.degrees("release point latitude", "latitude"),
            longitude=preamble.degrees("release point longitude", "longitude"),
            station=re.sub(r"^\d{5}\s+", "", station),
            identifier=number[0] if number else "",
            instrument=preamble.text("sonde type", "rs type"),
            serial_number=preamble.text("sonde serial number", "rs number", "rs-number"),
            humidity_corrected=corrects_humidity(
                f"{preamble.text('system trademark and model')} {software}"
            ),
        )
    ]
