"""When a sounder has a place in its swath, and when to launch for it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from sondeval.arrays import Floats
from sondeval.collocation.elements import Elements
from sondeval.collocation.platforms import PLATFORMS
from sondeval.errors import InputError
from sondeval.sun import solar_zenith_angle
from sondeval.text import iso_time

#: At 5 m/s the balloon is then 6 km up, near 470 hPa.
ONE_LAUNCH = (timedelta(minutes=20),)
#: Calbet (2016): the two sondes are interpolated to the overpass at each level.
TWO_LAUNCHES = (timedelta(minutes=60), timedelta(minutes=5))
MOST_DAYS = 366

_J2000, _J2000_JULIAN = datetime(2000, 1, 1, 12, tzinfo=UTC), 2451545.0
_EQUATOR_KM, _ECCENTRICITY_SQUARED = 6378.137, 6.69437999014e-3  # WGS 84
_STEP_S = 60.0
_NEAR = np.cos(np.radians(15))  # at the Earth's centre; a swath's edge is 10° from the track
#: A quarter of an orbit. Two sets of elements that put a pass this close mean the same pass.
_SAME_PASS = timedelta(minutes=25)
_FRESH_DAYS = 14


@dataclass(frozen=True)
class Overpass:
    """One pass of a satellite over a place.

    ``time`` is that of the closest approach. ``rank`` is 1 for the pass nearest the zenith.
    """

    platform: str
    instrument: str
    time: datetime
    satellite_zenith_angle: float
    solar_zenith_angle: float
    launch_times: tuple[datetime, ...]
    rank: int
    elements_age_days: float
    simulated: bool

    @property
    def launch_time(self) -> datetime:
        return self.launch_times[0]

    @property
    def likely_error_s(self) -> float:
        """Unforeseen drag moves a satellite as the square of time; 36 days gave 100 s."""
        return max(1.0, 100 * (self.elements_age_days / 36) ** 2)

    def summary(self) -> dict[str, Any]:
        return vars(self) | {
            "time": iso_time(self.time),
            "launch_time": iso_time(self.launch_time),
            "launch_times": list(map(iso_time, self.launch_times)),
            "likely_error_s": round(self.likely_error_s),
        }


def overpasses(
    latitude: float,
    longitude: float,
    elements: Iterable[Elements],
    start: datetime,
    days: float = 7,
    *,
    two_launches: bool = False,
) -> list[Overpass]:
    """Every pass that has the place in its swath, by time. For many places, use ``Orbits``."""
    leads = TWO_LAUNCHES if two_launches else ONE_LAUNCH
    return Orbits(elements, start, days).over(latitude, longitude, leads)


class Orbits:
    """``Orbits(elements, start, days).over(latitude, longitude)`` is quick for many places.

    The satellites' tracks through a period. Each moment takes the elements nearest to it.
    """

    def __init__(self, elements: Iterable[Elements], start: datetime, days: float = 7) -> None:
        if start.tzinfo is None or not 1957 <= start.year < 2200:
            raise InputError("the start needs a time zone, and a year from 1957 to 2199")
        if not 0 < days <= MOST_DAYS:
            raise InputError(f"the days must be above 0 and at most {MOST_DAYS}, not {days:g}")
        self._start = start.astimezone(UTC)
        self._end = self._start + timedelta(days=days)
        self._tracks = list(_tracks(list(elements), self._start, self._end))

    def over(
        self, latitude: float, longitude: float, leads: Sequence[timedelta] = ONE_LAUNCH
    ) -> list[Overpass]:
        """``leads`` say how long before a pass each sonde is launched."""
        if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
            raise InputError(f"{latitude:g}, {longitude:g} is no latitude and longitude")
        place = _place(latitude, longitude)
        seen = _each_once([one for track in self._tracks for one in track.passes(*place)])
        seen = [one for one in seen if self._start <= one.time < self._end]
        seen.sort(key=lambda one: one.zenith_angle)
        found = [
            Overpass(
                platform=one.elements.platform,
                instrument=PLATFORMS[one.elements.platform].instrument,
                time=one.time,
                satellite_zenith_angle=round(one.zenith_angle, 2),
                solar_zenith_angle=round(solar_zenith_angle(one.time, latitude, longitude), 2),
                launch_times=tuple(launch_for(one.time, lead) for lead in leads),
                rank=rank,
                elements_age_days=round(one.age / timedelta(days=1), 1),
                simulated=one.elements.simulated,
            )
            for rank, one in enumerate(seen, 1)
        ]
        return sorted(found, key=lambda one: one.time)


def launch_for(overpass: datetime, lead: timedelta) -> datetime:
    """To the nearest minute."""
    return (overpass - lead + timedelta(seconds=30)).replace(second=0, microsecond=0)


def overpass_warnings(passes: Iterable[Overpass]) -> list[str]:
    """What to know before trusting these times: made-up elements, and old ones."""
    passes = sorted(passes, key=lambda one: one.elements_age_days)
    warnings = []
    if any(one.simulated for one in passes):
        warnings.append("Simulated: these passes come from made-up elements, and are not real.")
    if old := [one for one in passes if one.elements_age_days > _FRESH_DAYS and not one.simulated]:
        error = old[-1].likely_error_s
        if error > _SAME_PASS.total_seconds():
            effect = "the satellites may be anywhere along their orbits"
        else:
            size = f"{error:.0f} s" if error < 180 else f"{error / 60:.0f} min"
            effect = f"the times may be wrong by about {size}"
        warnings.append(
            f"The elements of {', '.join(sorted({one.platform for one in old}))} are up to "
            f"{old[-1].elements_age_days:,.0f} days from these passes, so {effect}. "
            "Use elements of a nearer date."
        )
    return warnings


@dataclass(frozen=True)
class _Pass:
    elements: Elements
    time: datetime
    zenith_angle: float

    @property
    def age(self) -> timedelta:
        return abs(self.time - self.elements.epoch)


class _Track:
    """One set of elements, followed through a stretch of time."""

    def __init__(self, elements: Elements, start: datetime, end: datetime) -> None:
        self._elements, self._satellite = elements, elements.satellite()
        first, last = ((time - _J2000).total_seconds() // _STEP_S for time in (start, end))
        self._seconds = _STEP_S * np.arange(first, last + 1)
        self._directions = _unit(self._positions(self._seconds))

    def _positions(self, seconds: Floats) -> Floats:
        """In km, fixed to the Earth: SGP4's frame turned by Greenwich mean sidereal time."""
        days = seconds / 86400
        faults, inertial, _ = self._satellite.sgp4_array(np.full(len(days), _J2000_JULIAN), days)
        x, y, z = np.where(faults == 0, inertial.T, np.nan)
        turn = np.radians(280.46061837 + 360.98564736629 * days)
        cos, sin = np.cos(turn), np.sin(turn)
        return np.column_stack([cos * x + sin * y, cos * y - sin * x, z])

    def passes(self, position: Floats, vertical: Floats) -> Iterator[_Pass]:
        nearness = self._directions @ _unit(position)
        before, at, after = nearness[:-2], nearness[1:-1], nearness[2:]
        peaks = np.flatnonzero((at > _NEAR) & (at > before) & (at >= after))
        before, at, after = before[peaks], at[peaks], after[peaks]
        # The top of the parabola through three steps.
        seconds = self._seconds[peaks + 1] + _STEP_S / 2 * (before - after) / (
            before - 2 * at + after
        )
        satellite = self._positions(seconds)
        sight = _unit(satellite - position)
        zenith = np.degrees(np.arccos(np.clip(sight @ vertical, -1, 1)))
        platform = PLATFORMS[self._elements.platform]
        off_nadir = np.sum(sight * _unit(satellite), axis=1)
        for row in np.flatnonzero(off_nadir >= np.cos(np.radians(platform.scan_angle))):
            time = _J2000 + timedelta(seconds=round(seconds[row]))
            if platform.launched <= time.date() <= platform.retired:
                yield _Pass(self._elements, time, float(zenith[row]))


