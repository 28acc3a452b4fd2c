"""From radiance differences to errors of the profile (Calbet 2016, section 3.2)."""

from dataclasses import dataclass

import numpy as np

from sondeval import estimation
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.products import Products
from sondeval.adequacy.radiance_space import Comparison, with_residual_size
from sondeval.adequacy.result import RadianceEvidence
from sondeval.arrays import Floats


@dataclass(frozen=True, eq=False)
class Projection:
    """``radiances`` are the comparison's, with Δy. ``amounts`` are those of its doubts."""

    radiances: RadianceEvidence
    amounts: Floats
    adequacy_error: Floats
    retrieval_error: Floats


def project(comparison: Comparison, products: Products, policy: Policy) -> Projection:
    """Sx = (Kᵀ Sε⁻¹ K + Sa⁻¹)⁻¹ and Δx = Sx Kᵀ Sε⁻¹ Δy (eqs. 4 and 6)."""
    precision = estimation.prior_precision(
        comparison.jacobians.temperature.shape[1],
        policy.prior_temperature_k,
        policy.prior_humidity,
        policy.prior_correlation_length,
    )
    covariance = estimation.inverse(products.between("state", "state") + precision)
    amounts = _amounts(comparison, products, covariance, policy)
    radiances = with_residual_size(comparison.evidence, _share(comparison, amounts), policy)
    size = products.error.whiten(radiances.residual_size, dtype=np.float32)[:, 0]
    adequacy = covariance @ (size @ products.white)[products.columns["state"]]
    return Projection(radiances, amounts, np.abs(adequacy), np.sqrt(np.diag(covariance)))


def _amounts(
    comparison: Comparison, products: Products, covariance: Floats, policy: Policy
) -> Floats:
    """With the whole profile left free, so that they take only what no profile could explain."""
    through_state = products.between("doubts", "state") @ covariance
    information, pull = (
        products.between("doubts", other) - through_state @ products.between("state", other)
        for other in ("doubts", "residual")
    )
    free = comparison.doubts.of_kind("gas") | policy.discount_spectroscopy
    return comparison.doubts.fit(information, pull[:, 0], free)


def _share(comparison: Comparison, amounts: Floats) -> Floats:
    """What the doubts leave in the residual, beyond what the fit of the skin has taken."""
    share, clear = comparison.doubts.patterns @ amounts, comparison.clear
    by_skin = comparison.jacobians.skin_temperature
    if weight := by_skin[clear] @ by_skin[clear]:
        share = share - by_skin * (by_skin[clear] @ share[clear] / weight)
    return share[comparison.used]
