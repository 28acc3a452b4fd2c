import numpy as np
import pytest
from scipy.optimize import minimize

from sondeval.profiles.humidity import from_dewpoint
from sondeval.retrieval.constraints import constrained_step, made_physical

PRESSURE = np.array([500.0, 700, 900])
EXNER = (PRESSURE / 1000) ** (2 / 7)
TEMPERATURE = np.array([300.0, 299.8, 299.5]) * EXNER
STATE = np.r_[TEMPERATURE, np.log(0.97 * from_dewpoint(TEMPERATURE, PRESSURE)), 290]


def room(state):
    """Negative where a limit is broken."""
    saturated = np.log(from_dewpoint(state[:3], PRESSURE))
    return np.r_[saturated - state[3:6], -np.diff(state[:3] / EXNER)]


@pytest.mark.parametrize("seed", range(5))
def test_the_step_is_the_minimum_that_a_general_optimiser_finds(seed):
    random = np.random.default_rng(seed)
    root = random.normal(size=(12, 7))
    curvature = root.T @ root
    pull = curvature @ (random.normal(0, 0.1, 7) + np.array([0, 0, 0.5, 0.2, 0, 0, 0]))
    best = minimize(
        lambda step: step @ curvature @ step / 2 - pull @ step,
        np.zeros(7),
        constraints={"type": "ineq", "fun": lambda step: room(STATE + step)},
        tol=1e-12,
    )
    assert room(STATE + np.linalg.solve(curvature, pull)).min() < 0
    assert constrained_step(curvature, pull, STATE, PRESSURE) == pytest.approx(best.x, abs=2e-3)


def test_only_an_impossible_state_is_changed():
    assert made_physical(STATE, PRESSURE) == pytest.approx(STATE)
    mended = made_physical(STATE + np.array([-5, 0, 0, 0, 0, 1, 0]), PRESSURE)
    assert room(mended).min() == pytest.approx(0, abs=1e-9)
