"""A smooth curve through the noise that EUMETSAT's eigenvector files give for each channel."""

from collections.abc import Iterable
from pathlib import Path

import netCDF4
import numpy as np
from scipy.interpolate import make_lsq_spline

from sondeval.radiance.instrument import Noise
from sondeval.spectra.channels import channel_wavenumber

_CHANNELS_A_KNOT = 50
_TO_LIBRARY_UNITS = 1e5  # from W m⁻² sr⁻¹ m


def fit_noise(eigenvector_files: Iterable[Path]) -> Noise:
    """A linear spline in ln noise, one for each band, since each has its own detector."""
    curve: dict[float, float] = {}
    for path in eigenvector_files:
        with netCDF4.Dataset(path) as file:
            noise = _TO_LIBRARY_UNITS * np.array(file["Nedr"][:], float)
            first = int(file.getncattr("FirstChannel"))
        wavenumber = channel_wavenumber(first + np.arange(len(noise)))
        knots = np.linspace(wavenumber[0], wavenumber[-1], len(noise) // _CHANNELS_A_KNOT)
        spline = make_lsq_spline(wavenumber, np.log(noise), np.pad(knots, 1, "edge"), k=1)
        curve |= zip(knots, np.exp(spline(knots)), strict=True)
    return Noise(*np.array(sorted(curve.items())).T)
