"""The errors of a sonde's being elsewhere and at another time, for the rows of a selection."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.statistics.error_terms.persistence import (
    FEWEST_PAIRS,
    HOUR,
    Persistence,
    Series,
    anomalies,
)
from sondeval.statistics.error_terms.smoothness import OwnLags, growth, nearest_lag
from sondeval.statistics.error_terms.structure import Structure, fit_structure, overpasses
from sondeval.statistics.error_terms.weather import Weather
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    Launches,
    Variance,
    mean_of_known,
    ratio,
)
from sondeval.statistics.pairs.subsets import rows_by
from sondeval.text import counted

#: In seconds: a pair so near in time has no error in time.
_AT_ONCE = 30.0
#: In ln τ: lags are rounded to this.
_LAG_STEP = 0.05
#: Of a level's pairs: the error in time must be known for so many.
_MOSTLY = 0.9
#: The factor by which the variance of a like climate may differ from a site's own.
_UNLIKE = 2.5
_OWN_CLASSES, _LAUNCHES_IN_A_CLASS = 4, 10
_MOST_FORGOTTEN = 0.7


@dataclass(frozen=True, eq=False)
class _Spell:
    """Rows of one climate, whose lags have one sign and are nearest to one ``lag`` of the flights.

    ``share`` is each row's change over the flights' at that lag.
    """

    fit: Persistence
    lag: int
    backwards: bool
    rows: Integers
    share: Floats

    @cached_property
    def forgetting(self) -> Floats:
        return self.fit.forgetting(self.lag, backwards=self.backwards)

    @property
    def applied(self) -> Floats:
        """The share of I − B that is used. More than all of it would overshoot the mean."""
        return np.minimum(self.share, 1)


class InTime:
    """The air's change between each launch and its overpass, seen through the ``kernel``.

    ``difference`` is retrieved minus reference, NaN where a pair does not count, and ``sonde`` the
    sonde's variance through the kernel. Like all else here, they are of the chosen rows alone.
    """

    def __init__(
        self,
        pairs: Pairs,
        rows: Booleans,
        weather: Weather,
        kernel: Floats,
        difference: Floats,
        sonde: Floats,
    ) -> None:
        self._weather, self._kernel, self._used = weather, kernel, np.isfinite(difference)
        self._offset, self._fit = pairs.fact("time_offset", "duration")[rows], weather.fit[rows]
        self._site, self._time = weather.sites.index[rows], np.nan_to_num(pairs.time[rows])
        self._spells: list[_Spell] = []
        apart, launch = np.abs(self._offset) > _AT_ONCE, pairs.launch[rows]
        #: Each pair's own variance, by level.
        self.by_row = np.full(difference.shape, np.nan, "f4")
        self.by_row[np.abs(self._offset) <= _AT_ONCE] = 0
        sampling, doubt = np.zeros((2, 2, len(kernel)))
        for number, these in rows_by(np.where(apart, self._fit, -1)).items():
            if number >= 0:
                found = self._fill(number, these, difference[these], sonde[these], launch[these])
                # Sites have flights of their own, but the same reasons may mislead at them all.
                sampling, doubt = np.hypot(sampling, found[0]), doubt + found[1]
        known = self._used & np.isfinite(self.by_row)
        self._count = known.sum(axis=0)
        mean = mean_of_known(np.where(known, self.by_row, np.nan))
        reach = np.nan_to_num(ratio(np.hypot(sampling, doubt), self._count))
        #: The diagonal of A (2 S(0) − S(τ) − S(τ)ᵀ) Aᵀ: the error of taking the flight as it is.
        self.change = replace(Variance.of(mean), reach=reach).where(
            self._count >= np.maximum(_MOSTLY * self._used.sum(axis=0), 1)
        )

    def _fill(
        self, number: int, rows: Integers, difference: Floats, sonde: Floats, launch: Integers
    ) -> Floats:
        """One climate's rows. Gives how far their sum may be off, by sampling and by smoothness."""
        fit, lag = self._weather.fits[number], np.abs(self._offset[rows])
        changes = fit.changes(self._kernel)
        # Each level has an equal say in the smoothness.
        weight = np.nan_to_num(ratio(1.0 * fit.levels, changes[0, 0])) / fit.levels.sum()
        _, kind = np.unique(np.round(np.log(lag) / _LAG_STEP), return_inverse=True)
        wanted = np.bincount(kind, lag) / np.bincount(kind)
        shares: Floats = np.ones((3, len(wanted)))
        if (changes @ weight > 0).all():
            stated = 2 * mean_of_known(mean_of_known(sonde) * np.where(weight, weight, np.nan))
            own = _own_lags(lag, launch, difference, weight)
            shares = growth(fit.lags, changes @ weight, stated * (weight > 0).sum(), wanted, own)
        if self._weather.borrowed[number]:
            shares *= np.array([1, 1 / _UNLIKE, _UNLIKE])[:, None]
        nearest, shares = nearest_lag(fit.lags, wanted)[kind], shares[:, kind]
        self.by_row[rows] = np.where(fit.levels, shares[0, :, None] * changes[0, nearest], np.nan)
        sums = np.zeros((3, len(changes), len(weight)))
        for key, these in rows_by(2 * nearest + (self._offset[rows] < 0)).items():
            self._spells.append(_Spell(fit, key // 2, bool(key % 2), rows[these], shares[0, these]))
            sums += (shares[:, these] @ self._used[rows[these]])[:, None] * changes[:, key // 2]
        found, (middle, low, high) = fit.estimator(sums[0], "log"), sums[:, 0]
        reaches = [[middle - found.lower, found.upper - middle], [middle - low, high - middle]]
        return np.nan_to_num(reaches) * fit.levels

    def departures(self, reference: Floats) -> Floats:
        """xs − x̄, from each site's seasonal cycle; zero where that is unknown."""
        return np.nan_to_num(anomalies(Series(self._site, self._time, reference)))

    def foreseen(self, departures: Floats) -> Floats:
        """(B − I)(xs − x̄): the change that is to be expected of each flight."""
        change = np.zeros_like(departures)
        for one in self._spells:
            change[one.rows] = -one.applied[:, None] * (departures[one.rows] @ one.forgetting.T)
        return change

    def _mean(self, sums: Iterator[Floats]) -> Floats:
        """Over the rows, from each spell's sum."""
        count = max(np.isfinite(self.by_row).any(axis=1).sum(), 1)
        return sum(sums, np.zeros_like(self._kernel)) / count

    @cached_property
    def regression(self) -> Floats:
        """The mean of B(τ)."""
        lost = self._mean(one.applied.sum() * one.forgetting for one in self._spells)
        return np.eye(len(lost)) - lost

    @cached_property
    def _matrices(self) -> Floats:
        """The means of the change, and of Sξ = S(0) − B S(0) Bᵀ, through the kernel."""

        def foreseen(one: _Spell) -> Floats:
            part = one.forgetting @ one.fit.modes
            return (one.applied * (2 * one.share - one.applied)).sum() * part @ part.T

        change = self._mean(one.share.sum() * one.fit.change(one.lag) for one in self._spells)
        error = change - self._mean(map(foreseen, self._spells))
        return self._kernel @ np.array([change, error]) @ self._kernel.T

    @property
    def error_matrix(self) -> Floats:
        """A Sξ Aᵀ."""
        return self._matrices[1]

    @property
    def error(self) -> Variance:
        """Its diagonal."""
        change, error = np.diagonal(self._matrices, 0, 1, 2)
        left = np.nan_to_num(ratio(error, change), nan=1)
        return Variance(left * self.change.samples, self.change.reach, self.change.bounds)

    def felt(self, launches: Launches, difference: Floats, departures: Floats) -> Floats:
        """Samples of the share of the change that shows against a product with no kernel.

        The variance of x̂ − xs is that of the product's own error, plus 2 diag A (S(0) − S(τ)).
        That term is 2 cov(x̂, w), with w = (S(τ)⁻¹ S(0) − I)ᵀ (xs − x̄), and the whole change is the
        same of B xs. So the pairs themselves measure the share, and no kernel is fitted.
        """
        probe, expected = np.zeros((2, *departures.shape))
        for one in self._spells:
            loss, modes = one.fit.loss(one.lag, backwards=one.backwards), one.fit.modes
            # A mode that is all but forgotten would blow up the inverse.
            applied = min(one.applied.mean(), _MOST_FORGOTTEN / np.diag(loss).max(initial=0.1))
            kept = np.eye(len(loss)) - applied * loss
            scores = departures[one.rows] @ one.fit.inverse.T
            probe[one.rows] = one.share[:, None] * (scores @ np.linalg.pinv(kept) @ loss @ modes.T)
            expected[one.rows] = scores @ kept.T @ modes.T
        probe[~self._used] = np.nan
        seen = departures + difference - mean_of_known(difference)
        share = ratio(launches.sums(seen * probe), launches.sums(expected * probe))
        return np.where(self.change.value == 0, 0, share)

    def scaled(self, share: Floats) -> Variance:
        """The change, times the samples of a ``share``."""
        reach = np.nan_to_num(np.abs(share[0])) * self.change.reach
        return Variance(share * self.change.samples, reach, self.change.bounds)

    def statements(self) -> list[str]:
        if np.isnan(self._offset).all():
            return ["The error in time is unknown: the pairs give no time_offset."]
        said, names = [], self._weather.sites.names
        apart = (np.abs(self._offset) > _AT_ONCE) & self._used.any(axis=1)

        def at(rows: Booleans) -> str:
            chosen = [names[site] for site in np.unique(self._site[rows])]
            named = all(chosen) and len(chosen) <= 3
            return f"at {', '.join(chosen) if named else counted(len(chosen), 'site')}"

        if (lacking := apart & (self._fit < 0)).any():
            said.append(
                f"Too few cases for the error in time {at(lacking)}: it needs {FEWEST_PAIRS} pairs "
                "of flights, equally far apart and under three days, from there or from a like "
                "climate."
            )
        if (lent := apart & np.append(self._weather.borrowed, False)[self._fit]).any():
            said.append(
                f"The error in time {at(lent)} is borrowed from sites of a like latitude, and its "
                "interval is wider for that."
            )
        count = sum(len(one.rows) for one in self._spells)
        flights = sum(len(one.rows) * one.fit.lags[one.lag] for one in self._spells)
        own = sum(np.abs(self._offset[one.rows]).sum() for one in self._spells)
        if own < flights / 2:
            said.append(
                f"The error in time is extrapolated: the flights are {flights / count / HOUR:.1f} "
                f"h apart and the pairs {own / count / HOUR:.1f} h. Its interval holds the doubt "
                "of how smoothly the air changes."
            )
        return said


def _own_lags(lag: Floats, launch: Integers, difference: Floats, weight: Floats) -> OwnLags | None:
    """None unless the pairs' lags differ enough to show a growth of their own."""
    squares = weight * (difference - mean_of_known(difference)) ** 2
    each = mean_of_known(squares[:, weight > 0], axis=1) * (weight > 0).sum()
    known = np.isfinite(each)
    _, number = np.unique(launch[known], return_inverse=True)
    count = np.bincount(number)
    classes = min(len(count) // _LAUNCHES_IN_A_CLASS, _OWN_CLASSES)
    if classes < 2:
        return None
    lags, values = (np.bincount(number, one[known]) / count for one in (lag, each))
    parts = np.array_split(np.argsort(lags, kind="stable"), classes)
    middles = np.array([np.mean(lags[part] ** 1.5) ** (2 / 3) for part in parts])
    error = np.array([values[part].std(ddof=1) / len(part) ** 0.5 for part in parts])
    if middles[-1] < 1.5 * middles[0] or not error.all():
        return None
    return OwnLags(middles, np.array([values[part].mean() for part in parts]), error)


@dataclass(frozen=True, eq=False)
class InSpace:
    """``distance`` is each row's from its sonde."""

    structure: Structure
    distance: Floats

    @classmethod
    def of(cls, pairs: Pairs, rows: Booleans, retrieved: Floats, launches: Launches) -> "InSpace":
        """``retrieved`` and ``launches`` are of the rows alone."""
        place = pairs.fact("latitude")[rows], pairs.fact("longitude")[rows]
        structure = fit_structure(retrieved, overpasses(pairs)[rows], *place, launches)
        return cls(structure, pairs.fact("distance", "height")[rows])

    def _where_enough(self, variance: Variance) -> Variance:
        enough = self.structure.estimate.launches >= FEWEST_LAUNCHES
        return variance.where(enough & np.isfinite(variance.samples).all(axis=0))

    @cached_property
    def noise(self) -> Variance:
        return self._where_enough(self.structure.noise)

    @cached_property
    def error(self) -> Variance:
        if len(self.distance) and (self.distance == 0).all():
            return Variance.of(np.zeros_like(self.noise.samples))
        return self._where_enough(self.structure.spatial(self.distance))

    @property
    def by_row(self) -> Floats:
        growth = self.structure.growth(self.distance)[0]
        return np.outer(
            np.nan_to_num(ratio(growth, mean_of_known(growth)), nan=1), self.error.value
        )

    def statements(self) -> list[str]:
        if np.isnan(self.noise.value).all():
            return [
                f"Too few cases for the structure function: it needs {FEWEST_LAUNCHES} launches "
                "with several footprints each, whose positions are given."
            ]
        if np.isnan(self.error.value).all():
            return ["The spatial error is unknown: the pairs give no distance."]
        return []
