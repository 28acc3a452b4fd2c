"""Warnings of what a flight did not measure."""

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.sounding import Sounding
from sondeval.text import counted

_LOW_BURST = 150.0
_HIGHEST_GROUND = 480.0  # hPa
#: A gap is this wide in ln p (some 400 m), and this many of the flight's usual steps.
_GAP, _GAP_STEPS = 0.05, 20
#: In ln p. However coarse the levels, the adequacy test counts the air in such a gap as unmeasured.
_UNBRIDGED = 0.4
_FEWEST_LEVELS = 7  # a shorter table is plainly a sketch


def coverage_warnings(sounding: Sounding) -> list[str]:
    """Levels must run from the top down."""
    pressure, warnings = sounding.pressure, []
    if pressure[0] > _LOW_BURST:
        verb = "ends" if sounding.direction == "ascent" else "starts"
        warnings.append(f"The flight {verb} low, at {pressure[0]:.0f} hPa.")
    if pressure[-1] < _HIGHEST_GROUND:
        warnings.append(f"The lowest level is far above the ground, at {pressure[-1]:.0f} hPa.")
    if sounding.eastward_wind is not None:
        windy = np.isfinite(sounding.eastward_wind) & np.isnan(sounding.temperature)
        if count := int(windy.sum()):
            warnings.append(f"There is wind but no temperature at {counted(count, 'level')}.")
    for name, values in (
        ("Temperature", sounding.temperature),
        ("Humidity", sounding.water_vapour),
    ):
        known = pressure[np.isfinite(values)]
        if not len(known):
            warnings.append(f"{name} is missing throughout.")
            continue
        if known[0] > 0.98 * pressure[-1] > pressure[0]:
            warnings.append(f"{name} was measured at the surface only.")
        elif known[0] > max(1.1 * pressure[0], _LOW_BURST):
            warnings.append(f"{name} ends early, at {known[0]:.0f} hPa.")
        if known[-1] < 0.9 * pressure[-1]:
            warnings.append(f"{name} is missing below {known[-1]:.0f} hPa.")
        warnings += _gaps(name, known)
    return warnings


def _gaps(name: str, pressure: Floats) -> list[str]:
    steps = np.diff(np.log(pressure))
    if len(steps) < 3:
        return []
    usual = np.partition(steps, len(steps) // 2)[len(steps) // 2]
    gaps = steps > max(_GAP, _GAP_STEPS * usual)
    if len(pressure) >= _FEWEST_LEVELS:
        gaps |= (steps > _UNBRIDGED) & (pressure[1:] > _LOW_BURST)
    count, widest = int(gaps.sum()), int((steps * gaps).argmax())
    if not count:
        return []
    return [
        f"{name} has {counted(count, 'gap')}, the widest from {pressure[widest + 1]:.4g} "
        f"to {pressure[widest]:.4g} hPa."
    ]
