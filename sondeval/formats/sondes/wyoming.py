"""The University of Wyoming's text list, plain or as a web page, old service or new."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, pairwise

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.preamble import Preamble
from sondeval.formats._support.source import Source
from sondeval.profiles import humidity
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import (
    Columns,
    find_heading_line,
    separator_of,
    trailing_cells,
    uncommented,
)
from sondeval.tables.numbers import NumberStyle
from sondeval.tables.times import full_year, parse_time

NAME = "Wyoming text"

_HEADINGS = ({"hght"}, {"pres"}, {"temp"})
_TITLE = re.compile(
    r"(?P<name>.*?)observations (?:for station (?P<number>\w+) )?at (?P<hour>\d\d) ?(?:z|utc) "
    r"(?P<date>\d\d? [a-z]+ \d{4})",
    re.IGNORECASE,
)
_STATION = re.compile(r"(\d{5})?\s*((?:[A-Z0-9]{3,4}\s+)?)(.*)")
_AFTER_ROWS = re.compile(r"station information|sounding indices|description of", re.IGNORECASE)
_ROW = re.compile(r'[\s"]*\d[\d.,]*[\s",;|]+[-\d][^:]*$')
_OBSERVED = re.compile(r"(\d\d)(\d\d)(\d\d)/(\d\d)(\d\d)")
#: Columns that are blank together. The potential temperatures need a temperature too.
_WATER = {"dwpt", "frpt", "relh", "reli", "mixr", "thte"}
_CHECKED = ("pres", "hght", "temp", "dwpt", "relh", "thta", "drct")
_BLANK_TOGETHER = ({"hght"}, {"temp", "thta", "thtv"}, _WATER, {"drct", "sknt", "sped"})


def _lines(text: str) -> list[str]:
    """Without markup, but each on the line where it was."""
    if re.search(r"<(pre|html|h[12])\b", text, re.IGNORECASE):
        text = html.unescape(re.sub(r"<[^<>]*>", lambda tag: "\n" * tag[0].count("\n"), text))
    return text.split("\n")


def recognises(source: Source) -> bool:
    text = source.head_text
    return "hght" in text.lower() and find_heading_line(_lines(text), *_HEADINGS) is not None


def read(source: Source) -> Iterator[Sounding | InputError]:
    lines = _lines(source.text())
    titles = [at for at, line in enumerate(lines) if _title(line)]
    for start, end in pairwise([*(titles or [0]), len(lines)]):
        if (header := find_heading_line(lines[start:end], *_HEADINGS)) is None:
            if end == len(lines):  # else it was the page's own title
                yield InputError("the file is cut off before this sounding's rows", line=start + 1)
            continue
        try:
            yield _sounding(lines, start, start + header, end)
        except InputError as error:
            yield error


def _title(line: str) -> re.Match[str] | None:
    if "bservations" not in line.lower():
        return None
    return _TITLE.match(" ".join(uncommented(line[:300]).split()))


def _end_of_rows(lines: list[str], header: int, end: int) -> int:
    """The station's block starts at its title, or at the first label after the last row."""
    end = next((at for at in range(header, end) if _AFTER_ROWS.search(lines[at])), end)
    last = next((at for at in range(end - 1, header, -1) if _ROW.match(lines[at])), header)
    return next((at for at in range(last + 1, end) if ":" in lines[at]), end)


