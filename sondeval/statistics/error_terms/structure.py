"""Retrieval noise and the spatial error, from the footprints of one overpass.

Pougatchev et al. (2009), eqs. 15 and 16, and the screen of section 3.1.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.geometry import distance_km
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import (
    Jackknife,
    Launches,
    Variance,
    jackknife_variance,
    mean_of_known,
    membership,
    ratio,
    samples_of,
)

DISTANCE_CLASSES = 8

_OVERPASS_S = 600.0
_MOST_FOOTPRINTS = 40
_SCREENED_LAYERS = ((700.0, 980.0), (50.0, 700.0))  # hPa
_SCREEN = 3.0
_OVERPASSES_FOR_A_SITE = 10
#: From rougher than turbulence, whose exponent is 2/3, to a smooth slope.
_EXPONENTS = np.array([0.55, 2 / 3, 0.8, 1.0, 1.2, 1.45, 1.7, 2.0])
#: Standard errors by which an exponent must fit worse than the best to be ruled out.
_RULED_OUT = 2.0
_PAIRS_AT_ONCE = 5000


def overpasses(pairs: Pairs) -> Integers:
    """A number for the footprints that share a launch, and a time to within minutes."""
    time = np.nan_to_num(pairs.time)
    order = np.lexsort((time, pairs.launch))
    starts = (np.diff(pairs.launch[order]) != 0) | (np.diff(time[order]) > _OVERPASS_S)
    number = np.empty(pairs.count, int)
    number[order] = np.append(0, np.cumsum(starts))
    return number


def repeatable(overpass: Integers, site: Integers, retrieved: Floats, pressure: Floats) -> Booleans:
    """False for an overpass whose footprints differ over three times as much as is usual there."""
    _, first, number = np.unique(overpass, return_index=True, return_inverse=True)
    members, known = membership(number, len(first)), np.isfinite(retrieved)
    count = members @ known
    centred = np.nan_to_num(retrieved - ratio(members @ np.nan_to_num(retrieved), count)[number])
    spread = np.sqrt(ratio(members @ centred**2, count - 1))
    layers = [(pressure > top) & (pressure <= bottom) for top, bottom in _SCREENED_LAYERS]
    table = np.transpose([mean_of_known(spread[:, layer], axis=1) for layer in layers])
    sites = membership(site[first], site.max() + 1)
    seen = sites @ np.isfinite(table)
    usual = ratio(sites @ np.nan_to_num(table), seen)
    usual = np.where(seen >= _OVERPASSES_FOR_A_SITE, usual, mean_of_known(table))
    return ~np.any((table > _SCREEN * usual[site[first]])[number], axis=1).ravel()


@dataclass(frozen=True, eq=False)
class Structure:
    """D(d) = 2 Sn + b dᵖ, with d in units of ``reach`` km, for each exponent that the data allow.

    The likeliest of the ``exponents`` is first. ``coefficients`` are the diagonal's, as (exponent,
    term, sample, level); ``matrices`` is the likeliest's whole, as (term, level, level).
    ``binned`` is the measured diagonal, as (distance class, level).
    """

    reach: float
    exponents: Floats
    coefficients: Floats
    matrices: Floats
    distance: Floats
    binned: Floats
    estimate: Jackknife

    @property
    def noise(self) -> Variance:
        return _over_exponents(self.coefficients[:, 0] / 2)

    def growth(self, distance: Floats) -> Floats:
        """dᵖ, as (exponent, distance)."""
        return (distance.clip(0) / self.reach) ** self.exponents[:, None]

    def spatial(self, distance: Floats) -> Variance:
        """The diagonal of Sξ(d), as a mean over the footprints' ``distance``."""
        growth = mean_of_known(self.growth(distance), axis=1)
        return _over_exponents(growth[:, None, None] * self.coefficients[:, 1])

    def spatial_matrix(self, distance: Floats) -> Floats:
        return mean_of_known(self.growth(distance)[0]) * self.matrices[1]


def _over_exponents(samples: Floats) -> Variance:
    """The likeliest's samples, reaching to the others' values."""
    shifts = np.nan_to_num(samples[:, 0] - samples[0, 0])
    return replace(Variance.of(samples[0]), reach=np.abs([shifts.min(axis=0), shifts.max(axis=0)]))


