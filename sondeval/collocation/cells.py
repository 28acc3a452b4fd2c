"""Circles filed under the cells of latitude, longitude and time that they touch.

A tree wants every footprint as a unit vector, which costs more than this whole search: here a
footprint costs a few multiplications and one look-up, and only those in a touched cell cost more.
"""

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.geometry import EARTH_RADIUS_KM

_MOST_COLUMNS = 2048
_SHORTEST_SLOT_MS = 60_000
_MARGIN_DEGREES = 1e-4  # for rounding, also of positions in single precision
_SLOT_STRIDE = 2654435761  # odd, and more than the cells on the globe, so that slots hash apart


def _runs(counts: Integers) -> tuple[Integers, Integers]:
    """For runs of these lengths laid end to end: each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


class Cells:
    """Times are in ms. With no times, a circle is there for ever."""

    def __init__(
        self,
        latitude: Floats,
        longitude: Floats,
        radius_km: Floats,
        time: Integers | None = None,
        window_ms: int = 0,
    ) -> None:
        radius = np.degrees(radius_km / EARTH_RADIUS_KM).clip(0, 180) + _MARGIN_DEGREES
        typical = np.sqrt(np.mean(radius**2)) if len(radius) else 1.0
        # A power of two, so that a mask wraps the longitude.
        self._columns = int(np.clip(2 ** np.ceil(np.log2(360 / typical)), 4, _MOST_COLUMNS))
        self._slot_ms = max(2 * window_ms, _SHORTEST_SLOT_MS)

        over_pole = np.abs(latitude) + radius >= 90
        sine = np.sin(np.radians(radius)) / np.cos(np.radians(latitude))
        half_width = np.where(over_pole, 180, np.degrees(np.arcsin(sine.clip(-1, 1))))
        south = self._row(np.maximum(latitude - radius, -90))
        rows = self._row(np.minimum(latitude + radius, 90)) - south + 1
        west = self._column(longitude - half_width)
        columns = np.minimum(self._column(longitude + half_width) - west + 1, self._columns)

        circle, place = _runs(rows * columns)
        row, column = np.divmod(place, columns[circle])
        keys = self._key(south[circle] + row, west[circle] + column)
        if time is not None:
            first, last = (
                (time[circle] + side) // self._slot_ms for side in (-window_ms, window_ms)
            )
            entry, later = _runs(last - first + 1)
            keys, circle = keys[entry] + (first[entry] + later) * _SLOT_STRIDE, circle[entry]

        order = np.argsort(keys)
        self._circle = circle[order]
        self._keys, self._start, self._count = np.unique(
            keys[order], return_index=True, return_counts=True
        )
        self._mask = (1 << (32 * len(self._keys) + 1).bit_length()) - 1
        self._touched = np.zeros(self._mask + 1, bool)
        self._touched[self._keys & self._mask] = True

    def _row(self, latitude: Floats) -> Integers:
        return ((latitude + 90) * (self._columns / 360)).astype(np.int64)

    def _column(self, longitude: Floats) -> Integers:
        return ((longitude + 720) * (self._columns / 360)).astype(np.int64)

    def _key(self, row: Integers, column: Integers) -> Integers:
        return row * self._columns + (column & (self._columns - 1))

    def candidates(
        self, latitude: Floats, longitude: Floats, time: Integers | None = None
    ) -> tuple[Integers, Integers]:
        """Circles and points that share a cell: all true pairs, once each, and some others."""
        with np.errstate(invalid="ignore"):  # NaN lands in some cell, and fails the exact test
            keys = self._key(self._row(latitude), self._column(longitude))
        if time is not None:
            keys += time // self._slot_ms * _SLOT_STRIDE
        point = np.flatnonzero(self._touched[keys & self._mask])
        cell = np.searchsorted(self._keys, keys[point]).clip(max=len(self._keys) - 1)
        hit, place = _runs(np.where(self._keys[cell] == keys[point], self._count[cell], 0))
        return self._circle[self._start[cell[hit]] + place], point[hit]
