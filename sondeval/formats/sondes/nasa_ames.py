"""NASA Ames files of sondes: format index 2160, as NDACC keeps them, and 1001 with ICARTT."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.geometry import wrap_longitude
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, key, name_and_unit

NAME = "NASA Ames"

_FIRST = re.compile(
    r"\s*\d{1,4}[\s,]+(1001|1010|1020|2010|2110|2160|2310|3010|4010)[\s,;]*(?:V\d[\w.]*)?[\s,;]*",
    re.IGNORECASE,
)
_DATES = re.compile(r"\s*(\d{4})[\s,]+(\d\d?)[\s,]+(\d\d?)([\s,]+\d+){3}[\s,]*")
_BEYOND_DETECTION = [-7777.0, -77777.0, -88888.0]  # ICARTT's flags, besides the usual -8888
_NOT_THE_AIRS = re.compile(
    r"pump|box|cell|int|pot|virt|tot|dew|frost|ice|sat|part|surf|sfc|err|unc|sd|std|flag|corr|raw",
    re.IGNORECASE,
)
_AFTER_LAUNCH = re.compile(r"(after|since|from) (launch|release)", re.IGNORECASE)
_STANDARD_ENDING = re.compile(
    r"^(Met|Platform)_|_(InSitu|None).*$|(?<=Humidity)Water", re.IGNORECASE
)
_NUMBERS = re.compile(r"[\s,]*[+-]?\.?\d[\d\s,.eE+-]*")


def _first_line(lines: list[str]) -> int | None:
    """NDACC puts a line of its own before it."""
    found = next((at for at, line in enumerate(lines[:10]) if _FIRST.fullmatch(line)), None)
    return found if any(map(_DATES.fullmatch, lines[:30])) else None


def recognises(source: Source) -> bool:
    return _first_line(source.head_text.split("\n", 30)[:30]) is not None


def _words(line: str) -> list[str]:
    """With spaces between the values, a comma within one marks its decimals."""
    line = line.strip(" \t,")
    if re.search(r"\d[ \t]+[-+.\d]", line):
        return line.replace(", ", " ").split()
    return re.split(r"\s*,\s*|\s+", line)


class _Lines:
    """Empty lines are passed over, so that the header's own count of lines is not relied on."""

    def __init__(self, lines: list[str], start: int) -> None:
        self.lines = [
            (at + 1, line) for at, line in enumerate(lines) if at >= start and line.strip()
        ]
        self.at, self.ends_whole = 0, not lines[-1].strip()

    @property
    def number(self) -> int:
        return self.lines[min(self.at, len(self.lines) - 1)][0]

    def left(self) -> bool:
        return self.at < len(self.lines)

    def text(self) -> str:
        if not self.left():
            raise InputError("the file is cut off in its header", line=self.number)
        self.at += 1
        return self.lines[self.at - 1][1].strip()

    def numbers(self, count: int) -> list[float]:
        """A record may run over several lines, and end in a remark."""
        found: list[float] = []
        while len(found) < count:
            line, words = self.number, _words(self.text())[: count - len(found)]
            try:
                found += [float(word.replace(",", ".")) for word in words]
            except ValueError as error:
                raise InputError(f"the header needs {count} numbers here", line=line) from error
        return found

    def count(self) -> int:
        line, (value,) = self.number, self.numbers(1)
        if not 0 <= value < 1000:
            raise InputError(f"{value:g} is not a count of variables", line=line)
        return int(value)

    def holds_record(self, at: int, count: int) -> bool:
        """Whether exactly so many numbers fill the lines from ``at`` on."""
        while count > 0 and at < len(self.lines) and _NUMBERS.fullmatch(self.lines[at][1]):
            count, at = count - len(_words(self.lines[at][1])), at + 1
        return count == 0


@dataclass(frozen=True)
class _Variables:
    scales: list[float]
    fills: list[float]
    names: list[str]


