"""Checks that every sounding passes through, whatever its format."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.errors import InputError
from sondeval.profiles.quality.coverage import coverage_warnings
from sondeval.profiles.quality.ordering import in_order
from sondeval.profiles.quality.position import with_position
from sondeval.profiles.quality.sensors import wetting_warnings, without_spikes
from sondeval.profiles.sounding import Sounding
from sondeval.text import counted

_PRESSURE_RANGE = (0.001, 1100.0)
_TEMPERATURE_RANGE = (130.0, 340.0)
_RELATIVE_HUMIDITY_RANGE = (-5.0, 150.0)  # calibrations overshoot a little at both ends
_WETTEST = 0.07  # mol/mol: a dew point of 39 °C
_EXTRAS = {
    "altitude": (-1000.0, 90_000.0),
    "elapsed": (-86_400.0, 86_400.0),
    "ozone": (0.0, 1e-4),
    "eastward_wind": (-200.0, 200.0),
    "northward_wind": (-200.0, 200.0),
    "temperature_uncertainty": (0.0, 50.0),
    "temperature_correlated_uncertainty": (0.0, 50.0),
    "relative_humidity_uncertainty": (0.0, 200.0),
    "relative_humidity_correlated_uncertainty": (0.0, 200.0),
}
#: With more than this share of impossible values, the fault is the file's and not a sample's.
_TOLERATED_SHARE = 0.2
_FIRST_SONDE = 1929


@np.errstate(all="ignore")  # impossible values may overflow on the way to being named
def checked(raw: Sounding) -> Sounding:
    """From levels in the file's order to a sounding from the top down, with its warnings.

    Raises :class:`InputError` if it is physically impossible.
    """
    if len({array.shape for array in raw.columns.values()}) > 1 or raw.pressure.ndim != 1:
        raise InputError("the sounding's variables are not all of one length")
    sounding = with_position(in_order(_with_possible_extras(_with_pressure(raw))))
    sounding = _with_possible_humidity(_with_possible_temperature(sounding))
    if not sounding.is_model:
        sounding = without_spikes(sounding)
        sounding = sounding.warned(*wetting_warnings(sounding))
    return sounding.warned(*coverage_warnings(sounding))


def time_warnings(sounding: Sounding) -> list[str]:
    """A forecast may lie ahead, and a flight may be filed under an hour that has not yet come."""
    if (launch := sounding.launch_time) is None or sounding.is_model:
        return []
    if launch > datetime.now(UTC) + timedelta(hours=3):
        return [f"The launch, on {launch.date()}, is in the future; check the date."]
    if launch.year < _FIRST_SONDE:
        return [f"The launch, on {launch.date()}, is before the first radiosonde; check the date."]
    return []


def _impossible(
    values: Floats, bad: Booleans, name: str, unit: str, limits: tuple[float, float]
) -> tuple[str, ...]:
    if not bad.any():
        return ()
    count, known = int(bad.sum()), int(np.isfinite(values).sum())
    finding = (
        f"{count} of {known} {name} values are physically impossible, such as "
        f"{values[bad][0]:.6g} {unit} (possible: {limits[0]:g} to {limits[1]:g})"
    )
    # One value over and over is a fill that the file does not declare, and says nothing of units.
    repeats = int(np.unique(values[bad].round(6), return_counts=True)[1].max())
    fills = repeats if repeats > 2 else 0
    if count - fills > _TOLERATED_SHARE * (known - fills):
        raise InputError(f"{finding}; check the unit")
    return (f"{finding}; they were left out.",)


def _outside(values: Floats, limits: tuple[float, float]) -> Booleans:
    return (values < limits[0]) | (values > limits[1])


def _with_pressure(sounding: Sounding) -> Sounding:
    bad = _outside(sounding.pressure, _PRESSURE_RANGE)
    warnings = _impossible(sounding.pressure, bad, "pressure", "hPa", _PRESSURE_RANGE)
    if missing := int(np.isnan(sounding.pressure).sum()):
        warnings += (f"Left out {counted(missing, 'level')} with no pressure.",)
    if warnings:
        sounding = sounding.select(np.isfinite(sounding.pressure) & ~bad)
    if not len(sounding.pressure) or not np.ptp(sounding.pressure):
        raise InputError("a sounding needs at least two levels with a pressure")
    return sounding.warned(*warnings)


def _with_possible_extras(sounding: Sounding) -> Sounding:
    """A flight is of use without these, so however many are impossible, it is not refused."""
    for name, values in sounding.columns.items():
        if name in _EXTRAS and (bad := _outside(values, _EXTRAS[name])).any():
            kept: dict[str, Any] = {name: None if bad.all() else np.where(bad, np.nan, values)}
            sounding = replace(sounding, **kept).warned(
                f"Left out the {name.replace('elapsed', 'time').replace('_', ' ')} at "
                f"{counted(int(bad.sum()), 'level')}: {values[bad][0]:.6g} is impossible."
            )
    return sounding


def _with_possible_temperature(sounding: Sounding) -> Sounding:
    bad = _outside(sounding.temperature, _TEMPERATURE_RANGE)
    warnings = _impossible(sounding.temperature, bad, "temperature", "K", _TEMPERATURE_RANGE)
    if (bad | np.isnan(sounding.temperature)).all():
        raise InputError("the sounding has no temperature")
    if not warnings:
        return sounding
    return replace(
        sounding,
        temperature=np.where(bad, np.nan, sounding.temperature),
        water_vapour=np.where(bad, np.nan, sounding.water_vapour),
    ).warned(*warnings)


def _with_possible_humidity(sounding: Sounding) -> Sounding:
    percent = sounding.relative_humidity
    bad = _outside(percent, _RELATIVE_HUMIDITY_RANGE)
    # Models can be far above saturation in the cold mesosphere, with only a trace of water.
    bad &= (sounding.water_vapour > 2e-5) | (percent < 0)
    warnings = _impossible(percent, bad, "relative humidity", "%", _RELATIVE_HUMIDITY_RANGE)
    water = np.where(bad, np.nan, sounding.water_vapour)
    # Warm stratospheric air is so far from saturation that sensor noise alone can exceed this.
    soaked = water > _WETTEST
    low = sounding.pressure > 100
    warnings += _impossible(water[low], soaked[low], "water vapour", "mol/mol", (0, _WETTEST))
    return replace(sounding, water_vapour=np.where(soaked, np.nan, water.clip(0))).warned(*warnings)