def _sounding(lines: list[str], start: int, header: int, end: int) -> Sounding:
    stop = _end_of_rows(lines, header, end)
    columns = Columns.under(lines, header, stop, place=_placed)
    if separator_of(lines[header]):
        _unshift(columns)
    if "sknt" in columns.names:
        columns.units[columns.names.index("sknt")] = "knot"
    around = [*lines[start:header], *[""] * (stop - header), *lines[stop:end]]
    around = [
        re.sub(r"(?i) (?=longitude:)", "   ", line) if "atitude:" in line else line
        for line in map(uncommented, around)
    ]
    facts = Preamble(around, separator_of(lines[header]), start + 1)
    launch, number, name = None, "", ""
    if title := _title(lines[start]):
        try:
            launch = parse_time(f"{title['date']} {title['hour']}:00")
        except ValueError as error:
            raise InputError(str(error), line=start + 1) from error
        station = _STATION.match(title["name"].strip('" '))
        assert station
        number, name = title["number"] or station[1] or "", station[3]
        if title["number"]:  # the new service has the name on the next line
            below = (line.strip(' ",;#\t') for line in lines[start + 1 : header])
            name = re.split("(?i)latitude:", next(filter(None, below), ""))[0].strip(" -")
    elif observed := _OBSERVED.fullmatch(facts.text("observation time")):
        year, month, day, hour, minute = observed.groups()
        with suppress(ValueError):
            launch = parse_time(f"{full_year(int(year))}-{month}-{day} {hour}:{minute}")
    return assembled(
        _quantities(columns),
        columns.warnings,
        launch_time=launch,
        nominal_time=launch is not None,
        latitude=facts.degrees("station latitude", "latitude"),
        longitude=facts.degrees("station longitude", "longitude"),
        station=" ".join(name.split()),
        identifier=number or facts.text("station number").zfill(5).removeprefix("00000"),
    )


def _quantities(columns: Columns) -> dict[str, Floats]:
    """Where cells were lost, a wind's direction stands as a dew point far above the temperature."""
    found = headings.quantities(columns)
    if "dewpoint" in found:
        excess = found["dewpoint"] - found["temperature"]
        for row in np.flatnonzero((excess > 5) & (excess < 500)).tolist():
            columns.damaged("the dew point is above the temperature", columns.row_lines[row])
            for name in found.keys() & {"dewpoint", "relative_humidity", "wind_speed"}:
                found[name][row] = np.nan
        columns.check()
    return found


def _unshift(columns: Columns) -> None:
    """A spreadsheet pads a short row at its end, wherever the cells were lost."""
    for at, row in reversed(list(enumerate(columns.rows))):
        if not row[-1] and not _agrees(dict(zip(columns.names, row, strict=True))):
            cells = list(filter(None, row))
            if placed := _placed(columns.names, cells):
                columns.rows[at] = placed
            elif len(cells) > 3 and "" not in row[: len(cells)]:
                columns.damaged("the values do not fit their headings", columns.row_lines.pop(at))
                del columns.rows[at]
    columns.check()


def _placed(names: list[str], cells: list[str]) -> list[str] | None:
    """A row that has lost its blanks, if its values agree with each other in only one way."""
    while cells and not cells[-1]:
        cells = cells[:-1]
    if len(cells) <= 2 and names[:2] == ["pres", "hght"]:  # a level below the ground
        return trailing_cells(names, cells)
    readings = {tuple(trailing_cells(names, cells))}
    for count in range(1, len(_BLANK_TOGETHER) + 1):
        for groups in combinations(_BLANK_TOGETHER, count):
            present = [name for name in names if not any(name in group for group in groups)]
            if len(present) == len(cells):
                row = dict(zip(present, cells, strict=True))
                readings.add(tuple(row.get(name, "") for name in names))
    possible = [row for row in readings if _agrees(dict(zip(names, row, strict=True)))]
    return list(possible[0]) if len(possible) == 1 else None


def _agrees(row: dict[str, str]) -> bool:
    """A value that is not there contradicts nothing, but each that is must be borne out."""
    style = NumberStyle.of(row.values())
    try:
        found = {name: style.parse(cell) for name, cell in row.items() if cell and name in _CHECKED}
    except ValueError:
        return False
    pressure, height, celsius, dewpoint, percent, potential, direction = (
        np.float64(found.get(name, np.nan)) for name in _CHECKED
    )
    vapour, saturation = humidity.saturation_pressure_over_water(np.r_[dewpoint, celsius] + 273.15)
    usual_height = 7300 * np.log(1013 / pressure)
    contradictions = (
        abs(height - usual_height) > 900 + 0.15 * usual_height,
        celsius > 60 - 6e-3 * min(usual_height, 10_000),
        "temp" not in found and bool(_WATER & set(found)),
        "dwpt" in found and "relh" in row and "relh" not in found,
        dewpoint > celsius + 1,
        abs(100 * vapour / saturation - percent) > 3 + 0.1 * percent,
        abs((celsius + 273.15) * (1000 / pressure) ** 0.2857 / potential - 1) > 0.01,
        direction < 0 or direction > 360,
    )
    return not any(contradictions)