def read(source: Source) -> Iterator[Sounding | InputError]:
    text = source.lines()
    first = _first_line(text) or 0
    length, index = map(int, re.findall(r"\d+", text[first])[:2])
    if index not in (1001, 2160):
        raise InputError(f"format index {index} is not read, only 2160 and 1001", line=first + 1)
    start, date = next((at, m) for at, line in enumerate(text) if (m := _DATES.fullmatch(line)))
    try:
        day = datetime(int(date[1]), int(date[2]), int(date[3]), tzinfo=UTC)
    except ValueError as error:
        raise InputError(f"the date is impossible ({error})", line=start + 1) from error
    lines = _Lines(text, start)
    for _ in range(3 if index == 2160 else 2):  # the dates, an interval and a length
        lines.text()
    axis = lines.text()
    if index == 2160:
        lines.text()
    count = lines.count()
    scales, fills = lines.numbers(count), lines.numbers(count)
    names = [lines.text() for _ in range(count)]
    primary = _Variables([1.0, *scales], [np.nan, *fills], [axis, *names])
    if index == 1001:
        while lines.left() and (lines.number <= first + length or not _starts_rows(lines, primary)):
            lines.text()
        yield _time_series(lines, primary, day, is_icartt="," in text[first].strip(", "))
    else:
        yield from _stations(lines, primary, day)


def _name_and_unit(line: str) -> tuple[str, str]:
    """ICARTT has a short name, the unit, and maybe a standard and a long name, between commas."""
    short, *rest = (part.strip() for part in line.split(","))
    if not rest or re.search(r"[(\[]", short):
        return name_and_unit(line)
    unit = rest[0].strip("[]()")
    # A short name may end in its instrument's, but a pump's temperature is not the air's.
    stem = "" if _NOT_THE_AIRS.search(short.partition("_")[2]) else short.partition("_")[0]
    meanings = map(key, (short, *(_STANDARD_ENDING.sub("", name) for name in rest[1:]), stem))
    return next((one for one in meanings if headings.identified(one, unit)), key(short)), unit


def _columns(lines: _Lines, primary: _Variables, most: float) -> Columns:
    named = [_name_and_unit(name) for name in primary.names]
    columns = Columns([name for name, _ in named], [unit for _, unit in named], lines.number)
    width, row = len(named), list[str]()
    wraps = lines.left() and len(_words(lines.lines[lines.at][1])) < width
    while lines.left() and most > 0:
        line = lines.number
        row += _words(lines.text())
        if wraps and len(row) < width and lines.left():
            continue
        if len(row) == width:
            columns.rows.append(row)
            columns.row_lines.append(line)
        elif wraps:  # no later row could be told from a row's second half
            columns.damaged(f"{len(row)} values for {width} variables; the rest", line)
            lines.at = len(lines.lines)
        else:
            columns.damaged(f"{len(row)} values for {width} variables", line)
        row, most = [], most - 1
    if 0 < most < np.inf:
        columns.damaged(f"the file is cut off, {most:.0f} levels early", lines.number)
        if not lines.ends_whole and columns.row_lines[-1:] == [lines.number]:
            columns.rows.pop()
    elif not (lines.ends_whole or lines.left()) and len(columns.rows) > 3:
        *usual, last = (len(row[-1]) for row in columns.rows[-4:])
        if last < min(usual):
            columns.damaged("the file is cut off in this row", columns.row_lines.pop())
            columns.rows.pop()
    columns.check()
    return columns


