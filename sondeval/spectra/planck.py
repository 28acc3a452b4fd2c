"""Planck's law in cm⁻¹, K and mW m⁻² sr⁻¹ cm. Constants are CODATA 2018."""

import numpy as np

from sondeval.arrays import Floats

FIRST_RADIATION_CONSTANT = 1.191042972e-5  # mW m⁻² sr⁻¹ cm⁴
SECOND_RADIATION_CONSTANT = 1.438776877  # cm K


def planck(wavenumber: Floats, temperature: Floats | float) -> Floats:
    """B = c₁ν³ / (exp(c₂ν/T) − 1)."""
    # In the infrared the exponential is far from 1, so the faster exp loses nothing to expm1.
    radiance = np.exp(SECOND_RADIATION_CONSTANT * wavenumber / temperature)
    radiance -= 1
    return FIRST_RADIATION_CONSTANT * wavenumber**3 / radiance


def planck_slope(
    wavenumber: Floats, temperature: Floats | float, radiance: Floats | None = None
) -> Floats:
    """∂B/∂T = B (1 + B / c₁ν³) c₂ν / T². Pass B as ``radiance`` where it is at hand."""
    if radiance is None:
        radiance = planck(wavenumber, temperature)
    slope = radiance * (1 / (FIRST_RADIATION_CONSTANT * wavenumber**3))
    slope += 1
    slope *= radiance
    slope *= SECOND_RADIATION_CONSTANT * wavenumber
    slope *= 1 / temperature**2
    return slope


def brightness_temperature(wavenumber: Floats, radiance: Floats) -> Floats:
    """The inverse of Planck's law; NaN where noise has made the radiance zero or negative."""
    positive = np.where(radiance > 0, radiance, np.nan)
    return (
        SECOND_RADIATION_CONSTANT
        * wavenumber
        / np.log1p(FIRST_RADIATION_CONSTANT * wavenumber**3 / positive)
    )
