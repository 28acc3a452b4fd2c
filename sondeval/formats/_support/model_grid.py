"""From ECMWF's variables to a model field."""

from collections.abc import Mapping

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import limits
from sondeval.profiles import humidity
from sondeval.profiles.model_field import ModelField

#: ECMWF's short names.
VARIABLES = ("t", "q", "r", "o3", "z", "u", "v")
NEEDS_PRESSURE_LEVELS = "only fields on pressure levels are read; download those"
_RANGES = {
    "time": (-2.3e9, 7.3e9),  # 1900 to 2200
    "pressure": (0.001, 1100),
    "latitude": (-90, 90),
    "longitude": (-360, 720),
}
_OZONE_MOLAR_MASS, _GRAVITY = 47.9982, 9.80665


def check_size(count: int) -> None:
    limits.check_values(count, "a variable", advice="; download a smaller area or fewer times")


def model_field(
    format_name: str, model: str, axes: list[Floats], found: Mapping[str, Floats]
) -> ModelField:
    """``axes`` are seconds, hPa, latitude and longitude, and the variables lie along them."""
    if "t" not in found or not {"q", "r"} & set(found):
        raise InputError("a model field needs temperature (t) and humidity (q or r)")
    for axis, (name, (low, high)) in zip(axes, _RANGES.items(), strict=True):
        if ((axis < low) | (axis > high)).any():
            raise InputError(f"the model field has an impossible {name}")
        if not len(axis) or len(np.unique(axis[np.isfinite(axis)])) < len(axis):
            raise InputError("an axis of the model field is empty, has a gap or repeats a value")
    if len(axes[1]) < 2:
        raise InputError("a model field needs at least two pressure levels")
    temperature = found["t"]
    if "q" in found:
        water = humidity.from_specific_humidity(found["q"].clip(0))
    else:
        water = found["r"].clip(0) / 100 * _saturation(temperature) / axes[1][:, None, None]
    variables = {"temperature": temperature, "water_vapour": water}
    for short, name, factor in (
        ("o3", "ozone", humidity.DRY_AIR_MOLAR_MASS / _OZONE_MOLAR_MASS),
        ("z", "altitude", 1 / _GRAVITY),
        ("u", "eastward_wind", 1),
        ("v", "northward_wind", 1),
    ):
        if short in found:
            variables[name] = factor * found[short]
    return ModelField(format_name, model, axes[0], axes[1], axes[2], axes[3], variables)


def _saturation(temperature: Floats) -> Floats:
    """The model's relative humidity is over ice below -23 °C, and over a blend up to 0 °C."""
    liquid = ((temperature - 250.16) / 23).clip(0, 1) ** 2
    over_ice = humidity.saturation_pressure_over_ice(temperature)
    return over_ice + liquid * (humidity.saturation_pressure_over_water(temperature) - over_ice)
