"""Searches of many places against many footprints."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.collocation.cells import Cells
from sondeval.geometry import distance_km
from sondeval.spectra.observations import Keep, Views

_BLOCK = 1 << 15  # footprints whose working arrays stay in the processor's cache

# Neighbouring footprints are over 10 km apart. Level 2 may give only the time of its 8 s scan line.
_SAME_KM, _SAME_MINUTES = 4.0, 10 / 60


@dataclass(frozen=True, eq=False)
class Pairs:
    """Rows of the launches and of the footprints, in the order of the footprints."""

    launch: Integers
    footprint: Integers
    distance_km: Floats
    time_offset_s: Floats

    def __len__(self) -> int:
        return len(self.launch)


def _milliseconds(time: NDArray[np.datetime64]) -> Integers:
    return time.astype("datetime64[ms]", copy=False).view(np.int64)


def find_pairs(
    time: NDArray[np.datetime64],
    latitude: Floats,
    longitude: Floats,
    views: Views,
    radius_km: ArrayLike,
    window_minutes: float,
) -> Pairs:
    """Every launch and footprint within the radius (one, or one a launch) and the window."""
    known = np.flatnonzero(~np.isnat(time) & (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360))
    radius = np.broadcast_to(np.asarray(radius_km, float), len(time))
    launched, seen = _milliseconds(time), _milliseconds(views.time)
    window_ms = round(60_000 * window_minutes)
    cells = Cells(latitude[known], longitude[known], radius[known], launched[known], window_ms)
    parts = []
    for start in range(0, max(len(views), 1), _BLOCK):
        block = slice(start, start + _BLOCK)
        circle, point = cells.candidates(views.latitude[block], views.longitude[block], seen[block])
        launch, footprint = known[circle], point + start
        north, east = views.latitude[footprint], views.longitude[footprint]
        distance = distance_km(latitude[launch], longitude[launch], north, east)
        offset = seen[footprint] - launched[launch].astype(float)
        true = (distance <= radius[launch]) & (np.abs(offset) <= window_ms) & (np.abs(north) <= 90)
        parts.append((launch[true], footprint[true], distance[true], offset[true] / 1000))
    return Pairs(*map(np.concatenate, zip(*parts, strict=True)))


def near_any(circles: Sequence[tuple[float, float, float]]) -> Keep:
    """Keep the footprints in any circle of latitude, longitude and radius in km."""
    latitude, longitude, radius = np.array(circles, float).reshape(-1, 3).T
    cells = Cells(latitude, longitude, radius)

    def keep(views: Views) -> Booleans:
        near = np.zeros(len(views), bool)
        for start in range(0, len(views), _BLOCK):
            north, east = (one[start : start + _BLOCK] for one in (views.latitude, views.longitude))
            circle, point = cells.candidates(north, east)
            distance = distance_km(latitude[circle], longitude[circle], north[point], east[point])
            near[start + point[distance <= radius[circle]]] = True
        return near

    return keep


def same_footprint(views: Views, other_views: Views) -> Integers:
    """For each row of ``views``, the row of ``other_views`` that is the same observation, or −1.

    Two Metops never see one place within seconds, so time and position are enough.
    """
    pairs = find_pairs(
        views.time, views.latitude, views.longitude, other_views, _SAME_KM, _SAME_MINUTES
    )
    order = np.lexsort((pairs.footprint, pairs.distance_km))
    rows, nearest = np.unique(pairs.launch[order], return_index=True)
    same = np.full(len(views), -1)
    same[rows] = pairs.footprint[order[nearest]]
    return same
