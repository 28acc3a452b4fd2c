"""The lapse-rate tropopause."""

import numpy as np

from sondeval.arrays import Floats

_KM_PER_KELVIN = 0.029271  # R / g for dry air: the scale height, per kelvin
_SEARCH = (70.0, 500.0)  # hPa; inversions lower down are not the tropopause


def heights(pressure: Floats, temperature: Floats) -> Floats:
    """In km above the last level, by the hypsometric equation for dry air."""
    thickness = (
        _KM_PER_KELVIN * (temperature[1:] + temperature[:-1]) / 2 * np.diff(np.log(pressure))
    )
    return np.append(np.cumsum(thickness[::-1])[::-1], 0)


def tropopause_pressure(pressure: Floats, temperature: Floats) -> float:
    """The lowest level from which the air cools by under 2 K/km through 2 km (WMO 1957).

    Where there is none, as in the polar night, it is the top of the search.
    """
    height = heights(pressure, temperature)
    for level in np.flatnonzero((pressure > _SEARCH[0]) & (pressure < _SEARCH[1]))[::-1]:
        rise = height[:level] - height[level]
        near = rise <= max(2.0, rise[-1] if level else 0)
        if np.all(temperature[level] - temperature[:level][near] <= 2 * rise[near]):
            return float(pressure[level])
    return _SEARCH[0]
