"""From the quantities that a file holds to a sounding."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support.limits import check_levels
from sondeval.profiles import humidity
from sondeval.profiles.hydrostatic import pressure_from_height, standard_pressure
from sondeval.profiles.quality import slips
from sondeval.profiles.quality.fills import negative_humidity_warning, without_fills
from sondeval.profiles.quality.ordering import below_ground_warning
from sondeval.profiles.sounding import Sounding

#: Weather moves the pressure at the ground by less than this share.
_SURFACE_SPREAD = 0.1
_FASTEST_WIND = 200.0  # m/s


def assembled(
    quantities: Mapping[str, Floats | None],
    warnings: Sequence[str] = (),
    surface_pressure: float = np.nan,
    **description: Any,
) -> Sounding:
    """Quantities are in the library's units, and named as the arrays of a sounding, or:

    ``relative_humidity``, ``dewpoint`` and ``frostpoint`` (at each level the first that is there),
    ``wind_speed`` and ``wind_direction``, and ``ozone_pressure`` in hPa.
    """
    found = {name: values for name, values in quantities.items() if values is not None}
    if len({values.shape for values in found.values()}) > 1 or found["temperature"].ndim != 1:
        raise InputError("the sounding's variables are not all of one length")
    check_levels(len(found["temperature"]))
    found["temperature"], remarks = slips.in_kelvin(found["temperature"], "Temperature")
    found, filled = without_fills(found)
    temperature, remarks = found.pop("temperature"), [*warnings, *remarks, *filled]
    pressure = _pressure(found.pop("pressure"), found.get("altitude"), temperature, remarks)
    water = _water_vapour(found, pressure, temperature, remarks)
    speed, direction = found.pop("wind_speed", None), found.pop("wind_direction", None)
    if speed is not None and direction is not None:
        possible = (speed >= 0) & (speed < _FASTEST_WIND) & (direction >= 0) & (direction <= 360)
        source = np.radians(np.where(possible, direction, np.nan))
        found["eastward_wind"] = -speed * np.sin(source)
        found["northward_wind"] = -speed * np.cos(source)
    if (partial := found.pop("ozone_pressure", None)) is not None:
        found["ozone"] = partial / pressure
    if "ozone" in found:
        noise = (found["ozone"] < 0) & (found["ozone"] > -1e-7)  # the background is subtracted
        found["ozone"] = np.where(noise, 0, found["ozone"])
    optional: dict[str, Any] = {
        name: values for name, values in found.items() if np.isfinite(values).any()
    }
    sounding = Sounding(
        pressure, temperature, water, warnings=tuple(remarks), **optional, **description
    )
    # A level with a time was flown, wherever the barometer puts it.
    buried = pressure > surface_pressure
    if "elapsed" in found:
        buried &= ~(found["elapsed"] > 0)
    if buried.any():
        return sounding.select(~buried).warned(below_ground_warning(int(buried.sum())))
    return sounding


def _pressure(
    pressure: Floats, height: Floats | None, temperature: Floats, remarks: list[str]
) -> Floats:
    known = np.flatnonzero(np.isfinite(pressure))
    if height is None or not len(known):
        return pressure
    base = int(known[np.argmax(pressure[known])])
    if height[base] < 5000 and 500 < pressure[base] < 1100:
        usual = standard_pressure(height[base])
        if abs(pressure[base] / usual - 1) > _SURFACE_SPREAD:
            remarks.append(
                f"The pressure is suspect: {pressure[base]:.1f} hPa at {height[base]:.0f} m, "
                f"where some {usual:.0f} hPa is usual."
            )
    flown = np.isfinite(height + temperature)
    if len(known) == 1 and flown[base] and flown.sum() > 1:
        remarks.append(
            "Only the surface has a pressure; the rest comes from height and temperature."
        )
        return pressure_from_height(height, temperature, base, pressure[base])
    return pressure


def _water_vapour(
    found: dict[str, Floats], pressure: Floats, temperature: Floats, remarks: list[str]
) -> Floats:
    water = found.pop("water_vapour", np.full(len(pressure), np.nan))
    if (percent := found.pop("relative_humidity", None)) is not None:
        percent, slipped = slips.in_percent(percent, pressure)
        remarks += slipped
        water = humidity.from_relative_humidity(percent, pressure, temperature)
    if (negative := water < 0).any():  # here, so that a dew point can stand in
        water = np.where(negative, np.nan, water)
        remarks.append(negative_humidity_warning(int(negative.sum())))
    for name, convert in (
        ("dewpoint", humidity.from_dewpoint),
        ("frostpoint", humidity.from_frostpoint),
    ):
        if (point := found.pop(name, None)) is not None and np.isnan(water).any():
            point, slipped = slips.in_kelvin(point, f"The {name}")
            remarks += slipped
            # Clipped, so that an impossible value stays so instead of becoming a missing one.
            point = np.where(point < 100, 400, point).clip(max=400)
            water = np.where(np.isnan(water), convert(point, pressure), water)
    return water
