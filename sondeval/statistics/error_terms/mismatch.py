"""The errors of a sonde's being elsewhere and at another time, for the rows of a selection."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.statistics.error_terms.persistence import (
    FEWEST_PAIRS,
    HOUR,
    Persistence,
    Persistences,
    Series,
    fit_persistence,
    series_of,
)
from sondeval.statistics.error_terms.structure import Structure, fit_structure, overpasses
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import FEWEST_LAUNCHES, Jackknife, Launches
from sondeval.statistics.results import Extras

_LAG_CLASSES = 12


def sites_of(pairs: Pairs) -> Integers:
    labels = pairs.labels("site")
    return np.zeros(pairs.count, int) if labels is None else labels.index


def persistence_for(
    pairs: Pairs, references: Floats, extras: Extras, *, percent: bool = False
) -> Persistences | None:
    """From the series that was given, else from the pairs' own ``references``."""
    if extras.series:
        series = series_of(extras.series, pairs.quantity, pairs.pressure, percent=percent)
    else:
        launched = pairs.time - np.nan_to_num(pairs.fact("time_offset", "duration"))
        rows = np.unique(pairs.launch, return_index=True)[1]
        rows = rows[np.isfinite(launched[rows])]
        series = Series(sites_of(pairs)[rows], launched[rows], references[rows].astype(float))
    return fit_persistence(series)


@dataclass(frozen=True, eq=False)
class InTime:
    """``lags`` are those of classes of the rows, and ``kind`` is each row's class, or −1."""

    fits: Persistences | None
    lags: Floats
    kind: Integers

    @classmethod
    def of(cls, pairs: Pairs, rows: Booleans, fits: Persistences | None) -> "InTime":
        offset = pairs.fact("time_offset", "duration")[rows]
        known, kind = np.isfinite(offset), np.full(len(offset), -1)
        if not known.any():
            return cls(None, np.zeros(0), kind)
        edges = np.quantile(offset[known], np.arange(1, _LAG_CLASSES) / _LAG_CLASSES)
        classes = np.digitize(offset[known], np.sort(np.append(edges, 0)))
        kind[known] = np.unique(classes, return_inverse=True)[1]
        return cls(fits, np.bincount(kind[known], offset[known]) / np.bincount(kind[known]), kind)

    def mean(self, matrix: Callable[[Persistence, float], Floats], kernel: Floats) -> Floats:
        """Samples of A M Aᵀ, with M the mean over the rows; one sample of NaN without a series."""
        if self.fits is None:
            return np.full((1, *kernel.shape), np.nan)
        share = np.bincount(self.kind[self.kind >= 0]) / (self.kind >= 0).sum()
        means = [
            np.tensordot(share, [matrix(fit, lag) for lag in self.lags], 1)
            for fit in self.fits.samples
        ]
        return kernel @ np.array(means) @ kernel.T

    def estimator(self, enough: Booleans) -> Jackknife:
        """For samples from :meth:`mean`, at the levels that have ``enough`` pairs."""
        if self.fits is None:
            return Jackknife(np.zeros(len(enough), int), np.zeros(len(enough), int))
        flights = self.fits.flights * (enough & self.fits.whole.levels)
        return Jackknife(flights, np.full(len(enough), len(self.fits.samples) - 1))

    def statements(self) -> list[str]:
        if not len(self.lags):
            return ["The error in time is unknown: the pairs give no time_offset."]
        if self.fits is None:
            return [
                f"Too few cases for the error in time: it needs {FEWEST_PAIRS} pairs of flights "
                "from one site, equally far apart and under three days."
            ]
        shortest, usual = self.fits.whole.lags[0], np.abs(self.lags)[self.kind[self.kind >= 0]]
        if usual.mean() > shortest / 2:
            return []
        return [
            f"The error in time is extrapolated: the flights are {shortest / HOUR:.1f} h apart and "
            f"the pairs {usual.mean() / HOUR:.1f} h, and each mode is taken to decay exponentially."
        ]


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

    def _where_enough(self, samples: Floats) -> Floats:
        enough = self.structure.estimate.launches >= FEWEST_LAUNCHES
        return np.where(enough & np.isfinite(samples).all(axis=0), samples, np.nan)

    @property
    def noise(self) -> Floats:
        return self._where_enough(self.structure.noise)

    @property
    def error(self) -> Floats:
        return self._where_enough(self.structure.spatial(self.distance))

    def statements(self) -> list[str]:
        if np.isnan(self.noise).all():
            return [
                f"Too few cases for the structure function: it needs {FEWEST_LAUNCHES} launches "
                "with several footprints each, whose positions are given."
            ]
        if np.isnan(self.error).all():
            return ["The spatial error is unknown: the pairs give no distance."]
        return []
