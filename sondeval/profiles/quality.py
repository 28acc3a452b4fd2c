"""Checks that every sounding passes through, whatever its format."""

from dataclasses import replace

import numpy as np

from sondeval._common import Booleans, Floats
from sondeval.errors import InputError
from sondeval.profiles.coverage import coverage_warnings
from sondeval.profiles.ordering import in_order
from sondeval.profiles.position import with_position
from sondeval.profiles.sensors import wetting_warnings, without_spikes
from sondeval.profiles.sounding import Sounding

_PRESSURE_RANGE = (0.001, 1100.0)
_TEMPERATURE_RANGE = (130.0, 340.0)
_RELATIVE_HUMIDITY_RANGE = (-5.0, 150.0)  # calibrations overshoot a little at both ends
_WETTEST = 0.07  # mol/mol: a dew point of 39 °C
#: With more than this share of impossible values, the fault is the file's and not a sample's.
_TOLERATED_SHARE = 0.2


def checked(raw: Sounding) -> Sounding:
    """From levels in the file's order to a sounding from the top down, with its warnings.

    Raises :class:`InputError` if it is physically impossible.
    """
    if len({array.shape for array in raw.columns.values()}) > 1 or raw.pressure.ndim != 1:
        raise InputError("the sounding's variables are not all of one length")
    sounding = with_position(in_order(_with_pressure(raw)))
    sounding = _with_possible_humidity(_with_possible_temperature(sounding))
    if not sounding.is_model:
        sounding = without_spikes(sounding)
        sounding = sounding.warned(*wetting_warnings(sounding))
    return sounding.warned(*coverage_warnings(sounding))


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
    if count > _TOLERATED_SHARE * known:
        raise InputError(f"{finding}; check the unit")
    return (f"{finding}; they were left out.",)


def _outside(values: Floats, limits: tuple[float, float]) -> Booleans:
    return (values < limits[0]) | (values > limits[1])


def _with_pressure(sounding: Sounding) -> Sounding:
    bad = _outside(sounding.pressure, _PRESSURE_RANGE)
    warnings = _impossible(sounding.pressure, bad, "pressure", "hPa", _PRESSURE_RANGE)
    if missing := int(np.isnan(sounding.pressure).sum()):
        warnings += (f"{missing} levels have no pressure and were left out.",)
    if warnings:
        sounding = sounding.select(np.isfinite(sounding.pressure) & ~bad)
    if not len(sounding.pressure) or not np.ptp(sounding.pressure):
        raise InputError("a sounding needs at least two levels with a pressure")
    return sounding.warned(*warnings)


def _with_possible_temperature(sounding: Sounding) -> Sounding:
    if np.isnan(sounding.temperature).all():
        raise InputError("the sounding has no temperature")
    bad = _outside(sounding.temperature, _TEMPERATURE_RANGE)
    warnings = _impossible(sounding.temperature, bad, "temperature", "K", _TEMPERATURE_RANGE)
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
