"""Signs that a sensor misbehaved in flight."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.quality.spikes import spikes
from sondeval.profiles.sounding import Sounding
from sondeval.text import counted

# A floor, and a slope per unit of ln p (7 km): 12 K/km is steeper than air can cool.
_TEMPERATURE_SPIKE = (3.0, 85.0)
_HUMIDITY_SPIKE = (25.0, 2000.0)
_STRATOSPHERE = 70.0  # hPa, at any latitude
_POISSON = 0.2857  # R / cp


def without_spikes(sounding: Sounding) -> Sounding:
    place = np.log(sounding.pressure)
    hot = spikes(sounding.temperature, place, *_TEMPERATURE_SPIKE)
    wet = spikes(np.where(hot, np.nan, sounding.relative_humidity), place, *_HUMIDITY_SPIKE)
    if not (hot.any() or wet.any()):
        return sounding
    return replace(
        sounding,
        temperature=np.where(hot, np.nan, sounding.temperature),
        water_vapour=np.where(hot | wet, np.nan, sounding.water_vapour),
    ).warned(
        *(
            f"{name} spikes at {counted(int(found.sum()), 'level')}, the lowest at "
            f"{sounding.pressure[found][-1]:.4g} hPa, were left out."
            for name, found in (("Temperature", hot), ("Humidity", wet))
            if found.any()
        )
    )


def wetting_warnings(sounding: Sounding) -> list[str]:
    """The values stay, as none of these signs is proof."""
    pressure, percent, warnings = sounding.pressure, sounding.relative_humidity, []
    high = (pressure < _STRATOSPHERE) & np.isfinite(percent)
    moist = high & (percent > 20) & (sounding.water_vapour > 3e-5)
    if moist.sum() > max(2, high.sum() / 2):
        warnings.append(
            "The humidity sensor may be iced: it reads over 20 % in most of the stratosphere."
        )
    # Below -40 °C water freezes by itself, so air cannot stay saturated over liquid.
    frozen = (percent > 95) & (sounding.temperature < 233) & ~high
    if frozen.sum() > 2:
        warnings.append(
            f"The humidity sensor may be iced: from {pressure[frozen][-1]:.0f} hPa it reads "
            "saturation over water below -40 °C."
        )
    if (level := _evaporation(pressure, sounding.temperature, percent)) is not None:
        warnings.append(
            f"The temperature sensor may be wet: on leaving a cloud at {level:.0f} hPa "
            "it cools faster than air can."
        )
    return warnings


def _evaporation(pressure: Floats, temperature: Floats, percent: Floats) -> float | None:
    """Where potential temperature falls by 1.5 K within 400 m above saturated air."""
    aloft = np.flatnonzero((pressure < pressure[-1] - 30) & np.isfinite(temperature))[::-1]
    if not (cloudy := percent[aloft] >= 95).any():
        return None
    pressure = pressure[aloft]
    potential = temperature[aloft] * (1000 / pressure) ** _POISSON
    top = np.maximum.accumulate(np.where(cloudy, np.arange(len(aloft)), -1))
    cooled = (top >= 0) & (pressure > 0.95 * pressure[top]) & (potential < potential[top] - 1.5)
    return float(pressure[top[cooled][0]]) if cooled.any() else None
