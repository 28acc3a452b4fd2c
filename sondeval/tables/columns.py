"""The columns of a ground station's text export, however it was saved since."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.tables.numbers import NumberStyle, fill_warnings, is_missing
from sondeval.tables.table import SEPARATORS, tidy_cells
from sondeval.tables.times import clock_seconds

#: With more than this share of damaged rows or cells, the layout was not understood.
_TOLERATED_SHARE = 0.2
_SAMPLE = 100  # cells of a column that may settle its decimal mark
_LETTER = re.compile("[A-Za-z]")
_WORD = re.compile(r"\S+")
_BRACKETED = re.compile(r"(.*?)\s*(?:[\[(]([^\])]*)[\])].*)?")
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,:+\-/eETZ ]*")
#: Headings of two words, in formats that part their columns by spaces.
_TWO_WORDS = re.compile(
    r"\b(elapsed time|rel\. time|virt\. temp|w dir|w spd|t pump|i o3|i cell)\b", re.IGNORECASE
)


def key(text: str) -> str:
    """A name without case, spaces or marks."""
    return re.sub(r"[^a-z0-9]", "", text.lower())


def name_and_unit(heading: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(heading.strip())
    assert match
    return key(match[1]), (match[2] or "").strip()


def separator_of(line: str) -> str | None:
    return next((mark for mark in SEPARATORS if mark in line.strip()), None)


def headings(line: str) -> list[str]:
    line = _TWO_WORDS.sub(lambda match: match[0].replace(" ", "_"), line)
    separator = separator_of(line)
    return tidy_cells(line if separator else re.sub(r" +(?=[\[(])", "", line), separator)


def find_heading_line(lines: Sequence[str], *wanted: set[str]) -> int | None:
    """The first line that has a heading from each of the sets."""
    for index, line in enumerate(lines):
        if (
            len(line) < 2000
            and _LETTER.search(line)
            and any(map(key(line).__contains__, wanted[0]))
        ):
            names = {name_and_unit(cell)[0] for cell in headings(line)}
            if all(names & choice for choice in wanted):
                return index
    return None


@dataclass
class Columns:
    """``names`` are keys. Damaged rows and cells are left out, with a warning."""

    names: list[str]
    units: list[str]
    header_line: int
    rows: list[list[str]] = field(default_factory=list)
    row_lines: list[int] = field(default_factory=list)
    _damage: list[InputError] = field(default_factory=list)
    _fills: Counter[str] = field(default_factory=Counter)
    _style: NumberStyle | None = None

    @classmethod
    def under(
        cls, lines: Sequence[str], header: int, end: int | None = None, *, ragged: bool = False
    ) -> "Columns":
        """Rows of a ``ragged`` table may leave out their last cells. Text may follow the rows."""
        named = [name_and_unit(cell) for cell in headings(lines[header])]
        while not named[-1][0]:
            named.pop()
        columns = cls([name for name, _ in named], [unit for _, unit in named], header + 1)
        columns._read(lines, header, len(lines) if end is None else end, ragged)
        return columns

    @property
    def warnings(self) -> list[str]:
        warnings = fill_warnings(self._fills)
        if self._damage:
            first, more = self._damage[0], len(self._damage) - 1
            warnings.append(f"Left out: {first}{f'; and {more:,} more like it' * bool(more)}.")
        return warnings

    def damaged(self, cause: str, line: int) -> None:
        self._damage.append(InputError(cause, line=line))

    def check(self) -> None:
        if len(self._damage) > max(1, _TOLERATED_SHARE * len(self.rows)) or (
            self._damage and not self.rows
        ):
            raise self._damage[0]
        if not self.rows:
            raise InputError("there are no rows under the header; the file may be cut off")

    def cells(self, position: int) -> list[str]:
        return [row[position] for row in self.rows]

    def numbers(self, position: int) -> Floats:
        """A spreadsheet may change the decimal mark of only those columns that it understood."""
        cells = self.cells(position)
        if (style := NumberStyle.of(cells[:_SAMPLE])).decimal_mark is None:
            numeric = (cell for cell in chain.from_iterable(self.rows) if ":" not in cell)
            style = self._style = self._style or NumberStyle.of(numeric)
        values, faults = style.parse_all(cells, self._fills)
        for row, fault in faults.items():
            self.damaged(f"{self.names[position]}: {fault}", self.row_lines[row])
        self.check()
        return values

    def is_clock(self, position: int) -> bool:
        return any(":" in row[position] for row in self.rows[:5])

    def clock(self, position: int) -> Floats:
        seconds = np.array([clock_seconds(cell) for cell in self.cells(position)])
        for row in np.flatnonzero(np.isnan(seconds)).tolist():
            if not is_missing(cell := self.rows[row][position]):
                self.damaged(f"{cell!r} is not a time like 12:30:00", self.row_lines[row])
        self.check()
        return seconds

    def _read(self, lines: Sequence[str], header: int, end: int, ragged: bool) -> None:
        separator, remarks, unit_line = separator_of(lines[header]), list[int](), None
        for index in range(header + 1, end):
            line = lines[index]
            if separator == "\t" and "\t" not in line:
                cells = tidy_cells(line, None)
            else:
                cells = tidy_cells(line, separator)
            if not _is_data(cells):
                if not any(map(str.isalnum, line)) or line.lstrip('" ').startswith(("#", "*", "`")):
                    continue
                if not self.rows and unit_line is None and not all(self.units[:3]):
                    unit_line = line
                    self._take_units(cells, line, lines[header], separator)
                elif line == lines[header] and remarks:
                    raise InputError("a second flight starts; give each a file", line=index + 1)
                elif line not in (lines[header], unit_line):
                    remarks.append(index + 1)
                continue
            while remarks:
                self.damaged("this is not a row of numbers", remarks.pop(0))
            if index == len(lines) - 1 and self._is_cut(cells):
                self.damaged("the file is cut off in this row", index + 1)
                break
            width = len(self.names)
            if len(cells) < width and separator is None:
                cells = _by_position(line, lines[header]) or cells
            elif len(cells) != width and (ragged or len(cells) > width) and not any(cells[width:]):
                cells = (cells + [""] * width)[:width]
            if len(cells) == width:
                self.rows.append(cells)
                self.row_lines.append(index + 1)
            else:
                self.damaged(f"{len(cells)} values under {width} headings", index + 1)
        self.check()

    def _is_cut(self, cells: list[str]) -> bool:
        """A last row with no line end, that stops short of where those before it stop."""

        def reach(row: list[str]) -> tuple[int, int]:
            last = max(index for index, cell in enumerate(row) if cell)
            return last, len(row[last])

        if len(cells) > len(self.names) or len(self.rows) < 3:
            return False
        (last, size), usual = reach(cells), min(map(reach, self.rows[-3:]))
        return (last < usual[0] and len(cells) < len(self.names)) or (
            last == usual[0] and size < usual[1] - 1
        )

    def _take_units(self, cells: list[str], line: str, header: str, separator: str | None) -> None:
        width = len(self.names)
        if separator is None:
            # DigiCORA writes "deg C", and a special sensor's whole heading against the last unit.
            line = re.sub(r"(?i)\b(deg) (?=[CK]\b)", r"\1_", line)
            cells = re.sub(r"(?i)(?<=m/s)[a-z]+ (?=\[)", " ", line).split()
        if [cell.lower() for cell in cells[:2]] == ["min", "s"] and len(cells) == width + 1:
            self.names[:1] = ["minutes", "seconds"]  # two columns under one heading
            self.units.insert(0, "")
        elif separator:
            cells = (cells + [""] * width)[:width]
        elif len(cells) < width:
            counter = [""] if self.names[0] == "n" else []
            cells = _by_position(line, header) or counter + cells
        if len(cells) != len(self.names):
            raise InputError("the units do not line up with the headings", line=self.header_line)
        self.units = [
            stated or cell.strip("[]() ") for stated, cell in zip(self.units, cells, strict=True)
        ]


def _is_data(cells: list[str]) -> bool:
    if cells and _NUMBER.fullmatch(cells[0]):
        return True
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) > max(len(filled), 2) or (
        len(filled) > 0 and all(_NUMBER.fullmatch(cell) for cell in filled)
    )


def _by_position(line: str, header: str) -> list[str] | None:
    """Cells that are blank in a table whose values end where their headings do."""
    joined = _TWO_WORDS.sub(lambda match: match[0].replace(" ", "_"), header)
    edges = [word.end() for word in _WORD.finditer(joined)]
    words = list(_WORD.finditer(line))
    for shift in (0, edges[0] - words[0].end()):  # an editor may have trimmed the line
        ending = {word.end() + shift: word[0] for word in words}
        if set(ending) <= set(edges):
            return [ending.get(edge, "") for edge in edges]
    return None
