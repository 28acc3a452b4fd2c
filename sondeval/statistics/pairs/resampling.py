"""Confidence intervals by the jackknife over launches, since footprints share a sonde."""

from collections.abc import Callable, Mapping, Sequence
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
#: However long the weather lasts, the blocks count as so many independent ones.
_FEWEST_INDEPENDENT = 2.5
#: A sample that lacks the rare large errors shows both too small a variance and too little doubt
#: of it. So the interval of a variance reaches this much further up than down.
_UNSEEN_TAIL = 1.25
_FURTHEST_UP = 5.0
#: In seconds: about how long one spell of weather lasts.
_SPELL = 4 * 86400.0
#: In spells: no correlation is believed to last longer.
_LONGEST_REGIME = 4
#: Standard deviations to either end of a 95 % interval.
REACH = 1.96
_NORMAL_DEVIATIONS = 1.4826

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

    def widened(self, uncertainty: Floats) -> "Estimate":
        """With an independent standard ``uncertainty``. NaN adds nothing."""
        reach = REACH * np.nan_to_num(uncertainty)
        lower = self.value - np.hypot(self.value - self.lower, reach)
        return replace(
            self, lower=lower, upper=self.value + np.hypot(self.upper - self.value, reach)
        )

    def spanning(self, others: Sequence["Estimate"]) -> "Estimate":
        """With an interval that holds those of the ``others`` too."""
        lower, upper = (
            pick.reduce([getattr(one, end) for one in (self, *others)])
            for end, pick in (("lower", np.fmin), ("upper", np.fmax))
        )
        return replace(self, lower=lower + 0 * self.lower, upper=upper + 0 * self.upper)


class SignedRoot(Estimate):
    """A deviation that is negative where the estimate of its variance is."""


@dataclass(frozen=True, eq=False)
class Variance:
    """Samples of a variance by level, with the doubts that resampling the launches cannot show.

    Each doubt is (2, level): how far down and how far up the truth may lie. A ``reach`` holds it
    95 times in 100, so reaches add in quadrature. ``bounds`` may be met, so they add in full.
    """

    samples: Floats
    reach: Floats
    bounds: Floats

    @classmethod
    def of(
        cls, samples: Floats, *, down: Floats | float = 0.0, up: Floats | float = 0.0
    ) -> "Variance":
        """``down`` and ``up`` are its bounds."""
        samples = np.atleast_2d(samples)
        none = np.zeros((2, samples.shape[1]))
        return cls(samples, none, np.nan_to_num(np.array([none[0] + down, none[1] + up])))

    @property
    def value(self) -> Floats:
        return self.samples[0]

    def where(self, known: Booleans) -> "Variance":
        return replace(self, samples=np.where(known, self.samples, np.nan))

    def or_up_to(self, most: Floats | float) -> "Variance":
        """Where it is unknown it counts as nothing, yet may be as much as ``most``."""
        known = np.isfinite(self.samples).all(axis=0)
        kept = Variance(*(np.where(known, np.nan_to_num(part), 0) for part in vars(self).values()))
        return kept + Variance.of(0 * kept.value, up=np.where(known, 0, most))

    def __add__(self, other: "Variance") -> "Variance":
        reach = np.hypot(self.reach, other.reach)
        return Variance(self.samples + other.samples, reach, self.bounds + other.bounds)

    def __sub__(self, other: "Variance") -> "Variance":
        return self + Variance(-other.samples, other.reach[::-1], other.bounds[::-1])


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
        self.spells = 0.0
        if time is not None and len(time) and np.isfinite(time).all():
            self.spells = spells_in(time)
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
        groups = (self.group_sums(values, np.isfinite) > 0).sum(axis=0)
        return Jackknife(self.having(values), groups, self.spells)


