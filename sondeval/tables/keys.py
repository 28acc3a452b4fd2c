"""The ``# key: value`` lines of a plain table."""

import re
from collections.abc import Collection
from datetime import date, datetime

import numpy as np

from sondeval.errors import InputError
from sondeval.tables.cells import SEPARATORS, split_cells
from sondeval.tables.numbers import NumberStyle, is_missing, parse_degrees, tidy
from sondeval.tables.times import parse_time

_KEY = re.compile(r"#([\w\s-]+)[:=](.*)")
_ANGLES = ("latitude", "longitude")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0"), False)


def plain_name(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().lower()).replace("vapor", "vapour")


def time_on_line(name: str, line: int, text: str, near: date | None) -> datetime | None:
    try:
        return None if is_missing(text) else parse_time(text, near)
    except ValueError as error:
        raise InputError(f"{name}: {error}", line=line) from error


class Keys:
    """Errors name the line. Keys are matched whatever their case."""

    def __init__(
        self, lines: list[str], separator: str | None, only: Collection[str] | None = None
    ) -> None:
        self._keys: dict[str, tuple[int, str]] = {}
        for number, line in enumerate(lines, start=1):
            if "#" not in line[:8]:
                continue
            # Spreadsheets quote these lines, and pad them with separators to the table's width.
            if line.lstrip().startswith('"'):
                line = (separator or ",").join(split_cells(line.strip(), separator or ","))
            match = _KEY.fullmatch(line.strip(SEPARATORS + " "))
            if match and (only is None or plain_name(match[1]) in only):
                self._add(plain_name(match[1]), match[2].strip(SEPARATORS + ' "'), number)

    def _add(self, name: str, value: str, line: int) -> None:
        if self._keys.get(name, (0, value))[1] != value and name not in ("comment", "note"):
            raise InputError(f"{name} is given twice, with different values", line=line)
        self._keys[name] = line, value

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
        return time_on_line(key, line, tidy(text), near)

    def flag(self, key: str) -> bool:
        """Any remark counts as yes, as in ``# simulated: line by line``."""
        return _FLAGS.get(self.text(key).lower(), bool(self.text(key)))

    def yes_or_no(self, key: str) -> bool:
        line, text = self._keys.get(key, (0, ""))
        if text and text.lower() not in _FLAGS:
            raise InputError(f"{key} must be yes or no, not {text!r}", line=line)
        return self.flag(key)
