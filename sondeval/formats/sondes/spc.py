"""The text of NOAA's Storm Prediction Center, which SHARPpy reads and writes too."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.geometry import wrap_longitude
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, separator_of
from sondeval.tables.times import full_year

NAME = "SPC text"

_TITLE = re.compile(
    r"(?P<station>.*?)(?P<year>(?:\d\d){1,2})(?P<month>\d\d)(?P<day>\d\d)/(?P<hour>\d\d)(?P<minute>\d\d)"
    r"(?:\S*\s+(?P<north>[+-]?\d+\.\d*)[\s,;\"]+(?P<east>[+-]?\d+\.\d*))?"
)
_HEADINGS = ("pres [hPa]", "hght [m]", "temp [C]", "dwpt [C]", "wdir [deg]", "wspd [knot]")


def _marks(lines: list[str], word: str) -> list[int]:
    return [at for at, line in enumerate(lines) if "%" in line and f"%{word}%" in line.upper()]


def recognises(source: Source) -> bool:
    return "%RAW%" in source.head_text[:4000].upper()


def read(source: Source) -> Iterator[Sounding | InputError]:
    lines = source.lines()
    for start, end in pairwise([*(_marks(lines, "TITLE") or [0]), len(lines)]):
        try:
            yield _sounding(lines[start:end], start + 1)
        except InputError as error:
            yield InputError(error.cause, line=error.line or start + 1)


def _sounding(lines: list[str], first_line: int) -> Sounding:
    """The columns are fixed, whatever the headings say. Some files add vertical motion."""
    raw, end = next(iter(_marks(lines, "RAW")), len(lines)), next(iter(_marks(lines, "END")), None)
    row = next((line for line in lines[raw + 1 : end] if line.strip(" ,;\t")), "")
    if not row:
        raise InputError("the file is cut off before this sounding's rows")
    separator = separator_of(row) or " "
    further = len(row.strip(" " + separator).split(separator.strip() or None)) - len(_HEADINGS)
    lines[raw] = separator.join([*_HEADINGS, *["other"] * further])
    columns = Columns.under(lines, raw, end, first_line=first_line)
    found, warnings = headings.quantities(columns), columns.warnings
    if end is None:
        warnings.append("There is no %END% line: the file may be cut off.")
    ground = np.fmax.reduce(found["pressure"][np.isfinite(found["temperature"])], initial=np.nan)
    title = next(filter(None, (_TITLE.match(line[:200]) for line in lines[:raw])), None)
    if title is None:
        return assembled(found, warnings, ground)
    year, month, day, hour, minute = map(int, title.group("year", "month", "day", "hour", "minute"))
    try:
        launch = datetime(full_year(year), month, day, hour, minute, tzinfo=UTC)
    except ValueError as error:
        raise InputError(f"the title's time is impossible ({error})") from error
    station = title["station"].strip(' \t"#,;')
    return assembled(
        found,
        warnings,
        ground,
        launch_time=launch,
        nominal_time=minute == 0,
        latitude=title["north"] and float(title["north"]),
        longitude=title["east"] and float(wrap_longitude(float(title["east"]))),
        station=station,
        identifier=station.upper() if re.fullmatch(r"\w{3,5}", station) else "",
    )
