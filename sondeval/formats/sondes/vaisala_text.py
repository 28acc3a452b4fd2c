"""Text reports of Vaisala's ground stations: MW41's, and DigiCORA's EDT."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Preamble
from sondeval.formats._support.source import Source
from sondeval.formats.known import Known
from sondeval.formats.sondes.instruments import corrects_humidity
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line, separator_of

NAME = "Vaisala text"

_OWN_HEADINGS = {"elapsedtime", "heightmsl", "gpsheightmsl", "ascrate", "pscl", "timeutc"}
_RECORD = re.compile(r"\s*(\w+)\s+(\S+)(?: scaled)?\s+(?:float|unsigned|short|int|double)")
_LOCATION = re.compile(r"\W*location\W+([\d.,]+ ?[NS]) +([\d.,]+ ?[EW])\b", re.IGNORECASE)
_PLAIN_TABLE = re.compile(
    r'^[ "]*# *(launch_time|station|latitude) *:|\bpressure *\[', re.IGNORECASE | re.MULTILINE
)
_DATES = ("balloon release date and time", "balloon release date", "launch time", "started at")


def _header(lines: list[str]) -> int | None:
    air = {"p", "pressure", "press"}, {"t", "temp", "temperature"}
    own = find_heading_line(lines, _OWN_HEADINGS, *air)
    return find_heading_line(lines, {"height"}, {"u"}, {"ws"}, *air) if own is None else own


def recognises(source: Source) -> bool:
    lines = source.head_text.split("\n", 300)[:300]
    index = _header(lines)
    return index is not None and not _PLAIN_TABLE.search("\n".join(lines[: index + 1]))


def read(source: Source) -> list[Sounding]:
    lines = source.lines()
    header = _header(lines) or 0
    above = [_LOCATION.sub(r"Latitude: \1   Longitude: \2   ", line) for line in lines[:header]]
    preamble = Preamble(above, separator_of(lines[header]))
    columns = Columns.under(lines, header)
    if not any(columns.units):
        # DigiCORA lists its records, with their units, above the table.
        listed = {m[1].lower(): m[2] for line in lines[:header] if (m := _RECORD.match(line))}
        usual = {"t": "K", "td": "K"} if "pscl" in columns.names else {}
        columns.units = [(usual | listed).get(name, "") for name in columns.names]
    found = headings.quantities(columns)
    launch, remarks = _launch(preamble, source.known)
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
            columns.warnings + remarks,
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


def _launch(preamble: Preamble, known: Known) -> tuple[datetime | None, list[str]]:
    """MW41 writes a date on a line of its own as ``dd/mm/yy``. The user's date overrules that."""
    date, remarks = preamble.text("balloon release date"), []
    if not known.day:
        with suppress(ValueError):
            day = datetime.strptime(date, "%d/%m/%y").replace(tzinfo=UTC).date()
            known = replace(known, date=day)
            remarks = [f"The date {date} was read as {day}, in MW41's order; if not, give it."]
    return preamble.launch(known, _DATES, ["balloon release time"]), remarks
