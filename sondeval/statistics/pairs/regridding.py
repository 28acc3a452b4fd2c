"""From a sonde's levels to a retrieval's, keeping partial columns (Borger 2018, section 5.1)."""

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.pairs.curves import Curves, Cuts, mean_exponential

#: The price of a step in the correction, against that of a layer's misfit. With much less, real
#: humidity comes out as a zigzag.
_STIFFNESS = 0.03
_NEWTON_STEPS = 2


def regridded(curves: Curves, pressure: Floats, *, logarithmic: bool) -> Floats:
    """Each curve on the ascending ``pressure``, and NaN where it did not measure.

    The first step takes triangle-weighted means and undoes the triangles' overlap, so that a
    profile already on the grid is left as it is. The second adds the smooth correction that gives
    each layer its partial column: ∫ q dp of a ``logarithmic`` curve, else the thickness ∫ T d ln p.
    """
    cuts = curves.cut(np.log(pressure))
    active = cuts.measured[:, 1:] & cuts.measured[:, :-1]
    width = np.diff(cuts.position, axis=1)
    integral = cuts.integral()
    first = _triangle_fit(cuts, integral, active)
    if not logarithmic:
        misfit = integral / width - (first[:, 1:] + first[:, :-1]) / 2
        return np.where(cuts.measured, first + _correction(misfit, 0.5, active), np.nan)
    target, correction = cuts.column(), np.zeros_like(first)
    for _ in range(_NEWTON_STEPS):
        exponent = first + correction + cuts.position
        column = width * mean_exponential(exponent[:, :-1], exponent[:, 1:])
        misfit = np.log(np.where(active & (target > 0), target / column, 1.0))
        # The moister level holds more of the column; this is its share, to second order.
        lower = 0.5 + np.tanh(np.diff(exponent, axis=1) / 6) / 2
        so_far = correction[:, :-1] + lower * np.diff(correction, axis=1)
        correction = _correction(misfit + so_far, lower, active)
    return np.where(cuts.measured, first + correction, np.nan)


def cell_means(curves: Curves, pressure: Floats) -> Floats:
    """The mean from half way to the level above to half way to the level below."""
    position = np.log(pressure)
    ends = (position[..., :1] - 1e-6, position[..., -1:] + 1e-6)
    edges = np.concatenate([ends[0], (position[..., 1:] + position[..., :-1]) / 2, ends[1]], -1)
    return curves.cut(edges).integral() / np.diff(edges, axis=-1)


def _triangle_fit(cuts: Cuts, integral: Floats, active: Booleans) -> Floats:
    width = np.diff(cuts.position, axis=1)
    rising = (cuts.moment() - cuts.position[:, :-1] * integral) / width
    overlap = active * width / 6
    diagonal = _at_levels(2 * overlap, 2 * overlap)
    weighted = _at_levels(active * (integral - rising), active * rising)
    alone = diagonal == 0
    return _solve(np.where(alone, 1.0, diagonal), overlap, np.where(alone, cuts.values, weighted))


def _correction(misfit: Floats, lower: Floats | float, active: Booleans) -> Floats:
    """Minimise Σ (layer mean of c − misfit)² + stiffness × Σ (step of c)².

    ``lower`` is the share of a layer's mean that comes from its lower level.
    """
    upper = 1 - lower
    diagonal = _at_levels(active * (upper**2 + _STIFFNESS), active * (lower**2 + _STIFFNESS))
    wanted = _at_levels(active * upper * misfit, active * lower * misfit)
    beside = active * (upper * lower - _STIFFNESS)
    return _solve(np.where(diagonal == 0, 1.0, diagonal), beside, wanted)


def _at_levels(to_upper: Floats, to_lower: Floats) -> Floats:
    """Add up what each layer gives to the level above it and to the level below."""
    total = np.zeros((len(to_upper), to_upper.shape[1] + 1))
    total[:, :-1] = to_upper
    total[:, 1:] += to_lower
    return total


def _solve(diagonal: Floats, beside: Floats, right: Floats) -> Floats:
    """One symmetric tridiagonal system a row, set end to end as a single one."""
    from scipy.linalg import solveh_banded

    if diagonal.shape[1] == 1:
        return right / diagonal
    bands = np.zeros((2, *diagonal.shape))
    bands[0, :, 1:], bands[1] = beside, diagonal
    return solveh_banded(bands.reshape(2, -1), right.ravel()).reshape(right.shape)
