"""The plain table: ``# key: value`` lines, a header with units in brackets, then rows."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.files import written_whole
from sondeval.tables import units
from sondeval.tables.numbers import NumberStyle, is_missing, parse_degrees, tidy
from sondeval.tables.text import decode
from sondeval.tables.times import parse_time

SEPARATORS = "\t;|,"
_KEY = re.compile(r"#([\w\s-]+)[:=](.*)")
_HEADING = re.compile(r"(.*?)(?:\[(.*)\]|\((.*)\))?")
_SPACED_HEADING = re.compile(r"[^\s\[]+(?:\s*\[[^\]]*\])?")
_UNIT = re.compile(r"[\[(]?(1/)?(?!inf)[a-z]+(\^?-1)?[\])]?", re.IGNORECASE)  # hPa, cm-1, 1/cm
_ANGLES = ("latitude", "longitude")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0"), False)
_LONGEST_HEADER = 4096


def _name(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().lower()).replace("vapor", "vapour")


def _heading(cell: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(cell.replace("\n", " "))
    assert match
    return _name(match[1]), (match[2] or match[3] or "").strip()


def split_cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a stray quote before more text than a cell can hold
        return line.split(separator)


def tidy_cells(line: str, separator: str | None) -> list[str]:
    return list(map(str.strip if line.isascii() else tidy, split_cells(line, separator)))


def find_header(lines: list[str], column: str) -> tuple[int, str | None, list[str]] | None:
    """The first line with a heading named ``column``: its index, separator and cells."""
    for index, line in enumerate(lines):
        line = tidy(line) if not line.isascii() else line
        if column not in line[:_LONGEST_HEADER].lower() or line.lstrip('" ').startswith("#"):
            continue
        separator = next((mark for mark in SEPARATORS if mark in line), None)
        cells = split_cells(line, separator) if separator else _SPACED_HEADING.findall(line)
        names = [_heading(tidy(cell))[0] for cell in cells]
        # A title can hold the word too, but not as a cell of its own with units about.
        if column in names and sum(map(bool, names)) > 1 and (separator or "[" in line):
            return index, separator, cells
    return None


@dataclass(frozen=True)
class _Column:
    unit: str
    cells: list[str]


class Table:
    """Errors name the line. Keys and headings are matched whatever their case."""

    def __init__(self, path: Path, first_column: str) -> None:
        decoded = decode(path.read_bytes())
        lines = decoded.text.split("\n")
        header = find_header(lines, first_column)
        if header is None:
            raise InputError(f"there is no header with a {first_column} column")
        index, separator, headings = header
        self.warnings: list[str] = []
        self.fills = Counter[str]()
        self._keys = _read_keys(lines, separator)
        if decoded.guessed and not all(value.isascii() for _, value in self._keys.values()):
            self.warnings.append("The text is not Unicode; names were read as Windows-1252.")
        self.header_line = index + 1
        self.row_lines, rows = _read_rows(lines, index, separator, headings)
        named = [_heading(tidy(cell)) for cell in headings]
        if len(rows) > 1 and _is_unit(rows[0][[name for name, _ in named].index(first_column)]):
            named = _with_units(named, rows.pop(0), self.row_lines.pop(0))
        self._columns: dict[str, _Column] = {}
        for position, (name, unit) in enumerate(named):
            if name in self._columns:
                raise InputError(f"there are two {name} columns", line=self.header_line)
            if name:
                self._columns[name] = _Column(unit, [row[position] for row in rows])
        self._style = NumberStyle.of(
            cell for row in rows for cell in row if cell[-1:].isdigit() and ":" not in cell
        )
        if lines[-1].strip() and all(len(rows[-1][-1]) < len(row[-1]) - 1 for row in rows[-4:-1]):
            self.warnings.append("The last line is short and has no end: it may be cut off.")

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def unit(self, column: str) -> str:
        return self._columns[column].unit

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
        cells = found.cells
        if found.unit and not found.unit[-1].isdigit() and found.unit in "".join(cells):
            cells = [cell.removesuffix(found.unit).strip() for cell in cells]
        values, faults = self._style.parse_all(cells, self.fills)
        for row, fault in faults.items():
            raise InputError(f"{column}: {fault}", line=self.row_lines[row])
        try:
            return (
                units.convert(values, found.unit, kind, difference=difference) if kind else values
            )
        except InputError as error:
            raise InputError(f"{column}: {error.cause}", line=self.header_line) from error

    def cells(self, column: str) -> list[str]:
        return self._columns[column].cells

    def times(self, column: str, near: date | None = None) -> list[datetime | None]:
        cells = zip(self.row_lines, self.cells(column), strict=True)
        return [_time(column, line, cell, near) for line, cell in cells]

    def text(self, key: str) -> str:
        return self._keys.get(key, (0, ""))[1]

    def number(self, key: str, low: float, high: float) -> float | None:
        line, text = self._keys.get(key, (0, ""))
        try:
            # No key is as large as a thousand, so a comma can only mark decimals.
            style = NumberStyle("," if "," in text else ".")
            in_words = key in _ANGLES and re.search(r"[NSEW']\W*$|^[NSEW] ?\d", text, re.IGNORECASE)
            value = parse_degrees(text) if in_words else style.parse(tidy(text).rstrip("° "))
        except ValueError as error:
            raise InputError(f"{key}: {error}", line=line) from error
        if value < low or value > high:
            raise InputError(f"{key} {value:g} is not between {low:g} and {high:g}", line=line)
        return None if np.isnan(value) else value

    def time(self, key: str, near: date | None = None) -> datetime | None:
        line, text = self._keys.get(key, (0, ""))
        return _time(key, line, tidy(text), near)

    def flag(self, key: str) -> bool:
        """Any remark counts as yes, as in ``# simulated: line by line``."""
        return _FLAGS.get(self.text(key).lower(), bool(self.text(key)))

    def yes_or_no(self, key: str) -> bool:
        line, text = self._keys.get(key, (0, ""))
        if text and text.lower() not in _FLAGS:
            raise InputError(f"{key} must be yes or no, not {text!r}", line=line)
        return self.flag(key)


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


def _time(name: str, line: int, text: str, near: date | None) -> datetime | None:
    try:
        return None if is_missing(text) else parse_time(text, near)
    except ValueError as error:
        raise InputError(f"{name}: {error}", line=line) from error


def _read_keys(lines: list[str], separator: str | None) -> dict[str, tuple[int, str]]:
    keys: dict[str, tuple[int, str]] = {}
    for number, line in enumerate(lines, start=1):
        if "#" not in line[:8]:
            continue
        # Spreadsheets quote these lines, and pad them with separators to the table's width.
        if line.lstrip().startswith('"'):
            line = (separator or ",").join(split_cells(line.strip(), separator or ","))
        if match := _KEY.fullmatch(line.strip(SEPARATORS + " ")):
            name, value = _name(match[1]), match[2].strip(SEPARATORS + ' "')
            if keys.get(name, (0, value))[1] != value and name not in ("comment", "note"):
                raise InputError(f"{name} is given twice, with different values", line=number)
            keys[name] = number, value
    return keys


def _read_rows(
    lines: list[str], header: int, separator: str | None, headings: list[str]
) -> tuple[list[int], list[list[str]]]:
    width = len(headings)
    needed = max(index for index, heading in enumerate(headings) if heading.strip()) + 1
    numbers, rows = [], []
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        cells = tidy_cells(line, separator)
        if not any(cells) or (cells[0].startswith(("#", "```")) and not is_missing(cells[0])):
            continue
        if line == lines[header]:  # repeated where files were joined or paged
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
