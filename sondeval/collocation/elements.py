"""Orbital elements, from two-line text or from CelesTrak's OMM in CSV or JSON."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any

from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from sondeval.collocation.platforms import PLATFORMS
from sondeval.errors import InputError, naming
from sondeval.tables.table import Table
from sondeval.tables.text import decode
from sondeval.tables.times import parse_time

_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
_SGP4_ORIGIN_JULIAN = 2433281.5
_REVOLUTION_A_DAY = 2 * math.pi / 1440  # in radians a minute
_NAMES = {platform.number: platform.name for platform in PLATFORMS.values()}
#: By OMM's keyword. The limits are wide for these satellites, and catch a shifted column.
_LIMITS = {
    "mean_motion": (13.5, 16.5),
    "eccentricity": (0, 0.05),
    "inclination": (96, 101),
    "ra_of_asc_node": (0, 360),
    "arg_of_pericenter": (0, 360),
    "mean_anomaly": (0, 360),
    "bstar": (-0.1, 0.1),
}
_LINE_START = re.compile(r"([12]) +(\d{5})[A-Z ]")
_ANGLE = r"[ \d]{3}\.\d{4}"
_LAYOUTS = {
    "1": re.compile(r"1 \d{5}. .{8} \d\d[ \d]{3}\.\d{8} .{10} .{8} [ +-]\d{5}[ +-]\d . .{4}\d"),
    "2": re.compile(
        rf"2 \d{{5}} {_ANGLE} {_ANGLE} \d{{7}} {_ANGLE} {_ANGLE} \d\d\.\d{{8}}.{{5}}\d"
    ),
}
_SIGNS = re.compile(r"^\s*1 +\d{5}[A-Z] .*\n\s*2 +\d{5} |\bRA_OF_ASC_NODE\b", re.M | re.I)


@dataclass(frozen=True)
class Elements:
    """One satellite's orbit at one epoch.

    SGP4's mean elements under their names in OMM: revolutions a day, and degrees.
    """

    platform: str
    epoch: datetime
    mean_motion: float
    eccentricity: float
    inclination: float
    ra_of_asc_node: float
    arg_of_pericenter: float
    mean_anomaly: float
    bstar: float
    simulated: bool = False

    def __post_init__(self) -> None:
        if self.platform not in PLATFORMS:
            raise InputError(f"{self.platform!r} is none of {', '.join(PLATFORMS)}")
        for name, (low, high) in _LIMITS.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise InputError(
                    f"{self.platform}'s {name.upper()} must be from {low} to {high}, not {value:g}"
                )

    def satellite(self) -> Satrec:
        record = Satrec()
        record.sgp4init(
            WGS72,
            "i",
            PLATFORMS[self.platform].number,
            (self.epoch - _SGP4_ORIGIN) / timedelta(days=1),
            self.bstar,
            0.0,  # SGP4 uses neither derivative of the mean motion
            0.0,
            self.eccentricity,
            math.radians(self.arg_of_pericenter),
            math.radians(self.inclination),
            math.radians(self.mean_anomaly),
            self.mean_motion * _REVOLUTION_A_DAY,
            math.radians(self.ra_of_asc_node),
        )
        return record


def looks_like_elements(head: bytes) -> bool:
    return bool(_SIGNS.search(decode(head, whole=False).text))


def read_elements(path: str | PathLike[str]) -> list[Elements]:
    """Read orbital elements, as two-line text or as OMM in CSV or JSON.

    Satellites that carry no sounder are passed over.
    """
    with naming(path):
        text = decode(Path(path).read_bytes()).text
        if text.lstrip().startswith(("[", "{")):
            found = list(_from_json(text))
        elif "ra_of_asc_node" in text.lower():
            found = list(_from_table(Table(Path(path), "ra_of_asc_node")))
        elif _SIGNS.search(text):
            found = list(_from_lines(text))
        else:
            raise InputError("these are neither two-line elements nor OMM in CSV or JSON")
        if not found:
            raise InputError(f"it has elements for none of {', '.join(PLATFORMS)}")
        return found


def _is_made_up(name: str) -> bool:
    return "simulated" in name.lower()


def _from_lines(text: str) -> Iterator[Elements]:
    lines = [(at, line.strip()) for at, line in enumerate(text.split("\n"), 1) if line.strip()]
    ours = {
        row: start
        for row, (_, line) in enumerate(lines)
        if (start := _LINE_START.match(line)) and int(start[2]) in _NAMES
    }
    for row, start in ours.items():
        (at, line), name = lines[row], _NAMES[int(start[2])]
        if not _LAYOUTS[start[1]].fullmatch(line):
            raise InputError(f"{name}'s line is cut off, or its 69 columns have moved", line=at)
        if compute_checksum(line) != int(line[-1]):
            raise InputError(f"{name}'s line fails its checksum, so a digit is wrong", line=at)
        other = ours.get(row + 1 if start[1] == "1" else row - 1)
        if not other or other[1] == start[1] or other[2] != start[2]:
            raise InputError(f"{name} has only one of its two lines", line=at)
        if start[1] == "2":
            title = lines[row - 2][1] if row > 1 else ""
            yield _from_record(name, Satrec.twoline2rv(lines[row - 1][1], line), title)


def _from_record(name: str, record: Satrec, title: str) -> Elements:
    days = record.jdsatepoch - _SGP4_ORIGIN_JULIAN + record.jdsatepochF
    return Elements(
        name,
        _SGP4_ORIGIN + timedelta(days=days),
        mean_motion=record.no_kozai / _REVOLUTION_A_DAY,
        eccentricity=record.ecco,
        inclination=math.degrees(record.inclo),
        ra_of_asc_node=math.degrees(record.nodeo),
        arg_of_pericenter=math.degrees(record.argpo),
        mean_anomaly=math.degrees(record.mo),
        bstar=record.bstar,
        simulated=_is_made_up(title),
    )


def _from_json(text: str) -> Iterator[Elements]:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is damaged: {error.msg}", line=error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise InputError("the JSON is not OMM") from error
    for record in content if isinstance(content, list) else [content]:
        if not isinstance(record, dict):
            raise InputError("OMM in JSON is a list of objects, one for each satellite")
        yield from _from_message({key.lower(): value for key, value in record.items()})


def _from_table(table: Table) -> Iterator[Elements]:
    columns: dict[str, Any] = {name: table.numbers(name) for name in ("norad_cat_id", *_LIMITS)}
    columns["epoch"] = table.cells(table.one_of(["epoch"]))
    if "object_name" in table:
        columns["object_name"] = table.cells("object_name")
    for row, line in enumerate(table.row_lines):
        try:
            yield from _from_message({name: cells[row] for name, cells in columns.items()})
        except InputError as error:
            raise InputError(error.cause, line=line) from error


def _from_message(fields: Mapping[str, Any]) -> Iterator[Elements]:
    def number(key: str) -> float:
        try:
            if math.isfinite(value := float(fields[key])):  # Space-Track quotes its numbers
                return value
        except (KeyError, TypeError, ValueError, OverflowError):
            pass
        raise InputError(f"{key.upper()} is missing, or is not a number")

    if not (name := _NAMES.get(int(number("norad_cat_id")))):
        return
    written = str(fields.get("epoch", ""))
    try:
        epoch = parse_time(written)
    except ValueError as error:
        raise InputError(f"{name}'s EPOCH: {error}") from error
    if not re.search(r"\d:\d\d:\d\d|T\d{6}", written):  # as a spreadsheet saves it
        raise InputError(f"{name}'s EPOCH {written!r} has lost its seconds; use the original file")
    simulated = _is_made_up(str(fields.get("object_name", "")))
    yield Elements(name, epoch, **{key: number(key) for key in _LIMITS}, simulated=simulated)
