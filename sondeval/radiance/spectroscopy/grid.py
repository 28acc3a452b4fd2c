"""The fine, even wavenumber grid of the line-by-line model."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.radiance.instrument import LINE_SHAPE_REACH, line_shape
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import SECOND_RADIATION_CONSTANT

_SPARSE = 250  # points


@dataclass(frozen=True)
class Grid:
    """``count`` points, ``step`` cm⁻¹ apart, from ``start``."""

    start: float
    step: float
    count: int

    @classmethod
    def around(cls, channel: Integers, step: float) -> "Grid":
        """All that the ascending channels respond to."""
        low, high = channel_wavenumber(channel[[0, -1]])
        count = round((high - low + 2 * LINE_SHAPE_REACH) / step) + 1
        return cls(float(low - LINE_SHAPE_REACH), step, count)

    @property
    def end(self) -> float:
        return self.start + self.step * (self.count - 1)

    @cached_property
    def wavenumber(self) -> Floats:
        return self.start + self.step * np.arange(self.count)

    @cached_property
    def sparse(self) -> Floats:
        """Points enough for what is smooth."""
        return self.start + self.step * _SPARSE * np.arange(self.count // _SPARSE + 2)

    def spread(self, at_sparse: Floats) -> Floats:
        """Linearly onto the whole grid."""
        share = np.arange(_SPARSE) / _SPARSE
        ends = np.column_stack([at_sparse[:-1], at_sparse[1:]])
        return (ends @ np.array([1 - share, share])).ravel()[: self.count]

    def radiation_term(self, temperature: float) -> Floats:
        return _radiation_term(self, temperature)

    def convolve(self, radiance: Floats, channel: Integers) -> Floats:
        """What IASI's channels make of a monochromatic spectrum on this grid."""
        from scipy.signal import fftconvolve  # slow to import, and the fast model never needs it

        smooth = fftconvolve(radiance.astype(float), _response(self.step), mode="same")
        index = np.rint((channel_wavenumber(channel) - self.start) / self.step).astype(int)
        return np.asarray(smooth[index])


@lru_cache(maxsize=12)
def _radiation_term(grid: Grid, temperature: float) -> Floats:
    """Every gas of a layer asks for the same."""
    return grid.spread(radiation_term(grid.sparse, temperature))


@cache
def _response(step: float) -> Floats:
    reach = round(LINE_SHAPE_REACH / step)
    response = line_shape(step * np.arange(-reach, reach + 1))
    return np.asarray(response / response.sum())


def radiation_term(wavenumber: Floats, temperature: float) -> Floats:
    """R = ν tanh(c₂ν / 2T), which LBLRTM factors out of lines and continua (Clough et al. 1989)."""
    return wavenumber * np.tanh(SECOND_RADIATION_CONSTANT * wavenumber / (2 * temperature))
