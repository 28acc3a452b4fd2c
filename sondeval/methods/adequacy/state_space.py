"""From radiance differences to errors of the profile (Calbet 2016, section 3.2)."""

from dataclasses import dataclass

import numpy as np

from sondeval._common import Booleans, Floats
from sondeval.methods import estimation
from sondeval.methods.adequacy.cloud_fit import emissivity_jacobian
from sondeval.methods.adequacy.policy import Policy
from sondeval.methods.adequacy.radiance_space import Comparison
from sondeval.methods.adequacy.result import StateEvidence
from sondeval.profiles.completion import CompletedProfile


@dataclass(frozen=True, eq=False)
class Projection:
    """``cloud_products`` is what :func:`cloud_fit.fit_clouds` takes, if any cloud was computed."""

    temperature: StateEvidence
    humidity: StateEvidence
    cloud_products: Floats | None


def project(comparison: Comparison, profile: CompletedProfile, policy: Policy) -> Projection:
    """Temperature and ln q by Sx = (Kᵀ Sε⁻¹ K + Sa⁻¹)⁻¹ and Δx = Sx Kᵀ Sε⁻¹ Δy (eqs. 4 and 6)."""
    radiances, jacobians = comparison.evidence, comparison.jacobians
    pressure = profile.atmosphere.pressure
    white = estimation.MeasurementError(radiances.channel, radiances.expected_error).whiten(
        jacobians.temperature,
        jacobians.log_water_vapour,
        jacobians.skin_temperature,
        by_emissivity := emissivity_jacobian(
            radiances.wavenumber, jacobians.skin_temperature, radiances.skin_temperature
        ),
        radiances.residual,
        *([] if jacobians.cloud_effect is None else [jacobians.cloud_effect]),
        radiances.residual_size,
    )
    products = white.T @ white
    states = 2 * len(pressure) + 1
    precision = estimation.prior_precision(
        len(pressure),
        policy.prior_temperature_k,
        policy.prior_humidity,
        policy.prior_correlation_length,
    )
    covariance = estimation.inverse(products[:states, :states] + precision)
    adequacy = covariance @ products[:states, -1]
    signed = covariance @ products[:states, states + by_emissivity.shape[1]]
    retrieval = np.sqrt(np.diag(covariance))

    def evidence(part: slice, measured: Booleans, top: float) -> StateEvidence:
        judged = measured & (pressure >= min(top, pressure[measured][-1]))
        return StateEvidence(np.abs(adequacy[part]), retrieval[part], signed[part], judged)

    layout = estimation.StateLayout(len(pressure))
    return Projection(
        evidence(layout.temperature, profile.temperature_measured, policy.temperature_top_hpa),
        evidence(layout.log_water_vapour, profile.humidity_measured, policy.humidity_top_hpa),
        None if jacobians.cloud_effect is None else products[:-1, :-1],
    )
