"""From levels to other levels, and to layers."""

import numpy as np

from sondeval.arrays import Booleans, Floats


def distinct_levels(pressure: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The levels that have a value, top first, with those at one pressure averaged."""
    known = np.isfinite(values)
    distinct, group = np.unique(pressure[known], return_inverse=True)
    return distinct, np.bincount(group, values[known]) / np.bincount(group)


def interpolate(pressure: Floats, values: Floats, target: Floats) -> Floats:
    """Linear in ln p, and NaN beyond the levels that have a value."""
    pressure, values = distinct_levels(pressure, values)
    if not len(pressure):
        return np.full(len(target), np.nan)
    return np.interp(np.log(target), np.log(pressure), values, left=np.nan, right=np.nan)


def layer_means(
    pressure: Floats, values: Floats, boundaries: Floats, *, logarithmic: bool = False
) -> Floats:
    """Mass-weighted means between ``boundaries``, so that a mass fraction keeps its column.

    Between levels the values, or their logarithms, are linear in ln p. A layer that the levels
    only partly span gets the mean of that part, and one that they miss gets NaN.
    """
    pressure, values = distinct_levels(np.asarray(pressure, float), values)
    if len(pressure) < 2:
        return np.full(len(boundaries) - 1, np.nan)
    edges = boundaries.clip(pressure[0], pressure[-1])
    dense = np.unique(np.concatenate([pressure, edges]))
    curve = np.interp(np.log(dense), np.log(pressure), np.log(values) if logarithmic else values)
    integral = np.append(0, np.cumsum(_integrals(dense, curve, logarithmic)))
    thickness = np.diff(edges)
    column = np.diff(integral[np.searchsorted(dense, edges)])
    return np.asarray(column / np.where(thickness > 0, thickness, np.nan))


def _integrals(pressure: Floats, curve: Floats, logarithmic: bool) -> Floats:
    """∫ v dp from each level to the next, in closed form. ``curve`` is v, or else ln v."""
    thickness, rise = np.diff(pressure), np.diff(curve)
    step = np.log1p(thickness / pressure[:-1])
    if not logarithmic:
        return curve[:-1] * thickness + rise * (pressure[1:] - thickness / step)
    growth = step + rise
    mean = np.divide(np.expm1(growth), growth, out=np.ones_like(growth), where=growth != 0)
    return pressure[:-1] * np.exp(curve[:-1]) * step * mean


def sampled(pressure: Floats, target: Floats, widest_gap: float) -> Booleans:
    """Which targets lie between two ascending levels at most ``widest_gap`` apart in ln p."""
    gap = np.concatenate([[np.inf], np.diff(np.log(pressure)), [np.inf]])
    above = gap[np.searchsorted(pressure, target, side="left")] if len(pressure) else np.inf
    below = gap[np.searchsorted(pressure, target, side="right")] if len(pressure) else np.inf
    return np.broadcast_to(np.minimum(above, below) <= widest_gap, target.shape).copy()