def fit_structure(
    retrieved: Floats, overpass: Integers, latitude: Floats, longitude: Floats, launches: Launches
) -> Structure:
    """Least squares, in which each overpass weighs the same. NaN where nothing can be fitted."""
    size = retrieved.shape[1]
    usable = np.isfinite(latitude + longitude) & np.isfinite(retrieved).any(axis=1)
    one, other, weight = _neighbours(overpass, np.flatnonzero(usable))
    apart = distance_km(latitude[one], longitude[one], latitude[other], longitude[other])
    reach = float(apart.max(initial=1e-3))
    kind = np.minimum(apart / reach * DISTANCE_CLASSES, DISTANCE_CLASSES - 1).astype(int)

    def steps() -> Iterator[tuple[slice, Floats, Floats]]:
        for start in range(0, len(one), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            step = retrieved[one[part]].astype(float) - retrieved[other[part]]
            yield part, np.nan_to_num(step), np.isfinite(step).astype(float)

    sums = np.zeros((5, len(_EXPONENTS), launches.groups, size))
    bins, has_pair = np.zeros((3, DISTANCE_CLASSES, size)), np.full(retrieved.shape, np.nan, "f4")
    for part, step, known in steps():
        groups = membership(launches.group[one[part]], launches.groups) * weight[part]
        squares = step**2
        for index, exponent in enumerate(_EXPONENTS):
            growth = (apart[part, None] / reach) ** exponent
            terms = known, growth * known, growth**2 * known, squares, growth * squares
            sums[:, index] += [groups @ term for term in terms]
        within = membership(kind[part], DISTANCE_CLASSES) * weight[part]
        bins += within @ known, within @ squares, within @ (apart[part, None] * known)
        pair, level = np.nonzero(known)
        has_pair[one[part][pair], level] = 1
    samples = np.moveaxis(samples_of(np.moveaxis(sums, 2, 0)), 0, 2)
    lines = _line(*samples)
    allowed = _allowed(lines, samples)
    whole = np.zeros((5, size, size))
    for part, step, known in steps():
        powers = (apart[part] / reach) ** (_EXPONENTS[allowed[0]] * np.arange(3)[:, None])
        powers *= weight[part]
        whole[:3] += [(known.T * power) @ known for power in powers]
        whole[3:] += [(step.T * power) @ step for power in powers[:2]]
    return Structure(
        reach,
        _EXPONENTS[allowed],
        np.moveaxis(lines, 0, 1)[allowed],
        _line(*whole),
        ratio(bins[2].sum(axis=1), bins[0].sum(axis=1)),
        ratio(bins[1], bins[0]),
        launches.estimator(has_pair),
    )


def _neighbours(overpass: Integers, rows: Integers) -> tuple[Integers, Integers, Floats]:
    """Every two of the ``rows`` in one overpass, and their share of it."""
    rows = rows[np.argsort(overpass[rows], kind="stable")]
    place = np.arange(len(rows)) - np.searchsorted(overpass[rows], overpass[rows])
    rows, place = rows[place < _MOST_FOOTPRINTS], place[place < _MOST_FOOTPRINTS]
    later = [np.flatnonzero(place >= step) for step in range(1, _MOST_FOOTPRINTS)]
    one = rows[np.concatenate([at - step for step, at in enumerate(later, start=1)])]
    return one, rows[np.concatenate(later)], 1 / np.bincount(overpass[one])[overpass[one]]


def _line(count: Floats, x: Floats, xx: Floats, y: Floats, xy: Floats) -> Floats:
    """The intercept and the slope, from sums. A line needs distances that differ."""
    spread = count * xx - x**2
    slope = ratio(count * xy - x * y, np.where(spread > 1e-6 * count * xx + 1e-12, spread, 0))
    return np.array([ratio(y - slope * x, count), slope])


def _allowed(lines: Floats, sums: Floats) -> Integers:
    """The exponents that the levels together do not rule out, with the likeliest first."""
    count, _, _, y, xy = sums
    explained = ratio(ratio(lines[0] * y + lines[1] * xy, count), ratio(y, count)[:1, :1] ** 2)
    explained = explained[:, :, np.isfinite(explained).all(axis=(0, 1))].sum(axis=2).T
    worse = explained[:, [explained[0].argmax()]] - explained
    score = np.nan_to_num(ratio(worse[0], np.sqrt(jackknife_variance(worse))))
    allowed, first = np.flatnonzero(score < _RULED_OUT), int(explained[0].argmax())
    if len(allowed) > len(_EXPONENTS) / 2:  # the best is then mostly chance, so the middle is safer
        likelihood = np.cumsum(np.exp(-(score**2) / 2))
        first = int(np.searchsorted(likelihood, likelihood[-1] / 2))
    return np.array([first, *allowed[allowed != first]])
