"""Retrieval noise and the spatial error, from the footprints of one overpass.

Pougatchev et al. (2009), eqs. 15 and 16, and the screen of section 3.1.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.geometry import distance_km
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import (
    Jackknife,
    Launches,
    mean_of_known,
    ratio,
    samples_of,
)

DISTANCE_CLASSES = 8

_OVERPASS_S = 600.0
_MOST_FOOTPRINTS = 40
_SCREENED_LAYERS = ((700.0, 980.0), (50.0, 700.0))  # hPa
_SCREEN = 3.0
_POWERS = np.arange(3)


def overpasses(pairs: Pairs) -> Integers:
    """A number for the footprints that share a launch, and a time to within minutes."""
    time = np.nan_to_num(pairs.time)
    order = np.lexsort((time, pairs.launch))
    starts = (np.diff(pairs.launch[order]) != 0) | (np.diff(time[order]) > _OVERPASS_S)
    number = np.empty(pairs.count, int)
    number[order] = np.append(0, np.cumsum(starts))
    return number


def _several(overpass: Integers) -> Iterator[Integers]:
    order = np.argsort(overpass, kind="stable")
    _, starts, counts = np.unique(overpass[order], return_index=True, return_counts=True)
    for start, count in zip(starts[counts > 1], counts[counts > 1], strict=True):
        yield order[start : start + count]


def repeatable(overpass: Integers, retrieved: Floats, pressure: Floats) -> Booleans:
    """False for an overpass whose footprints differ over three times as much as is usual."""
    groups, spreads = list(_several(overpass)), []
    layers = [(pressure > top) & (pressure <= bottom) for top, bottom in _SCREENED_LAYERS]
    for rows in groups:
        values = retrieved[rows]
        squares = np.nansum((values - mean_of_known(values)) ** 2, axis=0)
        spread = np.sqrt(ratio(squares, np.isfinite(values).sum(axis=0) - 1))
        spreads.append([mean_of_known(spread[layer]) for layer in layers])
    table, passed = np.reshape(spreads, (-1, len(layers))), np.ones(len(overpass), bool)
    for index in np.flatnonzero((table > _SCREEN * mean_of_known(table)).any(axis=1)):
        passed[groups[index]] = False
    return passed


@dataclass(frozen=True, eq=False)
class Structure:
    """D(d) = 2 Sn + b d + c d², with d in units of ``reach`` km.

    ``coefficients`` is (sample, power, level), for the diagonal; ``matrices`` is the whole, as
    (power, level, level). ``binned`` is the measured diagonal, as (distance class, level).
    """

    reach: float
    coefficients: Floats
    matrices: Floats
    distance: Floats
    binned: Floats
    estimate: Jackknife

    @property
    def noise(self) -> Floats:
        return self.coefficients[:, 0] / 2

    def _mean_powers(self, distance: Floats) -> Floats:
        return mean_of_known((distance[:, None] / self.reach) ** _POWERS[1:])

    def spatial(self, distance: Floats) -> Floats:
        """Samples of the diagonal of Sξ(d), as a mean over the footprints' ``distance``."""
        return np.einsum("p,spl->sl", self._mean_powers(distance), self.coefficients[:, 1:])

    def spatial_matrix(self, distance: Floats) -> Floats:
        return np.tensordot(self._mean_powers(distance), self.matrices[1:], 1)


def fit_structure(
    retrieved: Floats, overpass: Integers, latitude: Floats, longitude: Floats, launches: Launches
) -> Structure:
    """Least squares, in which each overpass weighs the same. NaN where nothing can be fitted."""
    size = retrieved.shape[1]
    placed = np.flatnonzero(np.isfinite(latitude + longitude))
    groups = [placed[rows[:_MOST_FOOTPRINTS]] for rows in _several(overpass[placed])]

    def separations(rows: Integers) -> tuple[Integers, Integers, Floats]:
        one, other = (rows[index] for index in np.triu_indices(len(rows), 1))
        apart = distance_km(latitude[one], longitude[one], latitude[other], longitude[other])
        return one, other, apart

    reach = max([1e-3, *(float(separations(rows)[2].max()) for rows in groups)])
    moments, products = np.zeros((launches.groups, 5, size)), np.zeros((launches.groups, 3, size))
    all_moments, all_products = np.zeros((5, size, size)), np.zeros((3, size, size))
    bins, has_pair = np.zeros((3, DISTANCE_CLASSES, size)), np.full(retrieved.shape, np.nan, "f4")
    for rows in groups:
        one, other, apart = separations(rows)
        step = retrieved[one].astype(float) - retrieved[other]
        known = np.isfinite(step)
        step, group = np.nan_to_num(step), launches.group[rows[0]]
        weights = (apart / reach) ** np.arange(5)[:, None] / len(apart)
        moments[group] += weights @ known
        products[group] += weights[:3] @ step**2
        all_moments += (weights[:, None, :] * known.T) @ known.astype(float)
        all_products += (weights[:3, None, :] * step.T) @ step
        kind = np.minimum(apart / reach * DISTANCE_CLASSES, DISTANCE_CLASSES - 1).astype(int)
        within = (kind == np.arange(DISTANCE_CLASSES)[:, None]) / len(apart)
        bins += within @ known, within @ step**2, (within * apart) @ known
        has_pair[rows[0], known.any(axis=0)] = 1
    diagonal = _solved(*(np.moveaxis(samples_of(sums), 1, 0) for sums in (moments, products)))
    return Structure(
        reach,
        np.moveaxis(diagonal, 0, 1),
        _solved(all_moments, all_products),
        ratio(bins[2].sum(axis=1), bins[0].sum(axis=1)),
        ratio(bins[1], bins[0]),
        launches.estimator(has_pair),
    )


def _solved(moments: Floats, products: Floats) -> Floats:
    """From sums with the power first. A quadratic needs three distances that differ."""
    normal = np.moveaxis(moments[np.add.outer(_POWERS, _POWERS)], (0, 1), (-2, -1))
    spectrum = np.linalg.eigvalsh(normal)
    sound = spectrum[..., 0] > 1e-7 * np.abs(spectrum[..., -1]) + 1e-12
    normal = np.where(sound[..., None, None], normal, np.eye(3))
    solution = np.linalg.solve(normal, np.moveaxis(products, 0, -1)[..., None])[..., 0]
    return np.where(sound, np.moveaxis(solution, -1, 0), np.nan)
