"""From a product's geolocation to the footprints that the caller wants."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support import limits
from sondeval.geometry import wrap_longitude
from sondeval.spectra.observations import Keep, Views
from sondeval.text import counted

Times = NDArray[np.datetime64]

FOOTPRINTS_A_LINE = 120
#: Seconds from the start of a scan line: four pixels at each of 30 positions, of 37 in 8 s.
SECONDS_INTO_LINE = np.arange(FOOTPRINTS_A_LINE) // 4 * (8 / 37)

_EPOCH = np.datetime64("2000-01-01", "ms")
_CENTURY_S = 3.2e9
_KEPT_BYTES = 2 * 10**9  # a third of an orbit's spectra
_PLATFORMS = {
    code: f"Metop-{letter}"
    for letter, number in {"A": "M02", "B": "M01", "C": "M03"}.items()
    for code in (number, f"METOP{letter}")
}


def since_2000(seconds: Floats) -> Times:
    """Zero is a time that was never set: IASI first flew in 2006."""
    known = (seconds > 86400) & (seconds < _CENTURY_S)
    milliseconds = np.rint(1000 * np.where(known, seconds, 0)).astype(np.int64)
    return np.where(known, _EPOCH + milliseconds.astype("timedelta64[ms]"), np.datetime64("NaT"))


def calendar_times(clock: Floats) -> Times:
    """From rows of year, month, day, hour, minute and second; NaT where they are no time."""
    lowest, beyond = np.array([[2000, 1, 1, 0, 0, 0], [2100, 13, 32, 24, 60, 61]])[:, :, None]
    known = ((clock >= lowest) & (clock < beyond)).all(axis=0)
    year, month, day, hour, minute, second = np.where(known, clock, lowest)
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    days = months + (day - 1).astype(int).astype("timedelta64[D]")
    known &= days.astype("datetime64[M]") == months
    milliseconds = np.rint(1000 * ((hour * 60 + minute) * 60 + second)).astype(int)
    return np.where(known, days + milliseconds.astype("timedelta64[ms]"), np.datetime64("NaT"))


def make_views(
    time: Times,
    latitude: ArrayLike,
    longitude: ArrayLike,
    zenith: ArrayLike = np.nan,
    solar_zenith: ArrayLike = np.nan,
    land: ArrayLike = np.nan,
    cloud: ArrayLike = np.nan,
    degraded: ArrayLike = False,
    first_index: int = 0,
) -> Views:
    """Each is broadcast to the shape of ``time``. Fill values fall outside the possible ranges."""

    def flat(values: ArrayLike) -> Floats:
        return np.full(time.shape, values, float).ravel()

    def within(values: ArrayLike, highest: float) -> Floats:
        every = flat(values)
        return np.where((every >= 0) & (every <= highest), every, np.nan)

    return Views(
        index=first_index + np.arange(time.size),
        time=time.ravel(),
        latitude=flat(latitude),
        longitude=wrap_longitude(flat(longitude)),
        satellite_zenith_angle=np.abs(flat(zenith)),  # some products sign it by the side
        solar_zenith_angle=within(solar_zenith, 180),
        land_fraction=within(land, 1),
        cloud_fraction=within(cloud, 1),
        degraded=flat(degraded) > 0,
    )


def check_room(footprints: int, values_each: int) -> None:
    limits.check_size(8 * footprints * values_each, _KEPT_BYTES, "the data of the kept footprints")


def platform_name(code: str) -> str:
    """EUMETSAT numbers the satellites in the order in which they were built."""
    return _PLATFORMS.get(code.upper().replace("-", ""), code)


def one_platform(names: Iterable[str]) -> str:
    found = sorted(set(names))
    if len(found) > 1:
        raise InputError(f"the file mixes {' and '.join(found)}; split it by satellite")
    return found[0] if found else ""


class Selection:
    """Shows each located footprint to ``keep`` once, and remembers which were chosen."""

    def __init__(self, keep: Keep, *, needs_angle: bool) -> None:
        self._keep, self._needs_angle = keep, needs_angle
        self._kept: list[Views] = []
        self._lost = 0
        self.total = 0

    def choose(self, views: Views) -> Integers:
        """The rows of this block that are wanted."""
        located = views.located
        if self._needs_angle:
            located &= np.isfinite(views.satellite_zenith_angle)
        rows = np.flatnonzero(located)
        self.total += len(views)
        self._lost += len(views) - len(rows)
        if len(rows):
            rows = rows[self._keep(views.select(rows))]
        if len(rows) or not self._kept:
            self._kept.append(views.select(rows))
        return rows

    @property
    def views(self) -> Views:
        if not self.total:
            raise InputError("the file holds no footprint")
        if self._lost == self.total:
            raise InputError("no footprint has a valid time, position and zenith angle")
        return Views.join(self._kept)

    @property
    def warnings(self) -> tuple[str, ...]:
        lost = f"Skipped {counted(self._lost, 'footprint')} with no valid time, position or angle."
        return (lost,) if self._lost else ()
