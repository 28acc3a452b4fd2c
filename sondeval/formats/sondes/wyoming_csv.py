"""The University of Wyoming's CSV, which has the true time of release."""

import re
from datetime import date, datetime

import numpy as np

from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.known import NOMINAL_SLACK
from sondeval.profiles.sounding import Sounding
from sondeval.tables import columns as tables
from sondeval.tables.times import parse_time

NAME = "Wyoming CSV"

_HEADINGS = ({"pressurehpa"}, {"temperaturec"}, {"geopotentialheightm"})
_WITH_UNIT = re.compile(r"(.*(?:pressure|height|temperature|direction|speed))(\w+)")


def recognises(source: Source) -> bool:
    return tables.find_heading_line(source.head_text.split("\n", 50)[:50], *_HEADINGS) is not None


def read(source: Source) -> list[Sounding]:
    lines = source.lines()
    header = tables.find_heading_line(lines, *_HEADINGS) or 0
    columns = tables.Columns.under(lines, header)
    for position, heading in enumerate(columns.names):
        if match := _WITH_UNIT.fullmatch(heading):
            columns.names[position], columns.units[position] = (
                match[1],
                match[2].replace("ms", "m/s"),
            )
    times = []
    if "time" in columns.names:
        position = columns.names.index("time")
        columns.names[position] = "date"
        cells = zip(columns.cells(position), columns.row_lines, strict=False)
        times = [_time(cell, line, source.known.day) for cell, line in cells]
    found, launch = headings.quantities(columns), min(filter(None, times), default=None)
    if launch:
        found["elapsed"] = np.array([(t - launch).total_seconds() if t else np.nan for t in times])
        if np.nanmax(found["elapsed"]) > 1.5 * NOMINAL_SLACK.total_seconds():
            raise InputError("the rows span several flights; give each a file")
    # Where the archive knows no release time, it gives the synoptic hour.
    on_the_hour = launch is not None and launch.timestamp() % (6 * 3600) == 0
    nominal = on_the_hour and len(set(times)) == 1
    return [assembled(found, columns.warnings, launch_time=launch, nominal_time=nominal)]


def _time(cell: str, line: int, day: date | None) -> datetime | None:
    try:
        return parse_time(cell, day) if cell else None
    except ValueError as error:
        raise InputError(f"time: {error}", line=line) from error
