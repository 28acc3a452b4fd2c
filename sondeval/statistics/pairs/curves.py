"""Many profiles at once, each a broken line in ln p on levels of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers

#: In ln p. A level this near beyond a profile's end, some 80 m, counts as measured.
_REACH = 0.01
#: In ln p. Standard levels are up to 0.7 apart; nothing is interpolated across a wider gap.
_WIDEST_GAP = 1.0
#: In ln p, on average.
_SPARSE_STEP = 0.025
#: Beyond every ln p.
_FAR = 32.0


@dataclass(frozen=True, eq=False)
class Curves:
    """``position`` is ln p, ascending in each row.

    Each row's ``count`` points come after one point of padding. The padding on either side
    carries the end values on, so that every pressure lies in some segment.
    """

    position: Floats
    values: Floats
    count: Integers

    @classmethod
    def of(cls, pressure: Floats, values: Floats) -> "Curves":
        """From (row, level) arrays in any order, with NaN for what is missing."""
        known = (pressure > 0) & np.isfinite(values)
        position = np.log(np.where(known, pressure, 1.0), dtype=float)
        position[~known] = _FAR
        if (position[:, 1:] < position[:, :-1]).any():
            order = np.argsort(position, axis=1, kind="stable")
            position = np.take_along_axis(position, order, 1)
            values = np.take_along_axis(values, order, 1)
        count, rows = known.sum(axis=1), np.arange(len(values))
        last = np.where(count > 0, values[rows, count - 1], 0.0)[:, None]
        padded = np.empty((2, len(values), values.shape[1] + 2))
        padded[0, :, 0], padded[0, :, 1:-1], padded[0, :, -1] = -_FAR, position, _FAR
        padded[1, :, 1:-1], padded[1, :, -1:] = np.where(position < _FAR, values, last), last
        padded[1, :, 0] = padded[1, :, 1]
        return cls(padded[0], padded[1], count)

    @property
    def is_sparse(self) -> Booleans:
        """As a report of standard and significant levels is."""
        return self.bottom - self.top > _SPARSE_STEP * self.count

    @property
    def top(self) -> Floats:
        return self.position[:, 1]

    @property
    def bottom(self) -> Floats:
        return self.position[np.arange(len(self.count)), self.count]

    @cached_property
    def _width(self) -> Floats:
        return np.diff(self.position, axis=1)

    def cut(self, position: Floats) -> "Cuts":
        """Where the finite ``position``, as (level,) or (row, level), meets each curve."""
        position = np.broadcast_to(position, (len(self.count), position.shape[-1]))
        rows = np.arange(len(self.count))[:, None]
        # Rows set end to end make one sorted array, so one search serves them all.
        shift = 4 * _FAR * rows
        found = np.searchsorted((self.position + shift).ravel(), position + shift, side="right")
        return Cuts(self, position, rows, found - 1 - rows * self.position.shape[1])


@dataclass(frozen=True, eq=False)
class Cuts:
    """The curves at some positions. Integrals are exact, and run from one position to the next."""

    curves: Curves
    position: Floats
    rows: Integers
    segment: Integers

    def _ends(self, array: Floats) -> tuple[Floats, Floats]:
        return array[self.rows, self.segment], array[self.rows, self.segment + 1]

    @cached_property
    def values(self) -> Floats:
        """Beyond a curve's ends, the end value."""
        (start, end), (first, last) = map(self._ends, (self.curves.position, self.curves.values))
        return first + (last - first) * (self.position - start) / (end - start)

    @cached_property
    def measured(self) -> Booleans:
        start, end = self._ends(self.curves.position)
        nearest = np.minimum(self.position - start, end - self.position)
        return (end - start <= _WIDEST_GAP) | (nearest <= _REACH)

    @property
    def nearest(self) -> tuple[Floats, Floats]:
        """The position and the value of the curve's own point that is nearest."""
        (start, end), (first, last) = map(self._ends, (self.curves.position, self.curves.values))
        is_first = self.position - start < end - self.position
        return np.where(is_first, start, end), np.where(is_first, first, last)

    def _between(self, whole: Floats, part: Floats) -> Floats:
        """From the integrals over whole segments, and over the part of one before each position."""
        # The padding is long, and would drown the rest in rounding error.
        whole[:, 0] = 0
        before = np.cumsum(whole, axis=1)[self.rows, (self.segment - 1).clip(0)]
        return np.diff(before + part, axis=1)

    @cached_property
    def _start(self) -> tuple[Floats, Floats]:
        """The point of each curve from which the part of a segment is counted."""
        index = self.segment.clip(1)
        return self.curves.position[self.rows, index], self.curves.values[self.rows, index]

    def integral(self) -> Floats:
        """∫ y d ln p."""
        values, (start, first) = self.curves.values, self._start
        whole = self.curves._width * (values[:, 1:] + values[:, :-1])
        return self._between(whole, (self.position - start) * (first + self.values)) / 2

    def moment(self) -> Floats:
        """∫ y ln p d ln p."""

        def segments(start: Floats, width: Floats, first: Floats, last: Floats) -> Floats:
            both = first + last
            return width * (3 * start * both + width * (both + last))

        curves, (start, first) = self.curves, self._start
        values = curves.values
        whole = segments(curves.position[:, :-1], curves._width, values[:, :-1], values[:, 1:])
        return self._between(whole, segments(start, self.position - start, first, self.values)) / 6

    def column(self) -> Floats:
        """∫ exp(y) dp: the partial column, where y is the logarithm of a mixing ratio."""
        curves, (start, first) = self.curves, self._start
        exponent = curves.position + curves.values
        whole = curves._width * mean_exponential(exponent[:, :-1], exponent[:, 1:])
        part = mean_exponential(start + first, self.position + self.values)
        return self._between(whole, (self.position - start) * part)


def mean_exponential(first: Floats, last: Floats) -> Floats:
    """The mean of exp(y) while y goes evenly from ``first`` to ``last``."""
    rise = last - first
    rise[rise == 0] = 1e-300
    return np.exp(first) * (np.expm1(rise) / rise)


def interpolated(pressure: Floats, values: Floats, target: Floats) -> Floats:
    """Each row at the ``target`` pressures, and NaN where it did not measure."""
    cuts = Curves.of(pressure, values).cut(np.log(target))
    return np.where(cuts.measured, cuts.values, np.nan)