def _time_series(lines: _Lines, primary: _Variables, day: datetime, is_icartt: bool) -> Sounding:
    columns = _columns(lines, primary, np.inf)
    # Only a clock that counts from midnight gives the launch, as ICARTT's must.
    from_midnight = re.search(r"\bUTC?\b|\bGMT\b|midnight|0 ?h", primary.names[0], re.IGNORECASE)
    in_seconds = re.search(r"(?i)(?<![a-z])(s|secs?|seconds)(?![a-z])", primary.names[0])
    if is_icartt and _AFTER_LAUNCH.search(primary.names[0]):
        columns.names[0], columns.units[0], in_seconds = "elapsedtime", "s", None
    if timed := bool(in_seconds and (from_midnight or is_icartt)):
        columns.names[0], columns.units[0] = "elapsedtime", "s"
    found, launch = _quantities(columns, primary), None
    if timed:
        seconds = found["elapsed"]
        first, found["elapsed"] = headings.since_first(seconds)
        # The count goes on past midnight, so a launch on the next day is beyond 86,400.
        days = int(86400 <= np.fmin.reduce(seconds) < 2 * 86400)
        launch = day + timedelta(days, first) if first >= 0 else None
    return assembled(found, columns.warnings, launch_time=launch)


def _quantities(columns: Columns, primary: _Variables) -> dict[str, Floats]:
    fills = {at: [fill, *_BEYOND_DETECTION] for at, fill in enumerate(primary.fills)}
    return headings.quantities(columns, fills, dict(enumerate(primary.scales)))


def _stations(lines: _Lines, primary: _Variables, day: datetime) -> Iterator[Sounding]:
    count, texts = lines.count(), lines.count()
    if (numeric := count - texts) < 1:
        raise InputError("there is no auxiliary variable to count the levels", line=lines.number)
    scales, fills = lines.numbers(numeric), lines.numbers(numeric)
    lines.numbers(texts)
    text_fills = [lines.text() for _ in range(texts)]
    names = [lines.text().lower() for _ in range(count)]
    found_any = False
    while lines.left():
        station = lines.text()  # or a comment
        if _NUMBERS.fullmatch(station) and not (found_any or len(station) > 3):
            continue
        if not lines.holds_record(lines.at, numeric) or len(_words(lines.lines[lines.at][1])) < 2:
            continue
        stored = np.array(lines.numbers(numeric))
        values = np.where(stored == fills, np.nan, stored * scales)
        remarks: list[str] = []
        while lines.left() and len(remarks) < texts and not _starts_rows(lines, primary):
            remarks.append(lines.text())
        stated = {
            name: remark
            for name, remark, fill in zip(names[numeric:], remarks, text_fills, strict=False)
            if len(remarks) == texts and remark != fill and remark.strip("zZ")
        }
        columns = _columns(lines, primary, stored[0])
        found_any = True
        yield _sounding(
            columns, primary, day, station, dict(zip(names, values, strict=False)), stated
        )
    if not found_any:
        raise InputError("there are no data under the header; the file may be cut off")


def _starts_rows(lines: _Lines, primary: _Variables) -> bool:
    several = len(_words(lines.lines[lines.at][1])) > 1
    return several and lines.holds_record(lines.at, len(primary.names))


def _sounding(
    columns: Columns,
    primary: _Variables,
    day: datetime,
    station: str,
    numbers: dict[str, float],
    texts: dict[str, str],
) -> Sounding:
    def number(pattern: str) -> float | None:
        found = (value for name, value in numbers.items() if re.search(pattern, name))
        return next((float(value) for value in found if np.isfinite(value)), None)

    def text(pattern: str) -> str:
        return next((value for name, value in texts.items() if re.match(pattern, name)), "")

    hours, east = number("launch time"), number("longitude")
    if hours is not None and not 0 <= hours < 48:
        raise InputError(f"the launch time, {hours:g}, is not in hours of the day")
    if east is not None and number("west longitude") is not None:
        east = -east
    return assembled(
        _quantities(columns, primary),
        columns.warnings,
        launch_time=None if hours is None else day + timedelta(seconds=round(3600 * hours)),
        latitude=number("latitude"),
        longitude=None if east is None else float(wrap_longitude(east)),
        station=station,
        instrument=text("radiosonde type"),
        serial_number=text("serial number of (radio)?sonde"),
    )
