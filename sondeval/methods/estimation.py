"""Linear optimal estimation (Rodgers 2000). The state is T by layer, ln q by layer, then skin."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky_banded
from scipy.linalg.lapack import dtbtrs

from sondeval._common import Floats, Integers
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.climatology import shipped_climatology
from sondeval.radiance.fast_model import Jacobians
from sondeval.radiance.instrument import banded_correlation

_SKIN_PRIOR = 10.0  # K; wide enough to leave the skin to the window channels


@dataclass(frozen=True)
class StateLayout:
    layers: int

    @property
    def temperature(self) -> slice:
        return slice(self.layers)

    @property
    def log_water_vapour(self) -> slice:
        return slice(self.layers, 2 * self.layers)


def state_jacobian(jacobians: Jacobians) -> Floats:
    """K, as (channel, state)."""
    return np.column_stack(
        [jacobians.temperature, jacobians.log_water_vapour, jacobians.skin_temperature]
    )


def prior_covariance(layers: int, temperature: float, humidity: float, length: float) -> Floats:
    """Sa: the diverse profiles' covariance, plus the fine structure that 80 profiles cannot span.

    That has ``temperature`` K and ``humidity`` in ln q, correlated over ``length`` in ln p.
    """
    kept = np.r_[:layers, len(STANDARD_LAYERS) : len(STANDARD_LAYERS) + layers]
    log_pressure = np.log(STANDARD_LAYERS[:layers])
    fine = np.exp(-np.abs(np.subtract.outer(log_pressure, log_pressure)) / length)
    covariance = np.zeros((2 * layers + 1, 2 * layers + 1))
    covariance[:-1, :-1] = shipped_climatology().covariance[np.ix_(kept, kept)]
    covariance[:-1, :-1] += np.kron(np.diag([temperature**2, humidity**2]), fine)
    covariance[-1, -1] = _SKIN_PRIOR**2
    return covariance


@lru_cache(maxsize=32)
def prior_precision(layers: int, temperature: float, humidity: float, length: float) -> Floats:
    """Sa⁻¹."""
    return inverse(prior_covariance(layers, temperature, humidity, length))


def inverse(covariance: Floats) -> Floats:
    return np.asarray(cho_solve(cho_factor(covariance), np.eye(len(covariance))))


class MeasurementError:
    """Sε = D C D, for standard deviations D and the banded correlation C of apodised channels.

    Model errors reach a channel through the same line shape as noise, so C applies to them too.
    """

    #: Without an uncorrelated share, Sε⁻¹ would magnify channel-to-channel ripple 300-fold.
    UNCORRELATED_SHARE = 0.1

    def __init__(self, channel: Integers, standard_deviation: Floats) -> None:
        bands = (1 - self.UNCORRELATED_SHARE) * banded_correlation(channel)
        bands[0] = 1
        self._factor = cholesky_banded(bands, lower=True)
        self._standard_deviation = standard_deviation

    def whiten(self, columns: Floats) -> Floats:
        """L⁻¹ ``columns``, where L Lᵀ = Sε; so Aᵀ Sε⁻¹ B = whiten(A)ᵀ whiten(B)."""
        scaled = np.asfortranarray(columns / self._standard_deviation[:, None])
        whitened: Floats = dtbtrs(self._factor, scaled, uplo="L", overwrite_b=True)[0]
        return whitened
