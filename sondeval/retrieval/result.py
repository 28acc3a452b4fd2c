"""What a retrieval returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sondeval._version import __version__
from sondeval.arrays import Floats, Integers
from sondeval.estimation import StateLayout, inverse
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.radiance.scene import Scene
from sondeval.retrieval.iteration import Point, Problem
from sondeval.retrieval.prior import with_state


@dataclass(frozen=True, eq=False)
class Estimate:
    """Where the iteration ended. The state is T by layer, ln q by layer, then the skin.

    Sx and the kernels are those of the linear problem there, and ignore the physical limits.
    """

    problem: Problem
    point: Point

    @property
    def state(self) -> Floats:
        return self.point.state

    @cached_property
    def scene(self) -> Scene:
        return with_state(self.problem.scene, self.state)

    @property
    def pressure(self) -> Floats:
        return self.scene.atmosphere.pressure

    @property
    def layout(self) -> StateLayout:
        return StateLayout(len(self.pressure))

    @property
    def channel(self) -> Integers:
        return self.problem.model.channel

    @property
    def residual(self) -> Floats:
        """Observed minus calculated, by channel."""
        return self.problem.observed - self.point.calculated

    @property
    def misfit(self) -> float:
        """χ² by channel: at most about 1 where the fit is as good as Sε expects."""
        return self.point.equations.misfit / len(self.channel)

    @cached_property
    def covariance(self) -> Floats:
        """Sx = (Kᵀ Sε⁻¹ K + Sa⁻¹)⁻¹."""
        return inverse(self.point.equations.information + self.problem.prior.precision)

    @cached_property
    def gain(self) -> Floats:
        """G = Sx Kᵀ Sε⁻¹, as (state, channel) (Borger 2018, eq. 4)."""
        error = self.problem.error
        return self.covariance @ error.weigh(error.whiten(self.point.jacobian)).T

    @cached_property
    def averaging_kernel(self) -> Floats:
        """A = G K, as (state, true state) (Borger 2018, eq. 5)."""
        return self.covariance @ self.point.equations.information


@dataclass(frozen=True, eq=False)
class Retrieval:
    """The result of ``retrieve``, which has a ``profile`` if it converged.

    ``reason`` says why it did not converge. ``estimate`` is None if it could not start.
    """

    converged: bool
    iterations: int
    reason: str
    setup: str
    simulated: bool
    coefficients_sha256: str
    warnings: tuple[str, ...] = ()
    estimate: Estimate | None = None

    @cached_property
    def profile(self) -> RetrievedProfile | None:
        """None unless it converged."""
        if not self.converged or (estimate := self.estimate) is None:
            return None
        heat, water = estimate.layout.temperature, estimate.layout.log_water_vapour
        error, prior = np.sqrt(np.diag(estimate.covariance)), estimate.problem.prior.state
        return RetrievedProfile(
            product="sondeval" if self.setup == "calbet" else f"sondeval-{self.setup}",
            version=__version__,
            pressure=estimate.pressure,
            temperature=estimate.state[heat],
            water_vapour=np.exp(estimate.state[water]),
            skin_temperature=float(estimate.state[-1]),
            simulated=self.simulated,
            temperature_prior=prior[heat],
            water_vapour_prior=np.exp(prior[water]),
            temperature_kernel=estimate.averaging_kernel[heat, heat],
            water_vapour_kernel=estimate.averaging_kernel[water, water],
            temperature_error=error[heat],
            water_vapour_error=error[water],
        )

    def summary(self) -> dict[str, Any]:
        """Plain values, as ``sondeval retrieve --json`` prints them."""
        profile, estimate = self.profile, self.estimate

        def listed(name: str, scale: float = 1.0) -> list[float] | None:
            return (scale * getattr(profile, name)).tolist() if profile else None

        return {
            "converged": self.converged,
            "iterations": self.iterations,
            "reason": self.reason or None,
            "warnings": list(self.warnings),
            "setup": self.setup,
            "pressure_hpa": listed("pressure"),
            "temperature_k": listed("temperature"),
            "water_vapour_ppmv": listed("water_vapour", 1e6),
            "temperature_error_k": listed("temperature_error"),
            "water_vapour_error_percent": listed("water_vapour_error", 100),
            "skin_temperature_k": profile.skin_temperature if profile else None,
            "temperature_dofs": profile.temperature_dofs if profile else None,
            "humidity_dofs": profile.humidity_dofs if profile else None,
            "channels_used": len(estimate.channel) if estimate else 0,
            "misfit": estimate.misfit if estimate else None,
            "simulated": self.simulated,
            "coefficients_sha256": self.coefficients_sha256,
        }
