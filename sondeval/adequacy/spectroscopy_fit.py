"""The part of OBS − CALC that is the forward model's doing, which no sonde should be blamed for.

Water's continuum, its lines' widths and the bias correction are fitted with the whole profile left
free. So they take only what no profile could explain, and a sonde's fault stays in the residual.
Line strengths are not fitted: to IASI they are the same thing as humidity.
"""

import numpy as np
from scipy.linalg import block_diag

from sondeval import estimation
from sondeval.arrays import Booleans, Floats
from sondeval.radiance.forward_model import BIAS_DOUBT, Jacobians

#: Each pattern's relative standard deviation. Water's are those of Borger (2018), table 2.
_UNCERTAINTY = {"bias": BIAS_DOUBT, "continuum": 0.10, "line_width": 0.05}
#: In standard deviations. More than this is no error of spectroscopy, but cloud or the like.
_LARGEST_ERROR = 3.0


def error_patterns(jacobians: Jacobians, bias: Floats, clear: Booleans) -> Floats:
    """As (channel, pattern): what one standard deviation of each leaves in the residual, once the
    skin is fitted in the ``clear`` channels. ``bias`` is the correction, as a radiance.
    """
    of_water = [] if jacobians.spectroscopy is None else [jacobians.spectroscopy]
    patterns = np.column_stack([bias, *of_water])
    patterns *= list(_UNCERTAINTY.values())[: patterns.shape[1]]
    by_skin = jacobians.skin_temperature
    if not (weight := by_skin[clear] @ by_skin[clear]):
        return patterns
    return patterns - np.outer(by_skin, by_skin[clear] @ patterns[clear] / weight)


def fit_patterns(information: Floats, pull: Floats, precision: Floats) -> Floats:
    """How much there is of each pattern. The normal equations are of the state, whose Sa⁻¹ is
    ``precision``, and then of the patterns.
    """
    states = len(precision)
    curvature = information + block_diag(precision, np.eye(len(pull) - states))
    return estimation.solve(curvature, pull)[states:].clip(-_LARGEST_ERROR, _LARGEST_ERROR)


def relative_errors(amounts: Floats) -> dict[str, float]:
    """By name, so that 0.05 is 5 % more than the model has."""
    return {
        name: float(amount * spread)
        for (name, spread), amount in zip(_UNCERTAINTY.items(), amounts, strict=False)
    }
