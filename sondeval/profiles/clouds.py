"""Cloud layers from a sonde's humidity (Zhang et al. 2010)."""

from dataclasses import dataclass

import numpy as np

from sondeval.profiles import humidity
from sondeval.profiles.drift import height_above_ground
from sondeval.profiles.sounding import Sounding

_HEIGHT = (0.0, 2000.0, 6000.0, 12000.0)  # m; the thresholds below, in % RH, are linear between
_MOIST = (92.0, 90.0, 88.0, 75.0)
_BETWEEN = (84.0, 82.0, 78.0, 70.0)
_CLOUD = (95.0, 93.0, 90.0, 80.0)

# In m.
_LOWEST_BASE, _THINNEST_AT_GROUND, _LOWEST_TOP = 120.0, 400.0, 280.0
_NARROWEST_GAP = 300.0
_THINNEST_LOW, _THINNEST_HIGHER = 30.5, 61.0


@dataclass(frozen=True)
class CloudLayer:
    base_hpa: float
    top_hpa: float


def cloud_layers(sounding: Sounding) -> list[CloudLayer]:
    """From the ground up. Humidity is taken over ice below 0 °C."""
    known = np.isfinite(sounding.relative_humidity)
    height = height_above_ground(sounding)[known][::-1]
    upward = sounding.select(known).select(slice(None, None, -1))
    over_ice = (
        100 * upward.water_vapour / humidity.from_frostpoint(upward.temperature, upward.pressure)
    )
    percent = np.where(upward.temperature < 273.15, over_ice, upward.relative_humidity)

    moist = percent > np.interp(height, _HEIGHT, _MOIST)
    edges = np.flatnonzero(np.diff(moist, prepend=False, append=False))
    layers: list[tuple[int, int]] = []
    for base, top in zip(edges[::2], edges[1::2] - 1, strict=True):
        is_ground_haze = (
            height[base] < _LOWEST_BASE and height[top] - height[base] < _THINNEST_AT_GROUND
        )
        is_saturated = percent[base : top + 1].max() > np.interp(height[base], _HEIGHT, _CLOUD)
        if is_ground_haze or not is_saturated or height[top] < _LOWEST_TOP:
            continue
        if layers:
            below = layers[-1][1]
            limit = np.interp(height[below], _HEIGHT, _BETWEEN)
            if height[base] - height[below] < _NARROWEST_GAP or percent[below:base].min() > limit:
                base = layers.pop()[0]
        layers.append((base, top))
    return [
        CloudLayer(float(upward.pressure[base]), float(upward.pressure[top]))
        for base, top in layers
        if height[top] - height[base] > (_THINNEST_LOW if height[base] < 2000 else _THINNEST_HIGHER)
    ]


def cloud_warning(sounding: Sounding) -> tuple[str, ...]:
    """Only a warning: a balloon can cross a cloud that is not in the footprint."""
    if sounding.is_model or not (layers := cloud_layers(sounding)):
        return ()
    spans = ", ".join(f"{layer.base_hpa:.0f}–{layer.top_hpa:.0f}" for layer in layers)
    return (f"The sonde's humidity suggests cloud at {spans} hPa.",)