def _tracks(elements: Sequence[Elements], start: datetime, end: datetime) -> Iterator[_Track]:
    """They overlap, so that no pass falls between two sets that disagree on its time."""
    for name in PLATFORMS:
        sets = sorted((one for one in elements if one.platform == name), key=lambda one: one.epoch)
        turns = [one.epoch + (other.epoch - one.epoch) / 2 for one, other in pairwise(sets)]
        for one, (first, last) in zip(sets, pairwise([start, *turns, end]), strict=False):
            if (first := max(first, start)) <= (last := min(last, end)):
                yield _Track(one, first - _SAME_PASS, last + _SAME_PASS)


def _each_once(passes: list[_Pass]) -> list[_Pass]:
    kept: list[_Pass] = []
    for one in sorted(passes, key=lambda one: (one.elements.platform, one.time)):
        same_platform = kept and kept[-1].elements.platform == one.elements.platform
        if not same_platform or one.time - kept[-1].time > _SAME_PASS:
            kept.append(one)
        elif one.age < kept[-1].age:
            kept[-1] = one
    return kept


def _place(latitude: float, longitude: float) -> tuple[Floats, Floats]:
    """A point of the ellipsoid in km, and its vertical."""
    north, east = np.radians(latitude), np.radians(longitude)
    vertical = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    radius = _EQUATOR_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * vertical[2] ** 2)
    return radius * vertical * [1, 1, 1 - _ECCENTRICITY_SQUARED], vertical


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
