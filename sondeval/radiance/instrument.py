"""IASI's line shape and noise."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.linalg import cholesky_banded

from sondeval.arrays import Floats, Integers
from sondeval.errors import naming
from sondeval.files import DATA_FOLDER
from sondeval.radiance.curve_table import checked_curve
from sondeval.spectra.channels import channel_wavenumber
from sondeval.tables.table import Table

_FULL_WIDTH = 0.5  # cm⁻¹, of the Gaussian that level 1C spectra are apodised to
_PATH_DIFFERENCE = 2.0  # cm, where the interferogram ends
_PLAUSIBLE_NOISE = (1e-4, 10.0)  # IASI's own runs from about 0.004 to 0.5

#: Distance from a channel, in cm⁻¹, beyond which its response is taken as nil.
LINE_SHAPE_REACH = 16.0

#: What apodisation makes of white noise, 0 to 5 channels apart: the transform of the
#: apodisation squared.
NOISE_CORRELATION = (1.0, 0.7074, 0.2500, 0.0444, 0.0039, 0.0003)


def line_shape(offset: Floats) -> Floats:
    """The response in cm at ``offset`` cm⁻¹: the cosine transform of the cut-off Gaussian."""
    abscissa, weight = np.polynomial.legendre.leggauss(200)
    path = (abscissa + 1) * _PATH_DIFFERENCE / 2
    apodisation = np.exp(-((np.pi * _FULL_WIDTH * path) ** 2) / (4 * np.log(2)))
    response = np.cos(2 * np.pi * np.outer(offset, path)) @ (weight * apodisation)
    # The side lobes die slowly; fading them out keeps the cut from ringing.
    fade = np.clip(2 * (1 - np.abs(offset) / LINE_SHAPE_REACH), 0, 1)
    return np.asarray(_PATH_DIFFERENCE * response * np.sin(np.pi / 2 * fade) ** 2)


def banded_correlation(channel: Integers) -> Floats:
    """The noise correlation of ascending channels, in LAPACK's lower banded form."""
    by_distance = np.append(NOISE_CORRELATION, 0.0)
    bands = np.zeros((len(NOISE_CORRELATION), len(channel)))
    for lag in range(min(len(bands), len(channel))):
        distance = channel[lag:] - channel[: len(channel) - lag]
        bands[lag, : len(distance)] = by_distance[np.minimum(distance, len(bands))]
    return bands


@dataclass(frozen=True, eq=False)
class Noise:
    """One standard deviation of a level 1C radiance, as a curve over wavenumber."""

    wavenumber: Floats
    radiance: Floats

    @classmethod
    def load(cls, path: Path) -> "Noise":
        """Read a plain table of ``wavenumber`` and ``noise``, the latter in units of radiance."""
        with naming(path):
            table = Table(Path(path), "wavenumber")
            radiance, (low, high) = table.numbers("noise", "radiance"), _PLAUSIBLE_NOISE
            fault = f"the noise must be from {low:g} to {high:g} mW m-2 sr-1 cm; check the unit"
            return cls(
                *checked_curve(table, radiance, (radiance >= low) & (radiance <= high), fault)
            )

    def standard_deviation(self, channel: Integers) -> Floats:
        return np.interp(channel_wavenumber(channel), self.wavenumber, self.radiance)

    def sample(self, channel: Integers, random: np.random.Generator) -> Floats:
        """One realisation, correlated between neighbouring channels as IASI's is."""
        factor = cholesky_banded(banded_correlation(channel), lower=True)
        white = random.standard_normal(len(channel))
        correlated = np.zeros(len(channel))
        for lag, band in enumerate(factor[: len(channel)]):
            correlated[lag:] += (band * white)[: len(channel) - lag]
        return correlated * self.standard_deviation(channel)


@cache
def shipped_noise() -> Noise:
    return Noise.load(DATA_FOLDER / "iasi_noise.csv")
