"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_SPREADSHEET_ERROR = r"#(n/a|div/0!|value!|ref!|num!|null!|name\?)"
_MISSING = re.compile(rf"|nan|na|n/a|null|none|missing|-+|/+|\*+|{_SPREADSHEET_ERROR}", re.I)
_FILL_VALUES = {-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -8888.0, -99999.0, -32768.0}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+({re.escape(other)}\d*)?")
    for mark, other in (",.", ".,")
}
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
            mark = "." if cell.rfind(".") > cell.rfind(",") else ","
            if mark in cell and not _GROUPED[mark].fullmatch(cell):
                votes[mark] += 1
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
