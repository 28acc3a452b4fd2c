"""From radiance differences to errors of the profile (Calbet 2016, section 3.2)."""

from dataclasses import dataclass

import numpy as np

from sondeval import estimation
from sondeval.adequacy.cloud_fit import CloudTop, emissivity_jacobian, fit_clouds
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.radiance_space import Comparison, with_residual_size
from sondeval.adequacy.result import RadianceEvidence, StateEvidence
from sondeval.adequacy.spectroscopy_fit import fit_patterns, relative_errors
from sondeval.arrays import Booleans
from sondeval.profiles.completion import CompletedProfile


@dataclass(frozen=True, eq=False)
class Projection:
    """``radiances`` are the comparison's, with the share of spectroscopy taken out of Δy."""

    radiances: RadianceEvidence
    temperature: StateEvidence
    humidity: StateEvidence
    cloud_tops: tuple[CloudTop, ...]
    spectroscopy_fit: dict[str, float]


def project(comparison: Comparison, profile: CompletedProfile, policy: Policy) -> Projection:
    """Temperature and ln q by Sx = (Kᵀ Sε⁻¹ K + Sa⁻¹)⁻¹ and Δx = Sx Kᵀ Sε⁻¹ Δy (eqs. 4 and 6)."""
    radiances, jacobians, patterns = comparison.evidence, comparison.jacobians, comparison.patterns
    pressure = profile.atmosphere.pressure
    error = estimation.MeasurementError(radiances.channel, radiances.expected_error)
    clouds = [] if jacobians.cloud_effect is None else list(jacobians.cloud_effect.T)
    white = error.whiten(
        jacobians.temperature,
        jacobians.log_water_vapour,
        jacobians.skin_temperature,
        patterns,
        emissivity_jacobian(
            radiances.wavenumber, jacobians.skin_temperature, radiances.skin_temperature
        ),
        *clouds,
        radiances.residual,
    )
    products = white.T @ white
    precision = estimation.prior_precision(
        len(pressure),
        policy.prior_temperature_k,
        policy.prior_humidity,
        policy.prior_correlation_length,
    )
    states = len(precision)
    covariance = estimation.inverse(products[:states, :states] + precision)

    fitted = slice(states + patterns.shape[1])
    amounts = fit_patterns(products[fitted, fitted], products[fitted, -1], precision)
    radiances = with_residual_size(radiances, patterns @ amounts, policy)
    sized_and_signed = error.whiten(
        radiances.residual_size, radiances.residual - radiances.spectroscopy_share
    )
    adequacy, signed = (covariance @ (sized_and_signed.T @ white)[:, :states].T).T
    retrieval = np.sqrt(np.diag(covariance))

    def evidence(part: slice, measured: Booleans, top: float) -> StateEvidence:
        judged = measured & (pressure >= min(top, pressure[measured][-1]))
        return StateEvidence(np.abs(adequacy[part]), retrieval[part], signed[part], judged)

    layout = estimation.StateLayout(len(pressure))
    return Projection(
        radiances,
        evidence(layout.temperature, profile.temperature_measured, policy.temperature_top_hpa),
        evidence(layout.log_water_vapour, profile.humidity_measured, policy.humidity_top_hpa),
        fit_clouds(products, profile, comparison.cloud_layers, policy) if clouds else (),
        relative_errors(amounts),
    )
