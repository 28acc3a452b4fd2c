"""Does a black cloud explain the spectrum better than a clear sky with a free skin?

A cloud hides the air under it, and with it the weak water lines that this air would draw on the
window. Either sky may adjust the profile, the emissivity and the spectroscopy a little, so that
an honest error in those is not taken for cloud.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from sondeval import estimation
from sondeval.adequacy.policy import Policy
from sondeval.arrays import Floats
from sondeval.profiles.completion import CompletedProfile
from sondeval.spectra.planck import planck, planck_slope

#: In K. A layer further than this from the fitted skin cannot have been taken for the ground.
_REACH = 4.0
#: In K: a cloud's top about its layer's temperature, and a skin about the fitted one.
_TOP_SPREAD, _SKIN_SPREAD = 1.0, 10.0
#: In hPa above the ground. Lower tops hide next to nothing; they are fog.
_LOWEST_TOP = 20.0
#: The emissivity may be wrong by this much at each of these wavenumbers, and linearly between.
_EMISSIVITY_SPREAD = 0.01
_EMISSIVITY_KNOTS = (750.0, 850.0, 950.0, 1100.0, 1250.0, 2000.0)


@dataclass(frozen=True)
class CloudTop:
    """``evidence`` is the clear sky's χ² minus this cloud's, so it is positive for cloud."""

    pressure: float
    temperature: float
    evidence: float


def candidate_layers(profile: CompletedProfile, skin: float) -> list[int]:
    air = profile.atmosphere
    possible = np.abs(air.temperature - skin) < _REACH
    possible &= air.pressure > profile.tropopause_pressure
    possible &= air.pressure < air.level_pressure[-1] - _LOWEST_TOP
    return np.flatnonzero(possible).tolist()


def emissivity_jacobian(wavenumber: Floats, by_skin: Floats, skin: float) -> Floats:
    """As (channel, knot), for one standard deviation.

    Leaving out the reflected sky overstates it, which is the safe side.
    """
    emitted = _EMISSIVITY_SPREAD * by_skin * planck(wavenumber, skin)
    emitted /= planck_slope(wavenumber, skin)
    hats = [np.interp(wavenumber, _EMISSIVITY_KNOTS, hat) for hat in np.eye(len(_EMISSIVITY_KNOTS))]
    return (emitted * np.array(hats)).T


def fit_clouds(
    products: Floats, profile: CompletedProfile, layers: list[int], policy: Policy
) -> tuple[CloudTop, ...]:
    """``products`` is Aᵀ Sε⁻¹ A, for A = [K, errors of unit variance, each cloud's effect, r].

    A sky's χ² is rᵀ (Sε + K Sa Kᵀ)⁻¹ r, by Woodbury's identity. Both use the clear sky's K, which
    lets a cloudy one adjust air that it hides.
    """
    air = profile.atmosphere
    free = len(products) - len(layers) - 1
    skin = 2 * len(air.pressure)
    fine = estimation.fine_precision(len(air.pressure), policy.prior_correlation_length)
    precision = block_diag(
        fine / policy.prior_temperature_k**2,
        fine / policy.prior_humidity**2,
        _SKIN_SPREAD**-2,
        np.eye(free - skin - 1),
    )
    # Each sky's residual: the clear one, then that less each cloud's effect.
    skies = -np.eye(len(layers) + 1, k=1)
    skies[-1] = 1
    pull = products[:free, free:] @ skies
    targets = np.column_stack([pull, np.arange(free) == skin])
    solved = estimation.solve(products[:free, :free] + precision, targets)
    adjustment, skin_variance = solved[:, :-1], solved[skin, -1]
    misfit = np.diag(skies.T @ products[free:, free:] @ skies) - (pull * adjustment).sum(axis=0)
    # A cloud's top is held to its layer's temperature, where a skin was free.
    held = adjustment[skin, 1:] ** 2 / (skin_variance + _TOP_SPREAD**2)
    return tuple(
        CloudTop(float(air.pressure[layer]), float(air.temperature[layer]), float(evidence))
        for layer, evidence in zip(layers, misfit[0] - misfit[1:] - held, strict=True)
    )
