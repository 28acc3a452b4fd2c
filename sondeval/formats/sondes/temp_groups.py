"""The five-figure groups of one part of a TEMP report (WMO Manual on Codes, volume I.1)."""

import re
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.profiles.merging import ANONYMOUS
from sondeval.tables.units import KNOT

_GROUP = re.compile(r"[\d/]{5}")
#: Each standard level's indicator, pressure and usual height in m.
_STANDARD = {
    "A": {
        "00": (1000, 110), "92": (925, 500), "85": (850, 1400), "70": (700, 2850),
        "50": (500, 5600), "40": (400, 7200), "30": (300, 9200), "25": (250, 10400),
        "20": (200, 11800), "15": (150, 13600), "10": (100, 16200),
    },
    "C": {
        "70": (70, 18400), "50": (50, 20600), "30": (30, 23800), "20": (20, 26500),
        "10": (10, 31000), "07": (7, 33500), "05": (5, 35800), "03": (3, 39400),
        "02": (2, 42400), "01": (1, 47800),
    },
}  # fmt: skip
_SECTION = re.compile(r"21212|31313|41414|5(\d)5\1[5]|6(\d)6\2[6]")
_QUANTITIES = ("temperature", "dewpoint", "altitude", "wind_direction", "wind_speed")


class _GarbledError(Exception):
    """From here on, the groups cannot be told apart."""


