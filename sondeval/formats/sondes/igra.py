"""The Integrated Global Radiosonde Archive, version 2. A station's decades are streamed."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.errors import InputError
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.known import nearest_time_of_day
from sondeval.profiles.sounding import Sounding

NAME = "IGRA 2"

_HEADER = re.compile(
    r"#(?P<id>\w{11}) (?P<year>\d{4}) (?P<month>[ \d]\d) (?P<day>[ \d]\d) (?P<hour>[ \d]\d) "
    r"(?P<release>[ \d]{3}\d) (?P<levels>[ \d]{3}\d) .{8} .{8} "
    r"(?P<north> *-?\d+) +(?P<east>-?\d+)\s*"
)
_WIDTH, _MOST_LEVELS = 51, 9999
#: Each field's first and last column, counted from 1.
_FIELDS = ((2, 2), (4, 8), (10, 15), (17, 21), (23, 27), (29, 33), (35, 39), (41, 45), (47, 51))
_MISSING, _REMOVED, _SURFACE = -9999, -8888, 1


def _weights() -> Floats:
    """What a digit in each column is worth to each field."""
    weights = np.zeros((_WIDTH, len(_FIELDS)))
    for field, (first, last) in enumerate(_FIELDS):
        weights[first - 1 : last, field] = 10.0 ** np.arange(last - first, -1, -1)
    return weights


_WEIGHTS = _weights()
_IN_FIELD = (_WEIGHTS > 0).astype(float)
_LAST_COLUMNS = [last - 1 for _, last in _FIELDS]


def recognises(source: Source) -> bool:
    return any(map(_HEADER.fullmatch, source.head_text.split("\n", 20)[:20]))


def read(source: Source) -> Iterator[Sounding | InputError]:
    header, start, rows = "", 0, list[str]()
    for number, line in enumerate(source.streamed_lines(), start=1):
        if line.startswith(("#", "\ufeff#")):
            if header:
                yield _read_one(header, start, rows)
            header, start, rows = line.lstrip("\ufeff"), number, []
            if not re.match(r"#\w{3}\d", header) and not _HEADER.match(header):
                header = ""  # a remark
        elif len(rows) <= _MOST_LEVELS and line.strip(" \t\n\x1a`"):
            rows.append(line[:_WIDTH].ljust(_WIDTH))
    if header:
        yield _read_one(header, start, rows)


def _read_one(header: str, line: int, rows: list[str]) -> Sounding | InputError:
    try:
        if not (match := _HEADER.fullmatch(header)):
            raise InputError("a sounding's header is damaged or cut off")
        return _sounding(match, rows)
    except InputError as error:
        return InputError(error.cause, line=line)


def _numbers(rows: list[str]) -> tuple[Floats, Booleans]:
    """By column, as flag letters touch the numbers; and which rows are sound."""
    text = np.frombuffer("".join(rows).encode("ascii", "replace"), np.uint8).reshape(-1, _WIDTH)
    is_digit, is_minus = (text >= ord("0")) & (text <= ord("9")), text == ord("-")
    stray = ~(is_digit | is_minus | (text == ord(" ")))
    sound = is_digit[:, _LAST_COLUMNS].all(axis=1) & ~(stray @ _IN_FIELD).any(axis=1)
    size = np.where(is_digit, text - ord("0"), 0) @ _WEIGHTS
    return np.where(is_minus @ _IN_FIELD > 0, -size, size), sound


def _sounding(header: re.Match[str], rows: list[str]) -> Sounding:
    announced, warnings = int(header["levels"]), []
    if not rows:
        raise InputError(f"a sounding is cut off: it has none of its {announced} levels")
    if len(rows) > announced:  # the next header is lost, so the rest is another flight's
        warnings.append(f"Left out {len(rows) - announced} rows beyond the {announced} announced.")
    values, sound = _numbers(rows[:announced])
    values = values[sound]
    if len(values) < announced:
        warnings.append(f"Only {len(values)} of {announced} levels are there: it may be cut off.")
    if removed := int((values == _REMOVED).sum()):
        warnings.append(f"The archive's own checks removed {removed} of the values.")
    values[(values == _MISSING) | (values == _REMOVED)] = np.nan
    kind, clock, pascals, height, tenths, per_mille, depression, direction, speed = values.T
    temperature, surface = tenths / 10 + 273.15, pascals[kind == _SURFACE] / 100
    name, (launch, nominal) = header["id"], _launch(header)
    north, east = int(header["north"]) / 1e4, int(header["east"]) / 1e4
    placed = abs(north) <= 90 and abs(east) <= 180
    return assembled(
        {
            "pressure": pascals / 100,
            "temperature": temperature,
            "relative_humidity": per_mille / 10,
            "dewpoint": temperature - depression / 10,
            "elapsed": 60 * (clock // 100) + clock % 100,
            "altitude": height,
            "wind_direction": direction,
            "wind_speed": speed / 10,
        },
        warnings,
        surface_pressure=surface[0] if len(surface) else np.nan,
        launch_time=launch,
        nominal_time=nominal,
        latitude=north if placed else None,
        longitude=east if placed else None,
        identifier=name[6:] if name[2:6] == "M000" else name,
        mobile=name.startswith("ZZ"),
    )


def _launch(header: re.Match[str]) -> tuple[datetime | None, bool]:
    try:
        day = datetime(int(header["year"]), int(header["month"]), int(header["day"]), tzinfo=UTC)
    except ValueError as error:
        raise InputError(f"a sounding's date is impossible ({error})") from error
    hour, (release_hour, minute) = int(header["hour"]), divmod(int(header["release"]), 100)
    nominal = day + timedelta(hours=hour) if hour < 24 else None
    if release_hour > 23:
        return nominal, nominal is not None
    seconds = 3600 * release_hour + (60 * minute if minute < 60 else 0)
    launch = nearest_time_of_day(nominal, seconds) if nominal else day + timedelta(seconds=seconds)
    return launch, minute > 59
