"""No supersaturation and no superadiabatic layers (Calbet 2016, section 2.2).

Saturation is over liquid water, since clear air is often supersaturated over ice.
"""

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular

from sondeval.arrays import Floats
from sondeval.profiles.humidity import saturation_pressure_over_water

_POISSON_EXPONENT = 2 / 7  # R / cp of dry air

# These only keep a wild trial step inside the absorption tables.
_AIR_RANGE, _SKIN_RANGE = (150.0, 340.0), (150.0, 360.0)
_LOG_WATER_RANGE = (np.log(1e-8), np.log(0.1))


def _log_saturation(temperature: Floats, pressure: Floats) -> Floats:
    return np.log(saturation_pressure_over_water(temperature) / pressure)


def made_physical(state: Floats, pressure: Floats) -> Floats:
    """Warm each layer to the potential temperature of those below, then dry it to saturation."""
    temperature, log_water = state[:-1].reshape(2, -1)
    exner = pressure**_POISSON_EXPONENT
    potential = temperature.clip(*_AIR_RANGE) / exner
    temperature = np.maximum.accumulate(potential[::-1])[::-1] * exner
    log_water = np.minimum(log_water, _log_saturation(temperature, pressure))
    return np.concatenate(
        [temperature, log_water.clip(*_LOG_WATER_RANGE), state[-1:].clip(*_SKIN_RANGE)]
    )


def constrained_step(curvature: Floats, pull: Floats, state: Floats, pressure: Floats) -> Floats:
    """The δ that minimises ½ δᵀ H δ − gᵀ δ within the linearised limits.

    Clipping a free step would stall the iteration at a limit. This is least-distance programming
    (Lawson and Hanson 1974, chapter 23), which lets the rest of the state make up for it.
    """
    root = cholesky(curvature, lower=True, check_finite=False)
    free = cho_solve((root, True), pull, check_finite=False)
    rows, room = _limits(state, pressure)
    excess = rows @ free - room
    if excess.max() <= 0:
        return free
    from scipy.optimize import nnls  # slow to import, and an assessment never needs it

    system = np.vstack([-solve_triangular(root, rows.T, lower=True, check_finite=False), excess])
    target = np.append(np.zeros(len(state)), 1.0)
    left = system @ nnls(system, target, maxiter=30 * len(room))[0] - target
    return free - solve_triangular(root, left[:-1] / left[-1], lower=True, trans="T")


def _limits(state: Floats, pressure: Floats) -> tuple[Floats, Floats]:
    """C and d of C δ ≤ d."""
    temperature, log_water = state[:-1].reshape(2, -1)
    count, layer = len(pressure), np.arange(len(pressure))
    saturation = _log_saturation(temperature, pressure)
    moisture = np.zeros((count, len(state)))
    moisture[layer, count + layer] = 1
    moisture[layer, layer] = (saturation - _log_saturation(temperature + 0.01, pressure)) / 0.01
    lapse = np.zeros((count - 1, len(state)))
    lapse[layer[:-1], layer[1:]] = 1
    lapse[layer[:-1], layer[:-1]] = -((pressure[1:] / pressure[:-1]) ** _POISSON_EXPONENT)
    return np.vstack([moisture, lapse]), np.concatenate([saturation - log_water, -lapse @ state])
