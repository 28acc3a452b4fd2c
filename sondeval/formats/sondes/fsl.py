"""NOAA's FSL format, old and new, and the GSD form in which it also gives models' profiles."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from sondeval.errors import InputError
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.known import NOMINAL_SLACK, nearest_time_of_day
from sondeval.geometry import wrap_longitude
from sondeval.profiles.sounding import Sounding
from sondeval.tables import units
from sondeval.tables.columns import Columns
from sondeval.tables.times import parse_time

NAME = "FSL or GSD text"

_START = re.compile(r"\s*(254|[A-Z][\w-]*)\s+(\d\d?)\s+(\d\d?)\s+([A-Z]{3})\s+(\d{4})\s*", re.I)
#: The angles may touch. One with no letter counts north and west.
_STATION = re.compile(
    r"\s*1\s+\d+\s+(?P<number>\d+)\s*?(?P<north>[-\s]\d{1,2}\.\d\d)(?P<side>[NS]?)\s*"
    r"(?P<west>-?\d{1,3}\.\d\d)(?P<half>[EW]?)\s*-?\d+\s+(?P<release>\d+)\s*",
    re.IGNORECASE,
)
_NAMES = ["kind", "pressure", "height", "temperature", "dewpoint", "direction", "speed", "clock"]
_LEVELS, _SURFACE = ("4", "5", "6", "7", "8", "9"), 9
_MISSING = (32767, 99999)  # in the old format, whose pressures are whole, and in the new


def recognises(source: Source) -> bool:
    lines = source.head_text.split("\n", 30)[:30]
    return any(map(_START.fullmatch, lines)) and any(map(_STATION.fullmatch, lines))


def read(source: Source) -> Iterator[Sounding | InputError]:
    lines = source.lines()
    starts = [at for at, line in enumerate(lines) if _START.fullmatch(line)]
    for start, end in pairwise([*starts, len(lines)]):
        try:
            yield _sounding(lines[start:end], start + 1, is_last=end == len(lines))
        except InputError as error:
            yield InputError(error.cause, line=error.line or start + 1)


def _columns(lines: list[str], first_line: int, is_last: bool) -> Columns:
    columns = Columns(_NAMES, [""] * len(_NAMES), first_line)
    for at, line in enumerate(lines):
        if (cells := line.split()) and cells[0] in _LEVELS:
            if is_last and at == len(lines) - 1 and len(line) < len(lines[at - 1].rstrip()):
                columns.damaged("the file is cut off in this row", first_line + at)
            elif 7 <= len(cells) <= 10:  # GSD may add the time, bearing and range
                columns.rows.append([*cells, ""][: len(_NAMES)])
                columns.row_lines.append(first_line + at)
            else:
                columns.damaged(f"{len(cells)} values, and not 7 to 10", first_line + at)
    columns.check()
    return columns


def _sounding(lines: list[str], first_line: int, is_last: bool) -> Sounding:
    start = _START.fullmatch(lines[0])
    station = next(filter(None, map(_STATION.fullmatch, lines)), None)
    named = next((cells for cells in map(str.split, lines) if cells[:1] == ["3"]), ["3"])
    if not start or not station:
        raise InputError("the line of type 1, with the station's position, is missing or damaged")
    columns = _columns(lines, first_line, is_last)
    values = np.array([columns.numbers(at) for at in range(len(_NAMES))])
    values[np.isin(values, _MISSING) & (np.arange(len(_NAMES)) != 2)[:, None]] = np.nan
    kind, pressure, height, tenths, dewpoint, direction, speed, clock = values
    is_old = not np.fmax.reduce(pressure) > 1100
    pressure = pressure if is_old else pressure / 10
    wind_unit = {"kt": units.KNOT, "ms": 0.1}.get(named[-1].lower(), np.nan)
    is_model, number = start[1].upper() not in ("254", "RAOB"), int(station["number"])
    releases = [] if is_model else [*clock[kind == _SURFACE], int(station["release"])]
    name = named[1] if len(named) > 3 else ""
    return assembled(
        {
            "pressure": pressure,
            "temperature": tenths / 10 + 273.15,
            "dewpoint": dewpoint / 10 + 273.15,
            "altitude": np.where(height == _MISSING[not is_old], np.nan, height),
            "wind_direction": direction,
            "wind_speed": speed * wind_unit,
        },
        columns.warnings,
        surface_pressure=np.fmax.reduce(pressure[kind == _SURFACE], initial=np.nan),
        **_launch(start, releases),
        **_position(station),
        station=name,
        identifier=name if number in _MISSING or not number else f"{number:05}",
        instrument=f"{start[1]} model" if is_model else "",
    )


def _launch(start: re.Match[str], releases: list[float]) -> dict[str, Any]:
    """A release is HHMM. GSD writes 0 where it knows none."""
    try:
        nominal: datetime = parse_time(f"{start[3]} {start[4]} {start[5]} {start[2]}:00")
    except ValueError as error:
        raise InputError(str(error)) from error
    for hour, minute in (divmod(one, 100) for one in releases if 0 < one < 2400):
        launch = nearest_time_of_day(nominal, timedelta(hours=hour, minutes=minute).total_seconds())
        if minute < 60 and abs(launch - nominal) <= NOMINAL_SLACK:
            return {"launch_time": launch}
    return {"launch_time": nominal, "nominal_time": bool(releases)}


def _position(station: re.Match[str]) -> dict[str, float]:
    north = float(station["north"]) * (-1 if station["side"].upper() == "S" else 1)
    east = float(station["west"]) * (1 if station["half"].upper() == "E" else -1)
    return {"latitude": north, "longitude": float(wrap_longitude(east))} if abs(north) <= 90 else {}
