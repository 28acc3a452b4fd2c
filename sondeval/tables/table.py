"""The plain table: ``# key: value`` lines, a header with units in brackets, then rows."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.files import written_whole
from sondeval.tables import units
from sondeval.tables.cells import SEPARATORS, is_summary, split_cells, tidy_cells
from sondeval.tables.keys import Keys, plain_name, time_on_line
from sondeval.tables.numbers import NumberStyle, is_missing, tidy, without_unit
from sondeval.tables.text import decode

_HEADING = re.compile(r"(.*?)(?:\[(.*)\]|\((.*)\))?")
_SPACED_HEADING = re.compile(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?")
_UNIT = re.compile(r"[\[(]?(1/)?(?!inf)[a-z]+(\^?-1)?[\])]?", re.IGNORECASE)  # hPa, cm-1, 1/cm
_NUMERIC = re.compile(r"[+-]?[.,]?\d")
_LONGEST_HEADER = 4096

#: From the names and units of a header to those by which the reader knows its columns.
Renaming = Callable[[list[tuple[str, str]]], list[tuple[str, str]]]


def _heading(cell: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(cell.replace("\n", " "))
    assert match
    return plain_name(match[1]), (match[2] or match[3] or "").strip()


def find_header(
    lines: list[str], column: str, rename: Renaming | None = None
) -> tuple[int, str | None, list[str]] | None:
    """The first line with a heading named ``column``: its index, separator and cells.

    One behind a ``#``, as NumPy writes it, counts only if there is no other.
    """
    commented = None
    for index, line in enumerate(lines):
        line = tidy(line) if not line.isascii() else line
        start = line[:_LONGEST_HEADER].lower()
        if column not in start and not (rename and "p" in start and len(line) <= len(start)):
            continue
        is_comment = line.lstrip('" ').startswith("#")
        line = line.replace("#", "", 1).lstrip() if is_comment else line
        separator = next((mark for mark in SEPARATORS if mark in line), None)
        cells = split_cells(line, separator) if separator else _SPACED_HEADING.findall(line)
        named = [_heading(tidy(cell)) for cell in cells]
        names = [name for name, _ in (rename(named) if rename else named)]
        if column not in names or sum(map(bool, names)) < 2:
            continue
        # A title can hold the word too, but not as a cell of its own with units or numbers about.
        if not is_comment and (separator or "[" in line):
            return index, separator, cells
        if _heads_numbers(lines[index + 1 : index + 7], separator, len(cells)):
            if not is_comment:
                return index, separator, cells
            commented = index, separator, cells
    return commented


def _heads_numbers(below: list[str], separator: str | None, width: int) -> bool:
    rows = [tidy_cells(line, separator) for line in below if any(map(str.isalnum, line))]
    numeric = [[bool(_NUMERIC.match(cell)) or is_missing(cell) for cell in row] for row in rows[:2]]
    if rows and not any(numeric[0]) and len(rows[0]) == width and "[" not in "".join(rows[0][:1]):
        return all(len(cell) < 8 for cell in rows[0]) and len(rows) > 1 and all(numeric[1])  # units
    return any(len(row) == width and 2 * sum(row) > width for row in numeric[:1])


@dataclass(frozen=True)
class _Column:
    heading: str
    unit: str
    cells: list[str]


class Table(Keys):
    """Errors name the line. Keys and headings are matched whatever their case."""

    def __init__(self, path: Path, first_column: str, rename: Renaming | None = None) -> None:
        decoded = decode(path.read_bytes())
        lines = decoded.text.split("\n")
        header = find_header(lines, first_column, rename)
        if header is None:
            raise InputError(f"there is no header with a {first_column} column")
        index, separator, headings = header
        self.warnings: list[str] = []
        self.fills = Counter[str]()
        super().__init__(lines, separator)
        if decoded.guessed and not all(value.isascii() for _, value in self._keys.values()):
            self.warnings.append("The text is not Unicode; names were read as Windows-1252.")
        self.header_line = index + 1
        self.row_lines, rows = _read_rows(lines, index, separator, headings)
        named = [_heading(tidy(cell)) for cell in headings]
        rename = rename or list
        first = [name for name, _ in rename(named)].index(first_column)
        if len(rows) > 1 and _is_unit(rows[0][first]):
            named = _with_units(named, rows.pop(0), self.row_lines.pop(0))
        self._columns: dict[str, _Column] = {}
        for position, (name, unit) in enumerate(rename(named)):
            if name in self._columns:
                raise InputError(f"there are two {name} columns", line=self.header_line)
            if name:
                self._columns[name] = _Column(
                    named[position][0], unit, [row[position] for row in rows]
                )
        self._style = NumberStyle.of(
            cell
            for row in rows
            for cell in row
            if cell.rstrip(")-")[-1:].isdigit() and ":" not in cell
        )
        if lines[-1].strip() and all(len(rows[-1][-1]) < len(row[-1]) - 1 for row in rows[-4:-1]):
            self.warnings.append("The last line is short and has no end: it may be cut off.")

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def unit(self, column: str) -> str:
        return self._columns[column].unit

    def heading(self, column: str) -> str:
        """What the file calls it."""
        return self._columns[column].heading

    def assume(self, column: str, unit: str) -> None:
        self._columns[column] = replace(self._columns[column], unit=unit)

    def one_of(self, names: Collection[str]) -> str:
        """The first of ``names`` that is a column with something in it, else that is one at all."""
        present = [name for name in names if name in self]
        if not present:
            wanted = " or ".join(names)
            raise InputError(f"the header has no column named {wanted}", line=self.header_line)
        return next((name for name in present if any(self._columns[name].cells)), present[0])

    def numbers(self, column: str, kind: str | None = None, *, difference: bool = False) -> Floats:
        """The column's values, converted as the ``kind`` of quantity that :mod:`units` knows."""
        found = self._columns[self.one_of([column])]
        values, faults = self._style.parse_all(without_unit(found.cells, found.unit), self.fills)
        for row, fault in faults.items():
            raise InputError(f"{found.heading}: {fault}", line=self.row_lines[row])
        try:
            return (
                units.convert(values, found.unit, kind, difference=difference) if kind else values
            )
        except InputError as error:
            raise InputError(f"{found.heading}: {error.cause}", line=self.header_line) from error

    def cells(self, column: str) -> list[str]:
        return self._columns[column].cells

    def times(self, column: str, near: date | None = None) -> list[datetime | None]:
        cells = zip(self.row_lines, self.cells(column), strict=True)
        return [time_on_line(column, line, cell, near) for line, cell in cells]