@dataclass(frozen=True, eq=False)
class Jackknife:
    """Turns samples into an estimate, given the launches and groups behind each column.

    ``spells`` counts the spells of weather that the groups span, if they are in order of time.
    They may then share their weather, which the interval allows for.
    """

    launches: Integers
    groups: Integers
    spells: float = 0.0

    def __call__(self, samples: Floats, scale: Scale = "linear") -> Estimate:
        """Student's interval about the first sample."""
        forth, back = _SCALES[scale]
        groups = np.maximum(self.groups, 2)
        value = np.where(self.launches >= FEWEST_LAUNCHES, samples[0], np.nan)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            centre = forth(value)
            moves = np.where(samples[1:] == value, 0, forth(samples[1:]) - centre)
            error = np.sqrt((groups - 1) / groups * (moves**2).sum(axis=0))
            if self.spells:
                error *= _lasting(moves, self.spells)
            error = np.where(np.isfinite(value + error) & (self.groups > 1), error, np.nan)
            reach = stdtrit(groups - 1, 0.975) * error
            up = reach if scale == "linear" else _UNSEEN_TAIL * reach + self._unseen(moves)
            if scale == "log":  # one wild launch must not send the upper end to infinity
                up = np.minimum(up, np.maximum(reach, np.log(_FURTHEST_UP)))
            return Estimate(value, back(centre - reach), back(centre + up), error)

    def _unseen(self, moves: Floats) -> Floats | float:
        """How far a variance may fall short, because the mean has taken up some of the weather.

        The jackknife's estimate of that bias holds for independent groups. Here it is scaled from
        the groups to the spells, and doubled for its own doubt.
        """
        if not self.spells:
            return 0.0
        return -2 * moves.sum(axis=0).clip(None, 0) * (self.groups - 1) / self.spells

    def deviation(self, variance: Floats) -> Estimate:
        return self(np.sqrt(variance), "log")

    def signed_deviation(self, variance: Variance | Floats) -> Estimate:
        """Of a difference of variances, which may be negative."""
        if not isinstance(variance, Variance):
            variance = Variance.of(variance)
        found = self(variance.samples)
        down = found.value - found.lower
        # As on a logarithmic scale, as far as that still has a meaning near zero.
        scale = np.maximum(np.maximum(found.value, down), 1e-300)
        unseen = self._unseen(variance.samples[1:] - variance.samples[0])
        up = scale * np.expm1(np.minimum((_UNSEEN_TAIL * down + unseen) / scale, 3))
        down, up = np.hypot([down, up], variance.reach) + variance.bounds
        ends = replace(found, lower=found.value - down, upper=found.value + up)
        return SignedRoot(**vars(ends.mapped(signed_root)))

    def median(self, launches: Launches, values: Floats) -> Estimate:
        """A jackknife fails for a median, but not for the share below it (Woodruff 1952)."""
        ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)
        if not len(ordered):
            return self(np.full((1, len(count)), np.nan))

        def quantile(share: Floats) -> Floats:
            place = np.nan_to_num(share).clip(0, 1) * np.maximum(count - 1, 0)
            below, above = (
                ordered[end(place).astype(int), np.arange(len(count))].astype(float)
                for end in (np.floor, np.ceil)
            )
            return np.where(np.isnan(share), np.nan, below + (above - below) * (place % 1))

        middle = quantile(np.full(len(count), 0.5))
        below = launches.sums(values, lambda part: 1.0 * (part <= middle))
        share = self(ratio(below, launches.sums(values, np.isfinite)))
        return share.mapped(lambda end: quantile(0.5 + end - share.value))

    def robust_deviation(self, launches: Launches, values: Floats, median: Estimate) -> Estimate:
        """The median absolute deviation, scaled to be σ if the ``values`` are normal.

        Their own ``median`` has taken up some of the weather, so its doubt adds to the upper end.
        """
        spread = self.median(launches, np.abs(values - median.value.astype("f4")))
        spread = spread.mapped(lambda end: _NORMAL_DEVIATIONS * end)
        return replace(spread, upper=np.hypot(spread.upper, (median.upper - median.lower) / 2))


def spells_in(time: Floats) -> float:
    """A pause counts as one spell at most."""
    return 1 + float(np.minimum(np.diff(np.sort(time)) / _SPELL, 1).sum())


def _lasting(moves: Floats, spells: float) -> float:
    """How much larger an error is than it seems, where each block resembles the one before.

    The blocks are taken as a Markov series, whose correlation is the mean of all the columns'.
    Sites that take turns hide it from one short block to the next, but its square shows two on.
    """
    count = len(moves)
    if count < FEWEST_LAUNCHES:
        return 1.0
    centred = moves - moves.mean(axis=0)
    products = np.array([(centred[lag:] * centred[:-lag]).sum(axis=0) for lag in (1, 2)])
    each = ratio(products, (centred**2).sum(axis=0))
    first, second = np.nan_to_num(mean_of_known(each, axis=1), nan=-1)
    measured = max(first, np.sqrt(second)) if second > 0 and 2 * spells < count else first
    # A short series shows too little of its correlation (Kendall 1954).
    correlation = np.clip(measured + (1 + 3 * measured) / count, 0, 1)
    fewest = min(max(spells / _LONGEST_REGIME, _FEWEST_INDEPENDENT), count)
    independent = max(count * (1 - correlation) / (1 + correlation), fewest)
    return float(np.sqrt((count - 1) / (independent - 1)))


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
