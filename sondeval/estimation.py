"""Linear optimal estimation (Rodgers 2000). The state is T by layer, ln q by layer, then skin."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, cholesky_banded
from scipy.linalg.lapack import dtbtrs, dtrtri

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.climatology import shipped_climatology
from sondeval.radiance.instrument import banded_correlation
from sondeval.radiance.jacobians import Jacobians
from sondeval.spectra.instruments import IASI, Instrument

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
    ``patterns`` P, as (channel, pattern), are errors across all channels, which add P Pᵀ.
    """

    #: Without an uncorrelated share, Sε⁻¹ would magnify channel-to-channel ripple 300-fold.
    UNCORRELATED_SHARE = 0.1

    def __init__(
        self,
        channel: Integers,
        standard_deviation: Floats,
        patterns: Floats | None = None,
        instrument: Instrument = IASI,
    ) -> None:
        bands = (1 - self.UNCORRELATED_SHARE) * banded_correlation(channel, instrument)
        bands[0] = 1
        self._factor = cholesky_banded(bands, lower=True, check_finite=False)
        self._weight = 1 / standard_deviation[:, None]
        self._across = np.empty((len(channel), 0))
        if patterns is not None and patterns.size:
            # (I + U S² Uᵀ)^−½ = I − U (I − (I + S²)^−½) Uᵀ
            directions, size, _ = np.linalg.svd(self.whiten(patterns), full_matrices=False)
            self._across = directions * np.sqrt(1 - 1 / np.hypot(1, size))

    def whiten(
        self, *columns: Floats, among: Booleans | None = None, dtype: type = float
    ) -> Floats:
        """L⁻¹ of the columns side by side, where L Lᵀ = Sε; so Aᵀ Sε⁻¹ B = whiten(A)ᵀ whiten(B).

        The columns may have more rows than there are channels, if ``among`` picks them out.
        """
        from sondeval.substitution import gather, substitute  # numba is slow to import

        rows = np.arange(len(self._weight)) if among is None else np.flatnonzero(among)
        parts = [part[:, None] if part.ndim == 1 else part for part in columns]
        white: Floats = np.empty((len(rows), sum(part.shape[1] for part in parts)), dtype)
        first, weight = 0, self._weight[:, 0].astype(white.dtype)
        for part in parts:
            gather(np.ascontiguousarray(part, white.dtype), rows, weight, first, white)
            first += part.shape[1]
        substitute(self._factor.astype(white.dtype, order="C"), white)
        return self._without_patterns(white)

    def _without_patterns(self, white: Floats) -> Floats:
        return white - self._across @ (self._across.T @ white) if self._across.size else white

    def weigh(self, white: Floats) -> Floats:
        """Sε⁻¹ A, from whiten(A)."""
        return (
            dtbtrs(self._factor, self._without_patterns(white), uplo="L", trans="T")[0]
            * self._weight
        )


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
