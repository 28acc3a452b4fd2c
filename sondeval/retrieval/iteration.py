"""Levenberg and Marquardt's damped iteration (Rodgers 2000, section 5.7)."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.estimation import MeasurementError, NormalEquations, state_jacobian
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.scene import Scene
from sondeval.retrieval.constraints import constrained_step, made_physical
from sondeval.retrieval.prior import Prior, with_state

MOST_ITERATIONS = 40
#: When a full step would lower the cost by less than this, the minimum is within one standard
#: deviation, and that step is the last.
_SETTLED = 1.0
_FIRST_DAMPING = 100.0


@dataclass(frozen=True, eq=False)
class Point:
    """A state, with the forward model linearised about it."""

    state: Floats
    calculated: Floats
    jacobian: Floats
    equations: NormalEquations
    cost: float


@dataclass(frozen=True, eq=False)
class Problem:
    """``scene`` holds all that is not retrieved; ``observed`` is on the model's channels."""

    model: FastModel
    scene: Scene
    observed: Floats
    error: MeasurementError
    prior: Prior

    def at(self, state: Floats) -> Point:
        state = made_physical(state, self.scene.atmosphere.pressure)
        jacobians = self.model.jacobians(with_state(self.scene, state))
        calculated = self.model.calibration.corrected(self.model.wavenumber, jacobians)
        jacobian = state_jacobian(jacobians)
        equations = NormalEquations.of(self.error, jacobian, self.observed - calculated)
        departure = state - self.prior.state
        cost = equations.misfit + departure @ self.prior.precision @ departure
        return Point(state, calculated, jacobian, equations, float(cost))

    def step(self, point: Point, damping: float) -> tuple[Floats, float]:
        """Rodgers's equation 5.36 within the physical limits, and the fall in cost it promises."""
        precision = self.prior.precision
        curvature = point.equations.information + precision
        pull = point.equations.pull - precision @ (point.state - self.prior.state)
        step = constrained_step(
            curvature + damping * precision, pull, point.state, self.scene.atmosphere.pressure
        )
        return step, float(2 * pull @ step - step @ curvature @ step)


def minimise(problem: Problem, start: Floats) -> tuple[Point, int, bool]:
    """The best point, the number of steps tried, and whether it is the minimum."""
    point, damping = problem.at(start), _FIRST_DAMPING
    for iteration in range(1, MOST_ITERATIONS + 1):
        step, promised = problem.step(point, damping)
        trial = problem.at(point.state + step)
        gained = point.cost - trial.cost
        if gained > 0:
            point = trial
        if not np.isfinite(gained) or gained < 0.25 * promised:
            damping = max(4 * damping, 1.0)
        elif gained > 0.5 * promised:
            damping /= 10
        if promised < 30 * _SETTLED:
            step, promised = problem.step(point, 0.0)
            if promised < _SETTLED:
                last = problem.at(point.state + step)
                return (last if last.cost < point.cost else point), iteration + 1, True
    return point, MOST_ITERATIONS, False
