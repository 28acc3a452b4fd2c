"""Conversions to and from the library's measure of humidity: mol of water per mol of moist air.

Pressures are in hPa, temperatures in K and relative humidity in percent.
"""

import numpy as np

from sondeval.arrays import Floats

DRY_AIR_MOLAR_MASS = 28.9647  # g/mol
WATER_MOLAR_MASS = 18.01528
_MASS_RATIO = WATER_MOLAR_MASS / DRY_AIR_MOLAR_MASS


def saturation_pressure_over_water(temperature: Floats) -> Floats:
    """Hyland and Wexler (1983), the formula that GRUAN uses."""
    t = temperature
    polynomial = 1.3914993 + t * (-0.048640239 + t * (4.1764768e-5 - 1.4452093e-8 * t))
    return np.exp(-5800.2206 / t + polynomial + 6.5459673 * np.log(t)) / 100


def saturation_pressure_over_ice(temperature: Floats) -> Floats:
    """Hyland and Wexler (1983)."""
    t = temperature
    polynomial = 6.3925247 + t * (
        -9.677843e-3 + t * (6.2215701e-7 + t * (2.0747825e-9 - 9.484024e-13 * t))
    )
    return np.exp(-5674.5359 / t + polynomial + 4.1635019 * np.log(t)) / 100


def from_relative_humidity(percent: Floats, pressure: Floats, temperature: Floats) -> Floats:
    """Sondes report relative humidity over liquid water at every temperature."""
    return percent / 100 * saturation_pressure_over_water(temperature) / pressure


def from_dewpoint(dewpoint: Floats, pressure: Floats) -> Floats:
    return saturation_pressure_over_water(dewpoint) / pressure


def from_frostpoint(frostpoint: Floats, pressure: Floats) -> Floats:
    return saturation_pressure_over_ice(frostpoint) / pressure


def from_mixing_ratio(mixing_ratio: Floats) -> Floats:
    """From kg of water per kg of dry air."""
    return mixing_ratio / (mixing_ratio + _MASS_RATIO)


def from_specific_humidity(specific_humidity: Floats) -> Floats:
    """From kg of water per kg of moist air."""
    return specific_humidity / (_MASS_RATIO + (1 - _MASS_RATIO) * specific_humidity)


def mixing_ratio(water_vapour: Floats) -> Floats:
    return _MASS_RATIO * water_vapour / (1 - water_vapour)


def specific_humidity(water_vapour: Floats) -> Floats:
    return _MASS_RATIO * water_vapour / (1 - (1 - _MASS_RATIO) * water_vapour)


def relative_humidity(water_vapour: Floats, pressure: Floats, temperature: Floats) -> Floats:
    """Percent, over liquid water."""
    return 100 * water_vapour * pressure / saturation_pressure_over_water(temperature)


def dewpoint(water_vapour: Floats, pressure: Floats) -> Floats:
    """The inverse of :func:`from_dewpoint`, by interpolation in a fine table."""
    temperature = np.arange(120.0, 350.0, 0.1)
    log_saturation = np.log(saturation_pressure_over_water(temperature))
    vapour_pressure = np.where(water_vapour > 0, water_vapour * pressure, np.nan)
    return np.interp(np.log(vapour_pressure), log_saturation, temperature)
