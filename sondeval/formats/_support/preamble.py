"""Labelled values above or below a ground station's table."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import datetime

from sondeval.errors import InputError
from sondeval.formats.known import Known
from sondeval.geometry import wrap_longitude
from sondeval.tables.numbers import is_missing, parse_degrees
from sondeval.tables.times import parse_time

_QUOTED = re.compile(r'"([^"]*)"')
_TWO_DIGIT_YEAR = re.compile(r"^(\d\d?\.\d\d?\.)(\d\d)\b(?!\.)")


class Labelled(ABC):
    """Values by label. Each method takes the first of its labels that has a value."""

    @abstractmethod
    def _find(self, labels: Sequence[str]) -> tuple[str, int | None]:
        """The value and its line."""

    def text(self, *labels: str) -> str:
        return self._find(labels)[0]

    def degrees(self, *labels: str) -> float | None:
        text, line = self._find(labels)
        try:
            value = parse_degrees(text)
        except ValueError as error:
            raise InputError(f"{labels[0]}: {error}", line=line) from error
        return None if math.isnan(value) else float(wrap_longitude(value))

    def launch(
        self, known: Known, dates: Sequence[str], clocks: Sequence[str] = ()
    ) -> datetime | None:
        """A date that is unclear, such as 01/02/20, can be settled by the one the user gives."""
        (date, line), clock = self._find(dates), self.text(*clocks)
        if re.search(r"\d:\d\d", clock):
            date = re.sub(r"[T ]0?0:00(:00)?$", "", date)  # as a spreadsheet writes a date
        if not date or not re.search(r"\d:\d\d", text := f"{date} {clock}".strip()):
            return None
        text = _TWO_DIGIT_YEAR.sub(lambda m: f"{m[1]}{19 if m[2] >= '70' else 20}{m[2]}", text)
        try:
            return parse_time(text, known.day)
        except ValueError as error:
            raise InputError(f"the launch time: {error}", line=line) from error


class Row(Labelled):
    def __init__(self, values: Mapping[str, str], line: int | None = None) -> None:
        self._values, self._line = values, line

    def _find(self, labels: Sequence[str]) -> tuple[str, int | None]:
        return next(filter(None, map(self._values.get, labels)), ""), self._line


class Preamble(Labelled):
    """Labels are matched whatever their case, and whatever unit stands in brackets after them."""

    def __init__(
        self, lines: Sequence[str], separator: str | None = None, first_line: int = 1
    ) -> None:
        self._lines = [line[:2000] for line in lines]
        self._first_line = first_line
        self._marks = "\t;|" + ("," if separator == "," else "")

    def _find(self, labels: Sequence[str]) -> tuple[str, int | None]:
        marks = self._marks
        for label in labels:
            words = r"[ _]*".join(map(re.escape, label.split()))
            pattern = re.compile(
                rf"(?:^|[{marks}]|  )[ \"]*{words}(?: *\([^)]*\))?"
                rf"(?:\"? *[:={marks}]|  | (?=[+\-\d]))[\s:={marks}]*"
                rf"(?:\"([^\"]*)\"|(.*?)(?:[{marks}]|   |$))",
                re.IGNORECASE,
            )
            for number, line in enumerate(self._lines, start=self._first_line):
                # Quotes around a whole label or an empty cell say nothing.
                line = _QUOTED.sub(lambda one: one[0 if "," in one[1] else 1], line)
                if match := pattern.search(line):
                    value = (match[1] or match[2] or "").strip()
                    if not value.endswith(":") and not is_missing(value):
                        return value, number
        return "", None
