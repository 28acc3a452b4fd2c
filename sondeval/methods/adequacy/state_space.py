"""From radiance differences to errors of the profile (Calbet 2016, section 3.2)."""

import numpy as np

from sondeval._common import Booleans, Floats
from sondeval.methods import estimation
from sondeval.methods.adequacy.policy import Policy
from sondeval.methods.adequacy.result import RadianceEvidence, StateEvidence
from sondeval.profiles.completion import CompletedProfile


def project(
    radiances: RadianceEvidence, jacobian: Floats, profile: CompletedProfile, policy: Policy
) -> tuple[StateEvidence, StateEvidence]:
    """Temperature and ln q by Sx = (Kᵀ Sε⁻¹ K + Sa⁻¹)⁻¹ and Δx = Sx Kᵀ Sε⁻¹ Δy (eqs. 4 and 6)."""
    pressure = profile.atmosphere.pressure
    error = estimation.MeasurementError(radiances.channel, radiances.expected_error)
    white = error.whiten(np.column_stack([jacobian, radiances.residual_size, radiances.residual]))
    products = white.T @ white
    precision = estimation.prior_precision(
        len(pressure),
        policy.prior_temperature_k,
        policy.prior_humidity,
        policy.prior_correlation_length,
    )
    covariance = estimation.inverse(products[:-2, :-2] + precision)
    adequacy, signed = (covariance @ products[:-2, -2:]).T
    retrieval = np.sqrt(np.diag(covariance))

    def evidence(part: slice, measured: Booleans, top: float) -> StateEvidence:
        judged = measured & (pressure >= min(top, pressure[measured][-1]))
        return StateEvidence(np.abs(adequacy[part]), retrieval[part], signed[part], judged)

    layout = estimation.StateLayout(len(pressure))
    return (
        evidence(layout.temperature, profile.temperature_measured, policy.temperature_top_hpa),
        evidence(layout.log_water_vapour, profile.humidity_measured, policy.humidity_top_hpa),
    )
