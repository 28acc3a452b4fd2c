"""The absorbing gases that a sonde does not measure, for a place and a date."""

from datetime import datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.climatology import shipped_climatology

_CLIMATOLOGY_YEAR = 2007.0

#: Tropospheric mole fraction in 2015 and its relative change in a year, rounded from NOAA's record.
_HALOCARBONS = {"cfc11": (232e-12, -0.007), "cfc12": (520e-12, -0.006), "ccl4": (83e-12, -0.013)}

#: Relative change in a year of the gases whose profile comes from the climatology.
_GROWTH = {"o3": 0.0, "co": 0.0, "n2o": 0.003, "ch4": 0.005}


def carbon_dioxide(year: Floats | float) -> Floats:
    """A parabola through NOAA's global means: 383 ppm in 2007, 400 in 2015, 423 in 2024."""
    since = np.asarray(year) - 2015.5
    return 1e-6 * (399.9 + 2.33 * since + 0.03 * since**2)


def trace_gases(layer_count: int, latitude: float, time: datetime) -> dict[str, Floats]:
    """Mole fractions in dry air on the first ``layer_count`` standard layers."""
    pressure = STANDARD_LAYERS[:layer_count]
    year = time.year + (time.timetuple().tm_yday - 0.5) / 365.25
    means = {
        gas: shipped_climatology().mean(gas, latitude, time)[:layer_count]
        * (1 + growth) ** (year - _CLIMATOLOGY_YEAR)
        for gas, growth in _GROWTH.items()
    }
    # Stratospheric air left the troposphere up to four years ago.
    age = np.interp(np.log(pressure), np.log([20.0, 150.0]), [4.0, 0.0])
    # Sunlight destroys halocarbons in the stratosphere, sooner than it does N₂O.
    surviving = np.minimum(means["n2o"] / means["n2o"].max(), 1) ** 2
    halocarbons = {
        gas: amount * (1 + change) ** (year - 2015.5) * surviving
        for gas, (amount, change) in _HALOCARBONS.items()
    }
    return {
        "co2": carbon_dioxide(year - age),
        "o2": np.full(layer_count, 0.2095),
        "hno3": _nitric_acid(pressure, latitude),
        **means,
        **halocarbons,
    }


def _nitric_acid(pressure: Floats, latitude: float) -> Floats:
    """An idealised stratospheric layer, which thickens and sinks towards the poles."""
    poleward = np.sin(np.radians(latitude)) ** 2
    peak, peak_pressure = (4.5 + 5 * poleward) * 1e-9, 22 + 18 * poleward
    layer: Floats = peak * np.exp(-0.5 * (np.log(pressure / peak_pressure) / 0.9) ** 2)
    return layer + 5e-11
