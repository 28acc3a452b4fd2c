"""Units that are mislabelled so plainly that the values themselves show the right one."""

import numpy as np

from sondeval.arrays import Floats

_ZERO_CELSIUS = 273.15
_NINES = (999, 999.9, 999.99, 9999, 9999.9, 99999, 99999.9)


def without_nines(values: Floats, offset: float = 0.0) -> tuple[Floats, int]:
    """No temperature or humidity is as large as these fills. ``offset`` was added since."""
    large = values > 990
    if not large.any():
        return values, 0
    stored = np.round([values, values - offset], 2)
    filled = np.isin(stored, _NINES).any(axis=0)
    return np.where(filled, np.nan, values), int(filled.sum())


def in_kelvin(values: Floats, name: str) -> tuple[Floats, list[str]]:
    """The air's temperatures in K and in °C do not overlap."""
    values, fills = without_nines(values, _ZERO_CELSIUS)
    warnings = [f"{name} has {fills} fill values of nines."] if fills else []
    known = values[np.isfinite(values)]
    for shift, unit, label in ((_ZERO_CELSIUS, "°C", "K"), (-_ZERO_CELSIUS, "K", "°C")):
        fits = (known + shift > 150) & (known + shift < 335)
        if len(known) > 1 and fits.sum() > 0.9 * len(known) and np.ptp(known) > 0:
            slip = f"{name} is labelled {label} but is in {unit}; it was converted."
            return values + shift, [*warnings, slip]
    return values, warnings


def in_percent(values: Floats, pressure: Floats) -> tuple[Floats, list[str]]:
    """No air near the ground is under 1.5 % at every level."""
    values, fills = without_nines(values)
    warnings = [f"Humidity has {fills} fill values of nines."] if fills else []
    low = values[np.isfinite(values) & (pressure > 600)]
    # A dead sensor reads 0 or 1 throughout.
    if len(low) and np.nanmax(values) <= 1.5 and ((low > 0) & (low % 1 > 0)).any():
        slip = "Humidity is labelled percent but is a fraction; it was converted."
        return 100 * values, [*warnings, slip]
    return values, warnings
