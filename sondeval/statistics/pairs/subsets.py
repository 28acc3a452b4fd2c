"""The rows that a result is given for: the selections, the classes of a split, and the sites."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from sondeval.adequacy.result import Cause
from sondeval.arrays import Booleans, Floats, Integers
from sondeval.geometry import distance_km
from sondeval.statistics.pairs.reading import Pairs
from sondeval.sun import solar_zenith_angle

UNKNOWN = "unknown"

#: Causes of a failed test that lie with the scene or the spectrum, and not with the reference.
_BLAMELESS = (Cause.CLOUD, Cause.SPECTRUM, Cause.MODEL_RANGE)
#: Shares of the footprint. The first is the adequacy test's default for a clear sky.
_CLEAR, _OVERCAST, _COAST = 0.05, 0.8, 0.1
_QUALITY_EDGES = (1, 2, 3, 4)
#: Launches with no site's name are of one site within this distance of its first.
_SITE_KM = 600.0


def selections(pairs: Pairs) -> dict[str, Booleans]:
    """``sound`` is there only where the pairs say why they were not accepted."""
    found = {"all": np.ones(pairs.count, bool), "accepted": pairs.accepted}
    if pairs.has("cause"):
        untested = pairs.is_among("decision", "not_tested")
        blamed, passed = (
            np.bincount(pairs.launch, rows)[pairs.launch] > 0
            for rows in (pairs.is_among("cause", Cause.REFERENCE), pairs.accepted)
        )
        # Cloud hides a sonde's fault from one footprint, but the launch's others may have seen it.
        unjudged = untested | pairs.is_among("cause", *_BLAMELESS)
        found["sound"] = pairs.accepted | (unjudged & (passed | ~blamed))
    return found


def classes(pairs: Pairs, split: str) -> dict[str, Booleans]:
    """Those that have a row. A row is in the first class that it fits."""
    left, found = np.ones(pairs.count, bool), dict[str, Booleans]()
    for name, rows in (*_SPLITS[split](pairs).items(), (UNKNOWN, left.copy())):
        if (rows & left).any():
            found[name] = found.get(name, False) | (rows & left)
            left &= ~rows
    return found


def _cloud(pairs: Pairs) -> dict[str, Booleans]:
    share, seen = pairs.fact("cloud_fraction"), pairs.is_among("cause", Cause.CLOUD)
    passed = pairs.accepted | pairs.is_among("cause", Cause.REFERENCE)
    return {
        "clear": ~seen & ((share <= _CLEAR) | (np.isnan(share) & passed)),
        "cloud seen in the spectrum": seen & ~(share > _CLEAR),
        "partly cloudy": share < _OVERCAST,
        "overcast": share >= _OVERCAST,
    }


def _surface(pairs: Pairs) -> dict[str, Booleans]:
    land = pairs.fact("land_fraction")
    return {"land": land >= 1 - _COAST, "sea": land <= _COAST, "coast": np.isfinite(land)}


def _daylight(pairs: Pairs) -> dict[str, Booleans]:
    sun, north, east = map(pairs.fact, ("solar_zenith_angle", "latitude", "longitude"))
    for row in np.flatnonzero(np.isnan(sun) & np.isfinite(pairs.time + north + east)):
        when = datetime.fromtimestamp(pairs.time[row], UTC)
        sun[row] = solar_zenith_angle(when, north[row], east[row])
    return {"day": sun < 90, "night": sun >= 90}


def _latitude(pairs: Pairs) -> dict[str, Booleans]:
    north = pairs.fact("latitude")
    return {
        "60–90° N": north >= 60,
        "30–60° N": north >= 30,
        "30° S–30° N": north > -30,
        "30–60° S": north > -60,
        "60–90° S": north <= -60,
    }


def _sonde_type(pairs: Pairs) -> dict[str, Booleans]:
    if (labels := pairs.labels("sonde_type")) is None:
        return {}
    return {name: pairs.is_among("sonde_type", name.lower()) for name in labels.names if name}


def _quality(pairs: Pairs) -> dict[str, Booleans]:
    quality, first, last = pairs.fact("quality"), _QUALITY_EDGES[0], _QUALITY_EDGES[-1]
    between = {f"{low} to {high}": quality < high for low, high in pairwise(_QUALITY_EDGES)}
    return {f"under {first}": quality < first, **between, f"{last} or more": quality >= last}


_SPLITS: dict[str, Callable[[Pairs], dict[str, Booleans]]] = {
    "cloud": _cloud,
    "surface": _surface,
    "daylight": _daylight,
    "latitude": _latitude,
    "sonde_type": _sonde_type,
    "quality": _quality,
}


@dataclass(frozen=True, eq=False)
class Sites:
    """``index`` is each row's site. The rest is by site, and a position may be NaN."""

    index: Integers
    names: list[str]
    latitude: Floats
    longitude: Floats

    @classmethod
    def of(cls, pairs: Pairs) -> "Sites":
        """By name where the pairs give one, and else by position."""
        north, east = pairs.fact("latitude"), pairs.fact("longitude")
        if labels := pairs.labels("site"):
            index, names = labels.index, labels.names
        else:
            first = np.unique(pairs.launch, return_index=True)[1]
            index = clustered(north[first], east[first], _SITE_KM)[pairs.launch]
            names = [""] * (index.max() + 1)
        # As vectors, so that a site on the date line keeps its place.
        phi, turn = np.radians(north), np.radians(east)
        parts = np.cos(phi) * np.cos(turn), np.cos(phi) * np.sin(turn), np.sin(phi)
        x, y, z = (np.bincount(index, np.nan_to_num(part)) for part in parts)
        place = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return cls(index, names, *np.where((x != 0) | (y != 0) | (z != 0), place, np.nan))


def clustered(latitude: Floats, longitude: Floats, reach_km: float) -> Integers:
    """A number for the places within reach of the first of them. Unknown places share the last."""
    number, count = np.full(len(latitude), -1), 0
    left = np.flatnonzero(np.isfinite(latitude + longitude))
    while len(left):
        first = latitude[left[0]], longitude[left[0]]
        near = distance_km(*first, latitude[left], longitude[left]) <= reach_km
        number[left[near]], left, count = count, left[~near], count + 1
    return np.where(number < 0, count, number)


def rows_by(index: Integers) -> dict[int, Integers]:
    """The rows of each number, in their order."""
    order = np.argsort(index, kind="stable")
    numbers, starts = np.unique(index[order], return_index=True)
    return dict(zip(numbers.tolist(), np.split(order, starts[1:]), strict=False))


def alike(latitude: float, others: Floats) -> Booleans:
    """Which latitudes have a like climate: within 15°, or in the tropics as well."""
    return (np.abs(others - latitude) <= 15) | (np.maximum(np.abs(others), abs(latitude)) < 23.5)
