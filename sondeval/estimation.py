"""Linear optimal estimation (Rodgers 2000). The state is T by layer, ln q by layer, then skin."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, cholesky_banded
from scipy.linalg.lapack import dtbtrs, dtrtri

from sondeval.arrays import Floats, Integers
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.climatology import shipped_climatology
from sondeval.radiance.forward_model import Jacobians
from sondeval.radiance.instrument import banded_correlation

_SKIN_PRIOR = 10.0  # K; wide enough to leave the skin to the window channels
_BLOCK = 16  # channels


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


def fine_correlation(layers: int, length: float) -> Floats:
    """It falls by e over ``length`` in ln p."""
    log_pressure = np.log(STANDARD_LAYERS[:layers])
    return np.exp(-np.abs(np.subtract.outer(log_pressure, log_pressure)) / length)


@lru_cache(maxsize=32)
def fine_precision(layers: int, length: float) -> Floats:
    return inverse(fine_correlation(layers, length))


def prior_covariance(layers: int, temperature: float, humidity: float, length: float) -> Floats:
    """Sa: the diverse profiles' covariance, plus the fine structure that 80 profiles cannot span.

    That has ``temperature`` K and ``humidity`` in ln q, correlated over ``length`` in ln p.
    """
    kept = np.r_[:layers, len(STANDARD_LAYERS) : len(STANDARD_LAYERS) + layers]
    fine = fine_correlation(layers, length)
    covariance = np.zeros((2 * layers + 1, 2 * layers + 1))
    covariance[:-1, :-1] = shipped_climatology().covariance[np.ix_(kept, kept)]
    covariance[:-1, :-1] += np.kron(np.diag([temperature**2, humidity**2]), fine)
    covariance[-1, -1] = _SKIN_PRIOR**2
    return covariance


@lru_cache(maxsize=32)
def prior_precision(layers: int, temperature: float, humidity: float, length: float) -> Floats:
    """Sa⁻¹."""
    return inverse(prior_covariance(layers, temperature, humidity, length))


def solve(matrix: Floats, right: Floats) -> Floats:
    """For a positive definite matrix."""
    return np.asarray(cho_solve(cho_factor(matrix, check_finite=False), right, check_finite=False))


def inverse(covariance: Floats) -> Floats:
    """Of a positive definite matrix."""
    root_inverse = dtrtri(cholesky(covariance, lower=True, check_finite=False), lower=True)[0]
    return root_inverse.T @ root_inverse


class MeasurementError:
    """Sε = D C D, for standard deviations D and the banded correlation C of apodised channels.

    Model errors reach a channel through the same line shape as noise, so C applies to them too.
    """

    #: Without an uncorrelated share, Sε⁻¹ would magnify channel-to-channel ripple 300-fold.
    UNCORRELATED_SHARE = 0.1

    def __init__(self, channel: Integers, standard_deviation: Floats) -> None:
        bands = (1 - self.UNCORRELATED_SHARE) * banded_correlation(channel)
        bands[0] = 1
        self._factor = cholesky_banded(bands, lower=True, check_finite=False)
        self._blocks = _substitution_blocks(self._factor)
        self._weight = 1 / standard_deviation[:, None]

    def whiten(self, *columns: Floats) -> Floats:
        """L⁻¹ of the columns side by side, where L Lᵀ = Sε; so Aᵀ Sε⁻¹ B = whiten(A)ᵀ whiten(B)."""
        count, reach = len(self._weight), len(self._factor) - 1
        parts = [part[:, None] if part.ndim == 1 else part for part in columns]
        padded = np.empty((reach + count, sum(part.shape[1] for part in parts)))
        padded[:reach] = 0
        white = np.concatenate(parts, axis=1, out=padded[reach:])
        white *= self._weight
        for start in range(0, count, _BLOCK):
            known = padded[start : start + reach + _BLOCK]
            known[reach:] = self._blocks[start : start + _BLOCK, : len(known)] @ known
        return white

    def weigh(self, white: Floats) -> Floats:
        """Sε⁻¹ A, from whiten(A)."""
        return dtbtrs(self._factor, white, uplo="L", trans="T")[0] * self._weight


def _substitution_blocks(factor: Floats) -> Floats:
    """Forward substitution as one small matrix product for each block of channels.

    A block's rows take the last few results before it, then its own inputs. LAPACK's banded solver
    goes one column and one channel at a time, which is several times slower.
    """
    reach, count = len(factor) - 1, factor.shape[1]
    channel = np.arange(count)
    place = channel % _BLOCK
    inputs = np.zeros((count, reach + _BLOCK), order="F")
    inputs[channel, reach + place] = 1
    within = factor.copy()
    for lag in range(1, reach + 1):
        row = channel[(place < lag) & (channel >= lag)]
        inputs[row, reach + place[row] - lag] = -factor[lag, row - lag]
        within[lag, row - lag] = 0
    return np.ascontiguousarray(dtbtrs(within, inputs, uplo="L", overwrite_b=True)[0])


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """``information`` is Kᵀ Sε⁻¹ K, ``pull`` is Kᵀ Sε⁻¹ Δy and ``misfit`` is Δyᵀ Sε⁻¹ Δy."""

    information: Floats
    pull: Floats
    misfit: float

    @classmethod
    def of(cls, error: MeasurementError, jacobian: Floats, residual: Floats) -> "NormalEquations":
        white = error.whiten(jacobian, residual)
        products = white.T @ white
        return cls(products[:-1, :-1], products[:-1, -1], float(products[-1, -1]))

    def solve(self, precision: Floats) -> tuple[Floats, Floats]:
        """Δx = Sx Kᵀ Sε⁻¹ Δy, and Sx = (Kᵀ Sε⁻¹ K + Sa⁻¹)⁻¹ (Calbet 2016, eqs. 4 and 6)."""
        covariance = inverse(self.information + precision)
        return covariance @ self.pull, covariance
