"""Array types, and two small measures of numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]


def root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def finite_or_none(value: float | None) -> float | None:
    """A number as JSON and SQL want it: null, never NaN."""
    return float(value) if value is not None and np.isfinite(value) else None
