"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats

_SPREADSHEET_ERROR = r"#(n/a|div/0!|value!|ref!|num!|null!|name\?)"
_MISSING = re.compile(rf"|nan|na|n/a|null|none|missing|-+|/+|\*+|{_SPREADSHEET_ERROR}", re.I)
_FILL_VALUES = {-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -8888.0, -99999.0, -32768.0}
_NOT_PLAIN = re.compile(r"[^0-9eE+\-. ]")
_FILL_MARK = re.compile(r"/+|\*+|-[\d.,]+")
_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+({re.escape(other)}\d*)?")
    for mark, other in (",.", ".,")
}
_OWED = re.compile(r"\((\d[\d., ]*)\)|(\d[\d., ]*)-")
_CLEAR_LEAD = 500  # votes; a cell that then disagrees is refused, not misread
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def tidy(cell: str) -> str:
    """Wide digits, hard spaces and typographic minus signs become the plain ones."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").strip()


@dataclass(frozen=True)
class NumberStyle:
    """A file's decimal mark; None if nothing in the file settles it."""

    decimal_mark: str | None

    @classmethod
    def of(cls, cells: Iterable[str]) -> "NumberStyle":
        """The mark that more cells use in a way that cannot be a grouping of thousands."""
        votes = {".": 0, ",": 0}
        for cell in cells:
            cell = cell.strip("()-")
            mark = "." if cell.rfind(".") > cell.rfind(",") else ","
            if mark in cell and not _GROUPED[mark].fullmatch(cell):
                votes[mark] += 1
                if votes[mark] > _CLEAR_LEAD + min(votes.values()):
                    break
        if not any(votes.values()):
            return cls(None)
        return cls("." if votes["."] >= votes[","] else ",")

    def parse(self, cell: str) -> float:
        """NaN for a missing value. Raises ValueError, with the cause, for anything unclear."""
        if is_missing(cell):
            return math.nan
        text = _SPACED.sub("", cell)
        if self.decimal_mark is None and "," in text:
            raise ValueError(f"the comma in {cell!r} may mark decimals or thousands; use a point")
        mark = self.decimal_mark or "."
        grouping = "," if mark == "." else "."
        if grouping in text:
            if not _GROUPED[grouping].fullmatch(text):
                raise ValueError(
                    f"{cell!r} is not a number with this file's decimal mark, {mark!r}"
                )
            text = text.replace(grouping, "")
        text = text.replace(mark, ".")
        if not _PLAIN.fullmatch(text) or math.isinf(value := float(text)):
            raise ValueError(f"{cell!r} is not a number")
        return math.nan if value in _FILL_VALUES else value

    def parse_all(self, cells: Sequence[str], fills: Counter[str]) -> tuple[Floats, dict[int, str]]:
        """The values, and why each unclear cell is so, by row. Fill values are counted."""
        cells = _with_minus_signs(cells)
        values, faults = self._plain(cells), {}
        doubtful = ~np.isfinite(values) | np.isin(values, list(_FILL_VALUES))
        for row in np.flatnonzero(doubtful).tolist():
            try:
                values[row] = self.parse(cells[row])
            except ValueError as error:
                values[row], faults[row] = math.nan, str(error)
            else:
                if math.isnan(values[row]) and _FILL_MARK.fullmatch(cells[row]):
                    fills[cells[row]] += 1
        return values, faults

    def _plain(self, cells: Sequence[str]) -> Floats:
        """Fast, and NaN wherever a closer look is needed."""
        if self.decimal_mark == ",":
            cells = [cell.replace(".", "?").replace(",", ".") for cell in cells]
        if _NOT_PLAIN.search("".join(cells)):
            cells = ["" if _NOT_PLAIN.search(cell) else cell for cell in cells]
        try:
            return np.array([cell or "nan" for cell in cells], float)
        except ValueError:
            return np.array([cell if _PLAIN.fullmatch(cell) else "nan" for cell in cells], float)


def _with_minus_signs(cells: Sequence[str]) -> Sequence[str]:
    """Accountants write (4.7) or 4.7-. Beside true minus signs, brackets mean something else."""
    joined = "\n" + "\n".join(cells) + "\n"
    if ("(" not in joined and "-\n" not in joined) or re.search(r"\n-\.?\d", joined):
        return cells
    return [f"-{m[1] or m[2]}" if (m := _OWED.fullmatch(cell)) else cell for cell in cells]


def without_unit(cells: list[str], unit: str) -> list[str]:
    """A spreadsheet's format may repeat the column's unit in each cell."""
    if unit and not unit[-1].isdigit() and unit in "".join(cells):
        return [cell.removesuffix(unit).strip() for cell in cells]
    return cells


def fill_warnings(fills: Counter[str]) -> list[str]:
    if not fills:
        return []
    spellings = ", ".join(sorted(fills)[:6])
    return [f"Fill values ({spellings}) were taken as missing in {fills.total():,} of the cells."]


#: Another code page turns the degree sign into up to three other characters.
_DEGREES = re.compile(
    r"([NSEW]?)\s*([+-]?\d+(?:[.,]\d*)?)\s*(?:deg[a-z]*|[?*]{1,2}|[^\x00-\x7f′″\d]{1,3})?\s*"
    r"(?:(\d+(?:[.,]\d*)?)\s*['′]\s*(?:(\d+(?:[.,]\d*)?)\s*(?:\"|″|'')?)?)?\s*([NSEW]?)",
    re.IGNORECASE,
)


def parse_degrees(text: str) -> float:
    """Like ``-105.15``, ``105.15°W`` or ``105°09'W``; NaN if missing."""
    text = text.replace("\N{MINUS SIGN}", "-").strip()
    if is_missing(text):
        return math.nan
    match = _DEGREES.fullmatch(text)
    if not match or (match[1] and match[5]):
        raise ValueError(f"{text!r} is not an angle in degrees")
    parts = [float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4)]
    side, negative = (match[1] or match[5]).upper(), match[2].startswith("-")
    if parts[0] in _FILL_VALUES:
        return math.nan
    if negative and side in ("S", "W"):
        raise ValueError(f"{text!r} has both a minus sign and {side}")
    size = abs(parts[0]) + parts[1] / 60 + parts[2] / 3600
    return -size if negative or side in ("S", "W") else size
