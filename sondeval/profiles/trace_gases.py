"""The absorbing gases that a sonde does not measure, for a place and a date."""

from datetime import datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.climatology import climate_zone, shipped_climatology

#: Tropospheric mole fraction in 2015 and its relative change in a year, rounded from NOAA's record.
_HALOCARBONS = {"cfc11": (232e-12, -0.007), "cfc12": (520e-12, -0.006), "ccl4": (83e-12, -0.013)}

#: Year and ppb, rounded from NOAA's global means. The last carries the recent rise on.
_RECORDS = {
    "n2o": {1950: 288, 1980: 301, 2001: 316, 2010: 323, 2020: 333, 2024: 338, 2060: 378},
    "ch4": {
        1950: 1160, 1984: 1645, 1990: 1714, 2000: 1773, 2006: 1775, 2015: 1834, 2020: 1879,
        2024: 1930, 2060: 2250,
    },
}  # fmt: skip
#: There is this much more methane at the North Pole than on average, and less at the South Pole.
_METHANE_GRADIENT = 0.04
#: In hPa, where the climatology's gases have it in each zone.
_USUAL_TROPOPAUSE = (100.0, 200.0, 250.0, 280.0, 280.0)
_LARGEST_LIFT = 0.6  # in ln p
_UNMOVED_ABOVE = 10.0  # hPa


def carbon_dioxide(year: Floats | float) -> Floats:
    """A parabola through NOAA's global means: 383 ppm in 2007, 400 in 2015, 423 in 2024."""
    since = np.asarray(year) - 2015.5
    return 1e-6 * (399.9 + 2.33 * since + 0.03 * since**2)


def trace_gases(
    layer_count: int, latitude: float, time: datetime, tropopause: float | None = None
) -> dict[str, Floats]:
    """Mole fractions in dry air on the first ``layer_count`` standard layers.

    Ozone rises, and N₂O and CH₄ fall, from the tropopause (hPa) up. So the zone's mean profiles
    are moved to the one that is given.
    """
    pressure = STANDARD_LAYERS[:layer_count]
    year = time.year + (time.timetuple().tm_yday - 0.5) / 365.25
    usual = _USUAL_TROPOPAUSE[climate_zone(latitude, time.month)]
    lift = np.clip(np.log(usual / (tropopause or usual)), -_LARGEST_LIFT, _LARGEST_LIFT)
    knots = np.log([_UNMOVED_ABOVE, usual * np.exp(-lift), STANDARD_LAYERS[-1]])
    origin = np.log(pressure) + np.interp(np.log(pressure), knots, [0, lift, 0])
    means = {}
    for gas in ("o3", "co", "n2o", "ch4"):
        mean = shipped_climatology().mean(gas, latitude, time)
        means[gas] = np.interp(origin, np.log(STANDARD_LAYERS), mean)
        if record := _RECORDS.get(gas):
            ppb = np.interp(year - 0.5, list(record), list(record.values()))
            means[gas] *= 1e-9 * ppb / np.interp(700.0, STANDARD_LAYERS, mean)
    in_troposphere = np.interp(origin, np.log([usual / 2, usual]), [0, 1])
    means["ch4"] *= 1 + _METHANE_GRADIENT * np.sin(np.radians(latitude)) * in_troposphere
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
