"""Samples that jump away from their neighbours and back."""

import numpy as np

from sondeval.arrays import Booleans, Floats

#: Only a densely sampled flight can show that a run of up to three samples is a spike.
_DENSE = 200


def spikes(values: Floats, place: Floats, floor: float, slope: float) -> Booleans:
    """Which values are further from the median around them than the air can be.

    That is ``floor``, plus ``slope`` times the distance along ``place`` to the furthest of them.
    """
    found = np.zeros(len(values), bool)
    for reach in (3, 1) if len(values) >= _DENSE else (1,):
        known = np.flatnonzero(np.isfinite(values) & ~found)
        inner, series, at = len(known) - 2 * reach, values[known], place[known]
        if inner < 1 or np.abs(series[1:] - series[:-1]).max() <= floor:
            break
        middle = slice(reach, -reach)
        window = np.sort([series[shift : shift + inner] for shift in range(2 * reach + 1)], axis=0)
        span = np.maximum(at[middle] - at[:inner], at[-inner:] - at[middle])
        found[known[middle]] = np.abs(series[middle] - window[reach]) > floor + slope * span
    return found
