"""From a sonde's levels to a retrieval's, keeping partial columns (Borger 2018, section 5.1)."""

import numpy as np

from sondeval._common import Booleans, Floats
from sondeval.methods.statistics.curves import Curves, Cuts, mean_exponential

#: The price of a step in the correction, against that of a layer's misfit.
_STIFFNESS = 0.003
_CORRECTIONS = 2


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
    values = _triangle_fit(cuts, integral, active)
    target = cuts.column() if logarithmic else integral
    for _ in range(_CORRECTIONS):
        if logarithmic:
            exponent = values + cuts.position
            column = width * mean_exponential(exponent[:, :-1], exponent[:, 1:])
            misfit = np.log(np.where(active & (target > 0), target / column, 1.0))
        else:
            misfit = active * (target / width - (values[:, 1:] + values[:, :-1]) / 2)
        values = values + _correction(misfit, active)
    return np.where(cuts.measured, values, np.nan)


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


def _correction(misfit: Floats, active: Booleans) -> Floats:
    """Minimise Σ (layer mean of c − misfit)² + stiffness × Σ (step of c)²."""
    each = active * (0.25 + _STIFFNESS)
    diagonal = _at_levels(each, each)
    wanted = _at_levels(misfit / 2, misfit / 2)
    return _solve(np.where(diagonal == 0, 1.0, diagonal), active * (0.25 - _STIFFNESS), wanted)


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
