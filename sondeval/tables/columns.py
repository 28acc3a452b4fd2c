"""The columns of a ground station's text export, however it was saved since."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.tables.cells import SEPARATORS, is_summary, tidy_cells
from sondeval.tables.numbers import NumberStyle, fill_warnings, is_missing, without_unit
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


_COMMENT_MARK = re.compile(r"^\s*#+")

#: Given the columns' names and the cells of a short row: the whole row, if only one is possible.
Placing = Callable[[list[str], list[str]], list[str] | None]


def trailing_cells(names: list[str], cells: list[str]) -> list[str]:
    """For a format whose rules let a row leave out its last cells, and no others."""
    return cells + [""] * (len(names) - len(cells))


def uncommented(line: str) -> str:
    """Without a leading ``#``, but with all else where it stood."""
    return _COMMENT_MARK.sub(lambda mark: " " * len(mark[0]), line) if "#" in line else line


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
    line = _TWO_WORDS.sub(lambda match: match[0].replace(" ", "_"), uncommented(line))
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
        cls,
        lines: Sequence[str],
        header: int,
        end: int | None = None,
        *,
        place: Placing | None = None,
        first_line: int = 1,
    ) -> "Columns":
        """A short row is damaged unless its spacing or ``place`` tells which cells it lacks.

        Text may follow the rows. ``first_line`` is the number in the file of ``lines[0]``.
        """
        if separator_of(lines[header]) is None:
            lines = _without_remarks(lines, header)
        named = [name_and_unit(cell) for cell in headings(lines[header])]
        while not named[-1][0]:
            named.pop()
        columns = cls([name for name, _ in named], [unit for _, unit in named], header + first_line)
        columns._read(lines, header, len(lines) if end is None else end, place)
        return columns

    @property
    def warnings(self) -> list[str]:
        warnings = fill_warnings(self._fills)
        if self._damage:
            first, more = self._first_damage, len(self._damage) - 1
            warnings.append(f"Left out: {first}{f'; and {more:,} more like it' * bool(more)}.")
        return warnings

    @property
    def _first_damage(self) -> InputError:
        return min(self._damage, key=lambda error: error.line or 0)

    def damaged(self, cause: str, line: int) -> None:
        self._damage.append(InputError(cause, line=line))

    def check(self) -> None:
        if len(self._damage) > max(1, _TOLERATED_SHARE * len(self.rows)) or (
            self._damage and not self.rows
        ):
            raise self._first_damage
        if not self.rows:
            raise InputError("there are no rows under the header; the file may be cut off")

    def cells(self, position: int) -> list[str]:
        return [row[position] for row in self.rows]

    def numbers(self, position: int) -> Floats:
        """A spreadsheet may change the decimal mark of only those columns that it understood."""
        cells = without_unit(self.cells(position), self.units[position])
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

    def _read(self, lines: Sequence[str], header: int, end: int, place: Placing | None) -> None:
        separator, remarks, unit_line = separator_of(lines[header]), list[int](), None
        for index in range(header + 1, end):
            line, number = lines[index], self.header_line + index - header
            if "#" in line and not (self.rows or unit_line) and lines[header].lstrip()[0] == "#":
                hidden = tidy_cells(uncommented(line), separator)
                if len(hidden) == len(self.names) and not _is_data(hidden):  # the units
                    line = uncommented(line)
            if separator == "\t" and "\t" not in line:
                cells = tidy_cells(line, None)
            else:
                cells = tidy_cells(line, separator)
            if is_summary(cells) or (cells and cells[0][:1] == "#" and not is_missing(cells[0])):
                continue
            if not _is_data(cells):
                if not any(map(str.isalnum, line)) or line.lstrip('" ').startswith(("#", "*", "`")):
                    continue
                if not self.rows and unit_line is None and not all(self.units[:3]):
                    unit_line = line
                    self._take_units(cells, line, lines[header], separator)
                elif line == lines[header] and remarks:
                    raise InputError("a second flight starts; give each a file", line=number)
                elif line not in (lines[header], unit_line):
                    remarks.append(number)
                continue
            while remarks:
                self.damaged("this is not a row of numbers", remarks.pop(0))
            width, written = len(self.names), cells
            if len(cells) < width and separator is None:
                cells = _by_position(line, lines[header]) or cells
            if len(cells) < width and place:
                cells = place(self.names, cells) or cells
            elif separator and not any(cells[width:]):
                cells = cells[:width]
            if index == len(lines) - 1 and self._is_cut(cells, len(written)):
                self.damaged("the file is cut off in this row", number)
            elif len(cells) == width:
                self.rows.append(cells)
                self.row_lines.append(number)
            else:
                self.damaged(f"{len(cells)} values under {width} headings", number)
        self.check()

    def _is_cut(self, cells: list[str], written: int) -> bool:
        """A last row with no line end, that stops short of where those before it stop."""

        def reach(row: list[str]) -> tuple[int, int]:
            last = max(index for index, cell in enumerate(row) if cell)
            return last, len(row[last])

        if len(cells) > len(self.names) or len(self.rows) < 3:
            return False
        (last, size), usual = reach(cells), min(map(reach, self.rows[-3:]))
        return (last < usual[0] and written < len(self.names)) or (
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


def _without_remarks(lines: Sequence[str], header: int) -> Sequence[str]:
    """Words that stand beyond the last column, where each column is under a heading or a unit."""
    near = lines[header : header + _SAMPLE]
    rows = [at for at, line in enumerate(near) if _is_data(line.split())]
    if not rows:
        return lines
    cells = list(_WORD.finditer(max((near[at] for at in rows), key=lambda row: len(row.split()))))
    reach, tidied = max(len(near[at].rstrip()) for at in rows), list(lines)
    for at in range(rows[0]):
        words = list(_WORD.finditer(uncommented(near[at])))
        beyond = next(
            (one for one in words if one.start() >= reach and one[0][0] not in "[("), None
        )
        over = [
            [word[0] for word in words if word.start() < cell.end() and cell.start() < word.end()]
            for cell in cells
        ]
        if beyond and all(len(one) == 1 for one in over) and len(cells) <= words.index(beyond):
            tidied[header + at] = near[at][: beyond.start()]
    return tidied


def _by_position(line: str, header: str) -> list[str] | None:
    """Cells that are blank in a table whose values end where their headings do."""
    joined = _TWO_WORDS.sub(lambda match: match[0].replace(" ", "_"), uncommented(header))
    edges = [word.end() for word in _WORD.finditer(joined)]
    words = list(_WORD.finditer(line))
    for shift in (0, edges[0] - words[0].end()):  # an editor may have trimmed the line
        ending = {word.end() + shift: word[0] for word in words}
        if set(ending) <= set(edges):
            return [ending.get(edge, "") for edge in edges]
    return None
