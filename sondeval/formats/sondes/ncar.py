"""NCAR's sounding text: the EOL format, the composite format ESC, and the older CLASS."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import headings
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.sondes.instruments import corrects_humidity
from sondeval.geometry import wrap_longitude
from sondeval.profiles.sounding import Sounding
from sondeval.tables.columns import Columns, find_heading_line
from sondeval.tables.times import full_year
from sondeval.text import counted

NAME = "NCAR EOL, ESC or CLASS"

_START = re.compile(r"\W*data type(/direction)? *:", re.IGNORECASE)
_LOCATION = r"(launch|release) location \(lon"
_CLOCK_HEADING = re.compile(r"-+ *UTC *-+", re.IGNORECASE)
_MINUTES = re.compile(r"(\d+) +(\d+(?:\.\d*)?) *['’]? *([NSEW])", re.IGNORECASE)
#: Nines fill each field, so 999 is a pressure and a height, but no temperature.
_FILLS = {"time": [9999.0], "press": [9999.0], "alt": [99999.0], "geopoalt": [99999.0]}
_USUAL_FILLS = [999.0, 9999.0]
_BAD = 3  # ESC's code for "checked, and in error"
#: What each column of codes is about. Pressure has checks of our own, and holds the level.
_CHECKED = {"qt": ["temperature"], "qrh": ["relative_humidity", "dewpoint"], "qp": []}
_CHECKED |= {"qh": _CHECKED["qrh"], "qu": ["wind_speed"], "qv": ["wind_speed"]}


def recognises(source: Source) -> bool:
    lines = source.head_text.split("\n", 40)[:40]
    return any(map(_START.match, lines)) and _value(lines, _LOCATION)[1] is not None


def read(source: Source) -> Iterator[Sounding | InputError]:
    """A composite has many soundings, one after the other."""
    lines = source.lines()
    starts = [at for at, line in enumerate(lines) if ":" in line and _START.match(line)]
    for start, end in pairwise([*starts, len(lines)]):
        try:
            yield _sounding(lines[start:end] + [""] * (end < len(lines)), start + 1)
        except InputError as error:
            yield InputError(error.cause, line=error.line or start + 1)


def _value(lines: list[str], label: str) -> tuple[str, int | None]:
    """What follows the label's colon, and the index of its line."""
    for at, line in enumerate(lines):
        if match := re.match(rf"\W*(?:{label})[^:]*:(.*)", line, re.IGNORECASE):
            return match.groups()[-1].strip(), at
    return "", None


def _sounding(lines: list[str], first_line: int) -> Sounding:
    header = find_heading_line(lines[:60], {"press"}, {"temp"})
    if header is None:
        raise InputError("there is no line of headings with Press and Temp; it may be cut off")
    above = lines[:header]
    lines[header] = _CLOCK_HEADING.sub(
        lambda one: "hh mm " + "ss".rjust(len(one[0]) - 6), lines[header]
    )
    columns = Columns.under(lines, header, first_line=first_line)
    fills = {at: _FILLS.get(name, _USUAL_FILLS) for at, name in enumerate(columns.names)}
    found = headings.quantities(columns, fills)
    rejected = _without_bad(found, columns)
    serial, _, sonde = _value(above, "sonde id/sonde type")[0].partition("/")
    sonde = sonde or _value(above, "(radio)?sonde type")[0].split(",")[0]
    kind = _value(above, "data type")[0].lower()
    falls = "descending" in kind or ("ascending" not in kind and "drop" in kind)
    return assembled(
        found,
        columns.warnings + rejected,
        launch_time=_launch(*_value(above, "(utc|gmt) (launch|release) time"), first_line),
        **_position(_value(above, _LOCATION)[0]),
        station=_value(above, "(launch|release) site")[0].strip(" ,/"),
        instrument=sonde.strip(),
        serial_number=serial.strip() or _value(above, "radiosonde serial number")[0],
        humidity_corrected=corrects_humidity(_value(above, "ground station")[0]),
        direction="descent" if falls else "ascent",
    )


def _without_bad(found: dict[str, Floats], columns: Columns) -> list[str]:
    """In the first CLASS files these columns hold errors, and their unit is not "code"."""
    warnings = []
    for at, name in enumerate(columns.names):
        if name in _CHECKED and columns.units[at].lower() == "code":
            bad = columns.numbers(at) == _BAD
            for quantity in found.keys() & _CHECKED[name]:
                found[quantity] = np.where(bad, np.nan, found[quantity])
            if bad.any() and name != "qv":
                what = next(iter(_CHECKED[name]), "pressure").replace("_", " ")
                warnings.append(
                    f"The archive's own checks call the {what} bad at "
                    f"{counted(int(bad.sum()), 'level')}; it was "
                    f"{'left out' if _CHECKED[name] else 'kept'}."
                )
    return warnings


def _launch(text: str, at: int | None, first_line: int) -> datetime | None:
    if not (numbers := [int(one) for one in re.findall(r"\d+", text)[:6]]):
        return None
    try:
        year, month, day, hour, minute, *second = numbers
        return datetime(full_year(year), month, day, hour, minute, sum(second), tzinfo=UTC)
    except (ValueError, OverflowError) as error:
        cause = f"the launch time {text!r} is not like 2015, 06, 20, 12:00:47"
        raise InputError(cause, line=first_line + (at or 0)) from error


def _position(text: str) -> dict[str, float]:
    """Longitude comes first, in degrees and minutes, as a decimal, or both."""
    decimals = [float(one) for one in re.findall(r"-?\d+\.?\d*", _MINUTES.sub("", text))]
    spelt = {
        side.upper() in "NS": (int(whole) + float(minutes) / 60)
        * (-1 if side.upper() in "SW" else 1)
        for whole, minutes, side in _MINUTES.findall(text)
    }
    east, north = decimals[:2] if len(decimals) >= 2 else (np.nan, np.nan)
    if len(spelt) == 2 and not abs(east - spelt[False]) + abs(north - spelt[True]) < 0.05:
        east, north = spelt[False], spelt[True]  # some writers leave out the decimal's sign
    if not (abs(north) <= 90 and abs(east) <= 360):
        return {}
    return {"latitude": north, "longitude": float(wrap_longitude(east))}
