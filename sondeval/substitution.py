"""Forward substitution with a banded factor, compiled. LAPACK takes one column at a time."""

import numba
import numpy as np

from sondeval.arrays import Floats, Integers


@numba.njit(cache=True, nogil=True, fastmath=True)
def gather(part: Floats, rows: Integers, weight: Floats, first: int, out: Floats) -> None:
    """Those rows of ``part``, each times its weight, into the columns of ``out`` from ``first``."""
    for row in range(len(out)):
        source, target, scale = part[rows[row]], out[row, first:], weight[row]
        for column in range(len(source)):
            target[np.uint64(column)] = scale * source[np.uint64(column)]


@numba.njit(cache=True, nogil=True, fastmath=True)
def substitute(factor: Floats, values: Floats) -> None:
    """L⁻¹ of ``values``, in place. ``factor`` is L in LAPACK's lower banded form."""
    for row in range(len(values)):
        target = values[row]
        for lag in range(1, min(len(factor), row + 1)):
            earlier, share = values[row - lag], factor[lag, row - lag]
            for column in range(len(target)):
                target[column] -= share * earlier[column]
        scale = factor.dtype.type(1) / factor[0, row]
        for column in range(len(target)):
            target[column] *= scale
