"""Lists of stations: IGRA's fixed-width one, and GRUAN's or any other as a table."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from sondeval.errors import InputError
from sondeval.geometry import wrap_longitude
from sondeval.tables.columns import key
from sondeval.tables.numbers import NumberStyle, tidy
from sondeval.tables.text import decode
from sondeval.text import printable

_IGRA_ROW = re.compile(r"[A-Z]{2}\S{9} [ \d.-]{8} [ \d.-]{9} ")
_BLANKED_ROW = re.compile(r"\d{4} \d{4} +\d+")  # the published list has such
_NO_ELEVATION = -998.0


@dataclass(frozen=True)
class Station:
    """``identifiers`` starts with the list's own, if the row has one. A ship has no position."""

    name: str
    identifiers: tuple[str, ...]
    latitude: float | None
    longitude: float | None
    altitude: float | None
    last_year: int | None = None


def read_stations(path: Path) -> list[Station]:
    try:
        lines = decode(path.read_bytes()).text.split("\n")
        first = next((line for line in lines if line.strip()), "")
        stations = _igra(lines) if _IGRA_ROW.match(first.lstrip()) else _table(lines)
        if not stations:
            raise InputError("the list holds no station")
    except csv.Error as error:
        raise InputError(f"a quote is not closed ({error})", path) from error
    except InputError as error:
        raise InputError(error.cause, path, error.line) from error
    return stations


def _placed(latitude: float, longitude: float) -> tuple[float, float]:
    if not (abs(latitude) <= 90 and -180 <= longitude <= 360):
        raise ValueError(f"{latitude:g}, {longitude:g} is no position")
    return latitude, float(wrap_longitude(longitude))


def _igra(lines: list[str]) -> list[Station]:
    stations = []
    for number, line in enumerate(map(str.strip, lines), start=1):
        if not line:
            continue
        if _BLANKED_ROW.fullmatch(line):
            stations.append(Station(f"line {number}", (), None, None, None))
            continue
        try:
            if not _IGRA_ROW.match(line):
                raise ValueError("its columns are out of place")
            code, altitude = line[:11], float(line[31:37])
            north, east = float(line[12:20]), float(line[21:30])
            position = (None, None) if north < -98 else _placed(north, east)
            alias = {"M": code[-5:], "V": code[3:].lstrip("0")}.get(code[2])
            stations.append(
                Station(
                    line[41:71].strip() or code,
                    (code, alias) if alias else (code,),
                    position[0],
                    position[1],
                    altitude if altitude > _NO_ELEVATION else None,
                    int(line[77:81]),
                )
            )
        except ValueError as error:
            raise InputError(f"not a row of IGRA's list: {error}", line=number) from error
    return stations


def _table(lines: list[str]) -> list[Station]:
    start = next((i for i, line in enumerate(lines) if "latitude" in line.lower()), None)
    if start is None:
        raise InputError("this is neither IGRA's station list nor a table with a latitude column")
    separator = next((mark for mark in "\t;|" if mark in lines[start]), ",")
    rows = (line + "\n" for line in lines[start:])
    reader = csv.reader(rows, delimiter=separator, skipinitialspace=True)
    header = [key(cell) for cell in next(reader)]
    while not header[-1]:
        header.pop()
    if missing := [
        name for name in ("code", "name", "latitude", "longitude") if name not in header
    ]:
        raise InputError(f"the header has no column named {missing[0]}", line=start + 1)
    stations = []
    for cells in reader:
        if not any(tidy(cell).strip("`") for cell in cells):
            continue
        try:
            if len(cells) < len(header) or any(map(tidy, cells[len(header) :])):
                raise ValueError(f"{len(cells)} values under {len(header)} headings")
            stations.append(_station(dict(zip(header, map(tidy, cells), strict=False))))
        except ValueError as error:
            raise InputError(str(error), line=start + reader.line_num) from error
    return stations


def _station(row: dict[str, str]) -> Station:
    style = NumberStyle("," if "," in row["latitude"] + row["longitude"] else ".")
    if not row["code"]:
        raise ValueError("the station has no code")
    # Spreadsheets drop a WMO number's leading zeros.
    wmo = style.parse(row.get("wmoid", ""))
    altitude = style.parse(row.get("elevationm", ""))
    return Station(
        printable(" ".join(row["name"].split())) or row["code"],
        (row["code"].upper(), *([f"{wmo:05.0f}"] if wmo > 0 else [])),
        *_placed(style.parse(row["latitude"]), style.parse(row["longitude"])),
        altitude if altitude > _NO_ELEVATION else None,
    )
