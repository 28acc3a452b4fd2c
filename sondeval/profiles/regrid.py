"""From levels to other levels, and to layers."""

import numpy as np

from sondeval.arrays import Booleans, Floats

_DENSE_STEP = 0.01  # in ln p; the trapezoid rule's error is then under 0.1 %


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
    pressure, values = distinct_levels(pressure, values)
    if len(pressure) < 2:
        return np.full(len(boundaries) - 1, np.nan)
    edges = boundaries.clip(pressure[0], pressure[-1])
    filler = np.exp(np.arange(np.log(pressure[0]), np.log(pressure[-1]), _DENSE_STEP)[1:])
    dense = np.unique(np.concatenate([pressure, edges, filler]))
    curve = np.interp(np.log(dense), np.log(pressure), np.log(values) if logarithmic else values)
    if logarithmic:
        curve = np.exp(curve)
    integral = np.append(0, np.cumsum(np.diff(dense) * (curve[1:] + curve[:-1]) / 2))
    thickness = np.diff(edges)
    column = np.diff(integral[np.searchsorted(dense, edges)])
    return np.asarray(column / np.where(thickness > 0, thickness, np.nan))


def sampled(pressure: Floats, target: Floats, widest_gap: float) -> Booleans:
    """Which targets lie between two ascending levels at most ``widest_gap`` apart in ln p."""
    gap = np.concatenate([[np.inf], np.diff(np.log(pressure)), [np.inf]])
    above = gap[np.searchsorted(pressure, target, side="left")] if len(pressure) else np.inf
    below = gap[np.searchsorted(pressure, target, side="right")] if len(pressure) else np.inf
    return np.broadcast_to(np.minimum(above, below) <= widest_gap, target.shape).copy()
