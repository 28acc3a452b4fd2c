"""A sounder's noise, and the line shape of IASI, on whose channels the models are built."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.linalg import cholesky_banded

from sondeval.arrays import Floats, Integers
from sondeval.errors import naming
from sondeval.files import DATA_FOLDER
from sondeval.radiance.curve_table import checked_curve
from sondeval.spectra.instruments import IASI, Instrument
from sondeval.tables.table import Table

_PLAUSIBLE_NOISE = (1e-4, 10.0)  # IASI's own runs from about 0.004 to 0.5

#: Distance from a channel, in cm⁻¹, beyond which its response is taken as nil.
LINE_SHAPE_REACH = 16.0


def line_shape(offset: Floats) -> Floats:
    """The response in cm at ``offset`` cm⁻¹: the cosine transform of the cut-off Gaussian."""
    abscissa, weight = np.polynomial.legendre.leggauss(200)
    (band,) = IASI.bands
    path = (abscissa + 1) * band.path_difference / 2
    apodisation = IASI.taper(path, band)
    response = np.cos(2 * np.pi * np.outer(offset, path)) @ (weight * apodisation)
    # The side lobes die slowly; fading them out keeps the cut from ringing.
    fade = np.clip(2 * (1 - np.abs(offset) / LINE_SHAPE_REACH), 0, 1)
    return np.asarray(band.path_difference * response * np.sin(np.pi / 2 * fade) ** 2)


def banded_correlation(channel: Integers, instrument: Instrument = IASI) -> Floats:
    """The noise correlation of ascending channels, in LAPACK's lower banded form."""
    by_distance = np.append(instrument.noise_correlation, 0.0)
    bands = np.zeros((len(instrument.noise_correlation), len(channel)))
    # Channels of different bands are no neighbours, whatever their numbers.
    channel = channel + len(bands) * instrument.band_index(instrument.wavenumber(channel))
    for lag in range(min(len(bands), len(channel))):
        distance = channel[lag:] - channel[: len(channel) - lag]
        bands[lag, : len(distance)] = by_distance[np.minimum(distance, len(bands))]
    return bands


@dataclass(frozen=True, eq=False)
class Noise:
    """One standard deviation of an apodised radiance, as a curve over wavenumber."""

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

    def standard_deviation(self, channel: Integers, instrument: Instrument = IASI) -> Floats:
        return np.interp(instrument.wavenumber(channel), self.wavenumber, self.radiance)

    def sample(
        self, channel: Integers, random: np.random.Generator, instrument: Instrument = IASI
    ) -> Floats:
        """One realisation, correlated between neighbouring channels as the instrument's is."""
        factor = cholesky_banded(banded_correlation(channel, instrument), lower=True)
        white = random.standard_normal(len(channel))
        correlated = np.zeros(len(channel))
        for lag, band in enumerate(factor[: len(channel)]):
            correlated[lag:] += (band * white)[: len(channel) - lag]
        return correlated * self.standard_deviation(channel, instrument)


@cache
def shipped_noise(instrument: Instrument = IASI) -> Noise:
    table = Noise.load(DATA_FOLDER / instrument.noise_file)
    factor = np.array(instrument.noise_factors)[instrument.band_index(table.wavenumber)]
    return Noise(table.wavenumber, table.radiance * factor)
