"""The unit of a column that states none, where its values leave only one possible."""

from collections.abc import Callable

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles import humidity
from sondeval.profiles.regrid import distinct_levels, interpolate
from sondeval.tables import units

_FILLS = (-99, -99.9, -99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_TROPOSPHERE = np.array([850.0, 700, 600, 500, 400, 300])
_SCALE_HEIGHT_M = 7500.0
_WARMEST_STRATOSPHERE = 250.0  # K, from 30 to 110 hPa
#: How a mole fraction follows from each kind of column, and the units that it may be in.
_WATER: dict[str, tuple[Callable[[Floats], Floats], str, tuple[str, ...]]] = {
    "water_vapour_vmr": (np.asarray, "mole fraction", ("mol/mol", "ppmv", "ppbv")),
    "mixing_ratio": (humidity.from_mixing_ratio, "mass fraction", ("kg/kg", "g/kg", "mg/kg")),
    "specific_humidity": (
        humidity.from_specific_humidity,
        "mass fraction",
        ("kg/kg", "g/kg", "mg/kg"),
    ),
}


def _measured(values: Floats) -> Floats:
    return np.where(np.isin(values, _FILLS), np.nan, values)


def _only(possible: dict[str, bool | np.bool_]) -> str | None:
    fitting = [unit for unit, fits in possible.items() if fits]
    return fitting[0] if len(fitting) == 1 else None


def _mostly(values: Floats, low: float, high: float) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and np.mean((known >= low) & (known <= high)) >= 0.8)


def of_pressure(values: Floats, kelvin: Floats) -> str | None:
    """Around 100 it is the ground in kPa only if it is too warm for the stratosphere in hPa."""
    values = np.where(np.isfinite(kelvin), _measured(values), np.nan)
    if np.isnan(values).all():
        return None
    bottom = int(np.nanargmax(values))
    return _only(
        {
            "hPa": 110 < values[bottom] <= 1100,
            "Pa": 11_000 < values[bottom] <= 110_000,
            "kPa": 50 < values[bottom] <= 110 and kelvin[bottom] > _WARMEST_STRATOSPHERE,
        }
    )


def of_temperature(values: Floats) -> str | None:
    values = _measured(values)
    return _only({"K": _mostly(values, 150, 335), "degC": _mostly(values, -123, 57)})


def could_be_fahrenheit(kelvin: Floats, pressure: Floats) -> bool:
    """°F taken for °C cools faster with height than air can, or is hotter than any."""
    kelvin = _measured(np.round(kelvin - 273.15, 2)) + 273.15
    known = pressure > 0
    potential = interpolate(pressure[known], kelvin[known], _TROPOSPHERE)
    potential *= (1000 / _TROPOSPHERE) ** 0.2857
    return bool(
        (np.fmax.accumulate(potential) - potential > 3).any() or (potential[:4] > 345).any()
    )


def of_humidity(column: str, values: Floats, pressure: Floats, kelvin: Floats) -> str | None:
    """Somewhere in the troposphere the air is moister than 1.5 %, and it is seldom over 100 %."""
    if column in ("dewpoint", "frostpoint"):
        return of_temperature(values)
    values = values if column == "water_vapour_vmr" else _measured(values)
    low = (pressure > 300) & (values >= 0) & np.isfinite(kelvin)
    if not low.any():
        return None
    if column == "relative_humidity":
        return _only({"%": values[low].max() > 1.5, "1": 0.015 < values[low].max() <= 1.5})
    to_vapour, kind, choices = _WATER[column]

    def fits(unit: str) -> bool:
        vapour = to_vapour(units.convert(values[low], unit, kind))
        percent = humidity.relative_humidity(vapour, pressure[low], kelvin[low])
        return bool(1.5 < np.quantile(percent, 0.9) < 150)

    return _only({unit: fits(unit) for unit in choices})


def of_height(values: Floats, pressure: Floats) -> str | None:
    rate = _metres_per_step(values, pressure)
    return _only({"m": 0.7 < rate < 1.4, "km": 700 < rate < 1400, "ft": 0.21 < rate < 0.43})


def of_duration(values: Floats, pressure: Floats) -> str | None:
    """A sonde rises or falls at 1 to 30 m/s."""
    rate = abs(_metres_per_step(values, pressure))
    return _only({"s": 1 < rate < 30, "min": 60 < rate < 1800})


def _metres_per_step(values: Floats, pressure: Floats) -> float:
    pressure, values = distinct_levels(pressure[pressure > 0], _measured(values)[pressure > 0])
    if len(values) < 2 or values[0] == values[-1]:
        return np.nan
    return float(_SCALE_HEIGHT_M * np.log(pressure[-1] / pressure[0]) / (values[0] - values[-1]))
