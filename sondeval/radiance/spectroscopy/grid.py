"""The fine, even wavenumber grid of the line-by-line model."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.radiance.instrument import LINE_SHAPE_REACH, line_shape
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import SECOND_RADIATION_CONSTANT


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

    def convolve(self, radiance: Floats, channel: Integers) -> Floats:
        """What IASI's channels make of a monochromatic spectrum on this grid."""
        from scipy.signal import fftconvolve  # slow to import, and the fast model never needs it

        smooth = fftconvolve(radiance.astype(float), _response(self.step), mode="same")
        index = np.rint((channel_wavenumber(channel) - self.start) / self.step).astype(int)
        return np.asarray(smooth[index])


@cache
def _response(step: float) -> Floats:
    reach = round(LINE_SHAPE_REACH / step)
    response = line_shape(step * np.arange(-reach, reach + 1))
    return np.asarray(response / response.sum())


def radiation_term(wavenumber: Floats, temperature: float) -> Floats:
    """R = ν tanh(c₂ν / 2T), which LBLRTM factors out of lines and continua (Clough et al. 1989)."""
    return wavenumber * np.tanh(SECOND_RADIATION_CONSTANT * wavenumber / (2 * temperature))