def _is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell)) and not is_missing(cell)


def _with_units(named: list[tuple[str, str]], row: list[str], line: int) -> list[tuple[str, str]]:
    """Units may stand in a row of their own under the header."""
    merged = []
    for (name, unit), cell in zip(named, row, strict=True):
        below = "" if is_missing(cell) else cell.strip("[]() ")
        if unit and below and below != unit.strip("() "):
            raise InputError(f"{name} has two units, {unit!r} and {below!r}", line=line)
        merged.append((name, unit or below))
    return merged


def _is_rule(cells: list[str]) -> bool:
    return not "".join(cells).strip("-=_ ")


def _read_rows(
    lines: list[str], header: int, separator: str | None, headings: list[str]
) -> tuple[list[int], list[list[str]]]:
    width = len(headings)
    needed = max(index for index, heading in enumerate(headings) if heading.strip()) + 1
    numbers, rows = [], []
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        cells = tidy_cells(line, separator)
        if _is_rule(cells) or (cells[0].startswith(("#", "```")) and not is_missing(cells[0])):
            continue
        if line == lines[header] or is_summary(cells):  # joined or paged files repeat the header
            continue
        if len(cells) < needed or any(cells[width:]):
            hint = "; the file is cut off" if number == len(lines) and len(cells) < needed else ""
            raise InputError(f"{len(cells)} values under {needed} headings{hint}", line=number)
        numbers.append(number)
        rows.append((cells + [""] * width)[:width])
    if not rows:
        raise InputError("there are no rows under the header; the file may be cut off")
    return numbers, rows


def write_table(
    path: Path, keys: Mapping[str, object], columns: Mapping[str, Iterable[float]]
) -> None:
    """Keys whose value is None or empty are left out, and NaN becomes an empty cell."""
    lines = [
        f"# {key}: {' '.join(str(v).split())}" for key, v in keys.items() if v not in (None, "")
    ]
    lines.append(",".join(columns))
    for row in zip(*columns.values(), strict=True):
        lines.append(",".join("" if np.isnan(value) else f"{value:.7g}" for value in row))
    with written_whole(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", "utf-8")
