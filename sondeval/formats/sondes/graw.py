"""GRAWMET's profile data table, as text. Its times are taken as UTC."""

import re

from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Preamble
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line, separator_of

NAME = "Graw text"

_TITLE = re.compile(r"^\W*(flight information|profile data)\W*$", re.IGNORECASE | re.MULTILINE)


def _header(lines: list[str]) -> int | None:
    return find_heading_line(lines, {"hu", "hum", "rh", "u"}, {"p"}, {"t"})


def recognises(source: Source) -> bool:
    lines = source.head_text.split("\n", 100)[:100]
    if _TITLE.search("\n".join(lines)):
        return _header(lines) is not None
    return find_heading_line(lines, {"geopot"}, {"hu"}, {"p"}, {"t"}) is not None


def read(source: Source) -> list[Sounding]:
    lines = source.lines()
    header = _header(lines) or 0
    preamble = Preamble(lines[:header], separator_of(lines[header]))
    columns = Columns.under(lines, header)
    found = headings.quantities(columns)
    if "elapsed" in found and columns.is_clock(headings.positions(columns)["elapsed"]):
        found["elapsed"] = headings.since_first(found["elapsed"])[1]
    return [
        assembled(
            found,
            columns.warnings,
            launch_time=preamble.launch(source.known, ["launch date"], ["launch time"]),
            latitude=preamble.degrees("latitude"),
            longitude=preamble.degrees("longitude"),
            station=preamble.text("station name"),
            instrument="Graw DFM",
            serial_number=preamble.text("serial number", "number of sonde"),
        )
    ]
