"""Confidence intervals by the jackknife over launches, since footprints share a sonde."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logit, stdtrit

from sondeval.arrays import Booleans, Floats, Integers

#: With fewer, a statement stands in place of a number.
FEWEST_LAUNCHES = 5
_FEWEST_BLOCKS = 10
_ROWS_AT_ONCE = 2000

Scale = Literal["linear", "log", "logit"]
_SCALES: Mapping[Scale, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "linear": (np.positive, np.positive),
    "log": (np.log, np.exp),
    "logit": (logit, expit),
}


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value with its 95 % interval. ``standard_error`` is on the scale of the interval."""

    value: Floats
    lower: Floats
    upper: Floats
    standard_error: Floats

    def mapped(self, increasing: Callable[[Floats], Floats]) -> "Estimate":
        ends = {name: increasing(getattr(self, name)) for name in ("value", "lower", "upper")}
        return replace(self, **ends)


class SignedRoot(Estimate):
    """A deviation that is negative where the estimate of its variance is."""


class Launches:
    """The launches of some rows, in at most ``most`` groups.

    Weather lasts, so launches whose ``time`` is known go into some √n blocks of consecutive ones.
    Others are dealt at random.

    Whatever it sums has one more leading axis, of samples: first all the rows, then all but each
    group in turn. An estimator written on such sums is thereby resampled.
    """

    def __init__(
        self, launch: Integers, seed: int, most: int = 200, time: Floats | None = None
    ) -> None:
        _, first, self.launch = np.unique(launch, return_index=True, return_inverse=True)
        self.count = len(first)
        rank = np.random.default_rng(seed).permutation(self.count)
        if time is not None and np.isfinite(time).all():
            rank[np.argsort(time[first], kind="stable")] = np.arange(self.count)
            most = min(most, max(round(self.count**0.5), _FEWEST_BLOCKS))
        self.groups = max(min(self.count, most), 1)
        self.group = (rank * self.groups // max(self.count, 1))[self.launch]

    @cached_property
    def _members(self) -> list[tuple[slice, csr_array]]:
        """In pieces, so that no sum needs a copy of all the rows."""
        pieces = [
            slice(row, row + _ROWS_AT_ONCE) for row in range(0, len(self.group), _ROWS_AT_ONCE)
        ]
        return [(rows, membership(self.group[rows], self.groups)) for rows in pieces]

    def group_sums(self, values: Floats, term: Callable[[Floats], Floats] = np.asarray) -> Floats:
        """Of ``term`` of the (row, column) ``values``. NaN adds nothing."""
        total = np.zeros((self.groups, values.shape[1]))
        for rows, members in self._members:
            terms = term(values[rows].astype(float))
            total += members @ np.where(np.isnan(terms), 0, terms)
        return total

    def sums(self, values: Floats, term: Callable[[Floats], Floats] = np.asarray) -> Floats:
        return samples_of(self.group_sums(values, term))

    def mean(self, values: Floats, weights: Floats | None = None) -> Floats:
        if weights is None:
            return ratio(self.sums(values), self.sums(values, np.isfinite))
        return ratio(self.sums(weights * values), self.sums(weights * np.isfinite(values)))

    def variance(self, values: Floats) -> Floats:
        """With N − 1 in the denominator."""
        count, total = self.sums(values, np.isfinite), self.sums(values)
        centre = ratio(total[0], count[0])
        squares = self.sums(values, lambda part: (part - centre) ** 2)
        return ratio(
            np.maximum(squares - ratio((total - count * centre) ** 2, count), 0), count - 1
        )

    def having(self, values: Floats) -> Integers:
        """The number of launches that have a value, by column."""
        members = membership(self.launch, self.count).astype(bool)
        return np.asarray(members @ np.isfinite(values)).sum(axis=0)

    def estimator(self, values: Floats) -> "Jackknife":
        """For samples that rest on the finite entries of ``values``."""
        return Jackknife(
            self.having(values), (self.group_sums(values, np.isfinite) > 0).sum(axis=0)
        )


@dataclass(frozen=True, eq=False)
class Jackknife:
    """Turns samples into an estimate, given the launches and groups behind each column."""

    launches: Integers
    groups: Integers

    def __call__(
        self, samples: Floats, scale: Scale = "linear", other_variance: Floats | float = 0.0
    ) -> Estimate:
        """Student's interval about the first sample. ``other_variance`` is of other inputs."""
        forth, back = _SCALES[scale]
        groups = np.maximum(self.groups, 2)
        value = np.where(self.launches >= FEWEST_LAUNCHES, samples[0], np.nan)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            centre = forth(value)
            moves = np.where(samples[1:] == value, 0, forth(samples[1:]) - centre)
            error = np.sqrt((groups - 1) / groups * (moves**2).sum(axis=0) + other_variance)
            error = np.where(np.isfinite(value + error) & (self.groups > 1), error, np.nan)
            reach = stdtrit(groups - 1, 0.975) * error
            return Estimate(value, back(centre - reach), back(centre + reach), error)

    def deviation(self, variance: Floats) -> Estimate:
        return self(np.sqrt(variance), "log")

    def signed_deviation(self, variance: Floats, other_variance: Floats | float = 0.0) -> Estimate:
        """Of a difference of variances, which may be negative."""
        roots = self(variance, "linear", other_variance).mapped(signed_root)
        return SignedRoot(**vars(roots))


def membership(group: Integers, groups: int) -> csr_array:
    """The matrix that sums rows by group."""
    rows = np.arange(len(group))
    return csr_array((np.ones(len(group)), (group, rows)), shape=(groups, len(group)))


def samples_of(group_sums: Floats) -> Floats:
    total = group_sums.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - group_sums])


def jackknife_variance(samples: Floats) -> Floats:
    groups = max(len(samples) - 1, 1)
    return (groups - 1) / groups * ((samples[1:] - samples[0]) ** 2).sum(axis=0)


def ratio(top: Floats | Integers, bottom: Floats | Integers) -> Floats:
    """NaN where ``bottom`` is not above zero."""
    return top / np.where(bottom > 0, bottom, np.nan)


def mean_of_known(values: Floats | Booleans, axis: int = 0) -> Floats:
    """As ``numpy.nanmean``, but silent where there is nothing to average."""
    return ratio(np.nansum(values, axis, dtype=float), np.isfinite(values).sum(axis))


def signed_root(variance: Floats) -> Floats:
    """A negative variance shows as a negative deviation, and is not hidden."""
    return np.sign(variance) * np.sqrt(np.abs(variance))
