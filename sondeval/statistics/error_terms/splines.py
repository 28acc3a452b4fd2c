"""A sparse flight as a continuous profile (Finazzi et al. 2018, eqs. 5 and 7)."""

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.optimize import brentq

from sondeval.arrays import Floats
from sondeval.profiles.regrid import distinct_levels

SPLINES = ("linear", "cubic", "hermite")


def splined(
    pressure: Floats, values: Floats, target: Floats, kind: str, tolerances: Floats
) -> Floats:
    """As (tolerance, target), and NaN beyond the flight.

    Each is the smoothest spline in ln p, with a knot at every level, whose RMS misfit is within
    the tolerance (Reinsch's problem). Hermite splines always interpolate.
    """
    known = pressure > 0
    pressure, values = distinct_levels(pressure[known], values[known])
    if len(pressure) < 3:
        return np.full((len(tolerances), len(target)), np.nan)
    knots, wanted = np.log(pressure), np.log(target)
    if kind == "hermite":
        curve = PchipInterpolator(knots, values, extrapolate=False)(wanted)
        return np.tile(curve, (len(tolerances), 1))
    smooth = _smoothed(knots, values, kind, tolerances)
    if kind == "cubic":
        return CubicSpline(knots, smooth, axis=1, bc_type="natural", extrapolate=False)(wanted)
    return np.array([np.interp(wanted, knots, row, np.nan, np.nan) for row in smooth])


def _smoothed(knots: Floats, values: Floats, kind: str, tolerances: Floats) -> Floats:
    """In the modes of the roughness, smoothing takes the share λk / (1 + λk) of each."""
    _, singular, modes = np.linalg.svd(_roughness_root(knots, kind), full_matrices=False)
    stiffness, amplitude = singular**2, modes @ values

    def removed(log_penalty: float) -> Floats:
        return amplitude / (1 + np.exp(-log_penalty) / stiffness)

    def excess(log_penalty: float, tolerance: float) -> float:
        return float(np.linalg.norm(removed(log_penalty)) / np.sqrt(len(knots)) - tolerance)

    def solved(tolerance: float) -> Floats:
        if excess(-80, tolerance) >= 0:
            return values
        if excess(40, tolerance) <= 0:
            return values - amplitude @ modes
        return values - removed(brentq(excess, -80, 40, (tolerance,), xtol=1e-6)) @ modes

    return np.array([solved(tolerance) for tolerance in tolerances])


def _roughness_root(knots: Floats, kind: str) -> Floats:
    """R, such that |R y|² is ∫ s′² of the linear spline through y, or ∫ s″² of the cubic."""
    width = np.diff(knots)
    slopes = np.diff(np.eye(len(knots)), axis=0) / width[:, None]
    if kind == "linear":
        return slopes * np.sqrt(width)[:, None]
    beside = np.diag(width[1:-1] / 6, 1)
    overlap = np.diag((width[1:] + width[:-1]) / 3) + beside + beside.T
    return np.linalg.solve(np.linalg.cholesky(overlap), np.diff(slopes, axis=0))
