"""What the ensemble statistics need of the built-in retrieval, besides its profile."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.retrieval.result import Retrieval


def characterised(retrieval: Retrieval) -> RetrievedProfile | None:
    """Prepare a retrieval for the predicted scatter and an ensemble's temperature swap.

    Its profile with the noise and the cross kernel G K_T; None unless it converged. The noise is
    G Sε Gᵀ = A Sx (Rodgers 2000), plus the interference A Sa Aᵀ of those other parts of the state
    that no sonde in the pairs accounts for.
    """
    profile, estimate = retrieval.profile, retrieval.estimate
    if profile is None or estimate is None:
        return None
    kernel, layout = estimate.averaging_kernel, estimate.layout
    heat, water = layout.temperature, layout.log_water_vapour
    variance = np.einsum("ij,ji->i", kernel, estimate.covariance)
    precision = estimate.problem.prior.precision

    def noise(own: slice, others: slice) -> Floats:
        # The others' spread once the rest is known: their common part is no random error.
        spread, response = np.linalg.inv(precision[others, others]), kernel[own, others]
        return np.sqrt(np.maximum(variance[own] + ((response @ spread) * response).sum(axis=1), 0))

    return replace(
        profile,
        temperature_noise=noise(heat, slice(water.start, None)),
        water_vapour_noise=noise(water, slice(water.stop, None)),
        cross_kernel=kernel[water, heat],
    )
