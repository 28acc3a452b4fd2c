"""Pressure from height."""

import numpy as np

from sondeval.arrays import Floats

_METRES_PER_KELVIN = 29.271  # R / g for dry air


def standard_pressure(altitude: float) -> float:
    """In hPa, at an altitude in m, in the troposphere of the ICAO standard atmosphere."""
    return float(1013.25 * max(1 - altitude / 44330.8, 0) ** 5.25588)


def pressure_from_height(height: Floats, temperature: Floats, base: int, pressure: float) -> Floats:
    """The hypsometric equation for dry air, from the level ``base``, whose pressure is known.

    Heights are geopotential, and may come in any order.
    """
    known = np.flatnonzero(np.isfinite(height) & np.isfinite(temperature))
    known = known[np.argsort(height[known])]
    layers = (temperature[known][1:] + temperature[known][:-1]) / 2
    fall = np.append(0, np.cumsum(np.diff(height[known]) / (_METRES_PER_KELVIN * layers)))
    fall = np.interp(height, height[known], fall, left=np.nan, right=np.nan)
    return pressure * np.exp(fall[base] - fall)
