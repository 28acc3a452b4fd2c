"""The export of Meteolabor's ground stations, for the SRS C34 and C50. Times are taken as UTC."""

from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Preamble
from sondeval.formats._support.source import Source
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line, separator_of

NAME = "Meteolabor export"

_HEADINGS = ({"reltime"}, {"pressure"}, {"temperature"})


def recognises(source: Source) -> bool:
    return find_heading_line(source.head_text.split("\n", 200)[:200], *_HEADINGS) is not None


def read(source: Source) -> list[Sounding]:
    lines = source.lines()
    header = find_heading_line(lines, *_HEADINGS) or 0
    preamble = Preamble(lines[:header], separator_of(lines[header]))
    columns = Columns.under(lines, header)
    found, warnings = headings.quantities(columns), columns.warnings
    if not any("end export" in line.lower() for line in lines[header:]):
        warnings.append("There is no 'End Export' line: the file may be cut off.")
    return [
        assembled(
            found,
            warnings,
            launch_time=preamble.launch(source.known, ["start date"], ["start time"]),
            latitude=preamble.degrees("latitude"),
            longitude=preamble.degrees("longitude"),
            station=preamble.text("station position"),
            instrument=f"Meteolabor {preamble.text('sonde').replace('_', ' ')}".strip(),
            serial_number=preamble.text("serial number"),
        )
    ]