@dataclass
class Part:
    """``release`` is in seconds of the day, and ``sonde`` is code table 3685's."""

    kind: str
    letter: str
    identifier: str = ""
    day: int = 0
    hour: int = 0
    in_knots: bool = False
    latitude: float | None = None
    longitude: float | None = None
    release: int | None = None
    sonde: int | None = None
    surface_pressure: float = np.nan
    levels: dict[float, dict[str, float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def name(self) -> tuple[object, ...]:
        """What a correction has in common with the report that it replaces."""
        place = (self.latitude, self.longitude) if self.identifier in ANONYMOUS else None
        return self.identifier, place, self.letter, self.day, self.hour

    def columns(self) -> dict[str, Floats]:
        found = {
            name: np.array([level.get(name, np.nan) for level in self.levels.values()])
            for name in _QUANTITIES
        }
        return found | {"pressure": np.array(list(self.levels), float)}

    def add(self, pressure: float, **values: float) -> None:
        if np.isfinite(pressure):
            level = self.levels.setdefault(pressure, {})
            level |= {name: value for name, value in values.items() if np.isfinite(value)}

    def add_air(self, pressure: float, group: str) -> None:
        """An odd tenth marks a temperature below zero; depressions from 6 K on are whole."""
        tenths, code = _number(group[:3]), _number(group[3:])
        kelvin = 273.15 + (-tenths if tenths % 2 else tenths) / 10
        depression = code / 10 if code <= 50 else code - 50 if code >= 56 else np.nan
        self.add(pressure, temperature=kelvin, dewpoint=kelvin - depression)

    def add_wind(self, pressure: float, group: str) -> None:
        """The direction's odd five degrees are 500 in the speed."""
        five, speed = divmod(_number(group[2:]), 500)
        self.add(
            pressure,
            wind_direction=10 * _number(group[:2]) + 5 * five,
            wind_speed=speed * (KNOT if self.in_knots else 1),
        )

    def pressure(self, group: str) -> float:
        """In tenths above 100 hPa, and without its thousand below."""
        figure = _number(group[2:])
        return figure / 10 if self.letter in "CD" else figure + 1000 * (figure < 100)


def _number(figures: str) -> float:
    return float(figures) if figures.isdecimal() else np.nan


class _Groups(deque[str]):
    def peek(self, ahead: int = 0) -> str:
        return self[ahead] if len(self) > ahead else ""

    def take(self) -> str:
        if not _GROUP.fullmatch(self.peek()):
            raise _GarbledError
        return self.popleft()


def decoded(kind: str, letter: str, words: list[str], ended: bool) -> Part | None:
    """None for a NIL report."""
    if "NIL" in words[:8]:
        return None
    part, groups = Part(kind, letter), _Groups(words)
    try:
        last_wind = _identify(part, groups)
    except (_GarbledError, ValueError) as error:
        raise InputError("the groups that say when and where are damaged or cut off") from error
    try:
        if letter in _STANDARD:
            _standard_levels(part, groups, last_wind)
        else:
            _significant_levels(part, groups)
        if groups and not _SECTION.fullmatch(groups.peek()):
            raise _GarbledError
    except _GarbledError:
        where = f"garbled at {groups[0]!r}" if len(groups) > (not ended) else "cut off"
        part.warnings.append(f"Part {letter} is {where}; the rest of it was left out.")
    for marker, system, clock in zip(groups, list(groups)[1:], list(groups)[2:], strict=False):
        if marker == "31313" and _GROUP.fullmatch(system):
            part.sonde = int(system[1:3]) if system[1:3].isdecimal() else None
            if re.fullmatch(r"8([01]\d|2[0-3])[0-5]\d", clock):
                part.release = 3600 * int(clock[1:3]) + 60 * int(clock[3:])
            break
    return part


def _identify(part: Part, groups: _Groups) -> str:
    if part.kind in ("UU", "II"):
        part.identifier = groups.popleft()
    stamp = groups.take()
    part.in_knots, part.hour = int(stamp[:2]) > 50, int(stamp[2:4])
    part.day = int(stamp[:2]) % 50
    if not (1 <= part.day <= 31 and part.hour < 24):
        raise _GarbledError
    if part.kind == "TT":
        part.identifier = groups.take()
        return stamp[4]
    north, east, _ = groups.take(), groups.take(), groups.take()
    if part.kind == "II":
        groups.take()  # the elevation
    if not north.startswith("99") or east[0] not in "1357":
        raise _GarbledError
    part.latitude = int(north[2:]) / (10 if east[0] in "17" else -10)
    part.longitude = int(east[1:]) / (10 if east[0] in "13" else -10)
    return stamp[4]


def _standard_levels(part: Part, groups: _Groups, last_wind: str) -> None:
    """``last_wind`` is the first figure of the highest level that has a wind group."""
    levels = _STANDARD[part.letter]
    unit = 100 if part.letter == "A" else 10
    highest = np.inf if last_wind == "/" else (int(last_wind) or 10) * unit
    if part.letter == "C" and last_wind == "0":
        highest = 0
    codes = list(levels)

    def wind_follows(announced: bool, coming: list[str]) -> bool:
        """Stations get that figure wrong, so the groups ahead may overrule it."""
        fits = [
            groups.peek(ahead)[:2] in (*coming[:1], "88", "")
            or bool(_SECTION.fullmatch(groups.peek(ahead)))
            for ahead in (0, 1)
        ]
        return announced if fits[0] == fits[1] else fits[1]

    if part.letter == "A" and groups.peek().startswith("99"):
        part.surface_pressure = part.pressure(groups.take())
        part.add_air(part.surface_pressure, groups.take())
        if wind_follows(True, codes):
            part.add_wind(part.surface_pressure, groups.take())
    while groups.peek()[:2] in codes:
        group = groups.take()
        (pressure, usual), codes = levels[group[:2]], codes[codes.index(group[:2]) + 1 :]
        part.add_air(pressure, groups.take())
        part.add(pressure, altitude=_height(_number(group[2:]), pressure, usual))
        if wind_follows(pressure >= highest, codes):
            part.add_wind(pressure, groups.take())
    while groups.peek().startswith("88"):  # tropopauses
        if (group := groups.take()) != "88999":
            part.add_air(part.pressure(group), groups.take())
            if groups and not groups.peek().startswith(("77", "66", "88")):
                part.add_wind(part.pressure(group), groups.take())
    while groups.peek().startswith(("77", "66")):  # strongest winds, with their shear
        if not (group := groups.take()).endswith("999"):
            part.add_wind(part.pressure(group), groups.take())
            if groups.peek().startswith("4") and groups.peek() != "41414":
                groups.take()


def _height(figures: float, pressure: float, usual: float) -> float:
    """Only three figures are sent: of metres, and from 500 hPa up of decametres."""
    if pressure == 1000:
        return figures if figures < 500 else 500 - figures
    unit = 1 if pressure > 500 else 10
    return float(unit * (figures + 1000 * np.round((usual / unit - figures) / 1000)))


def _significant_levels(part: Part, groups: _Groups) -> None:
    add = part.add_air
    while groups:
        if groups.peek() == "21212":
            groups.take()
            add = part.add_wind
        elif groups.peek()[:1] == groups.peek()[1:2]:
            group = groups.take()
            if group.startswith("00") and part.letter == "B":
                part.surface_pressure = part.pressure(group)
            add(part.pressure(group), groups.take())
        else:
            return
