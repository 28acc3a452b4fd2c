"""Checks that every sounding passes through, whatever its format."""

from dataclasses import replace
from typing import Literal

import numpy as np

from sondeval._common import Booleans, Floats
from sondeval.errors import InputError
from sondeval.profiles.sounding import Sounding

_PRESSURE_RANGE = (0.001, 1100.0)
_TEMPERATURE_RANGE = (130.0, 340.0)
_RELATIVE_HUMIDITY_RANGE = (-5.0, 150.0)  # calibrations overshoot a little at both ends
_WETTEST = 0.07  # mol/mol: a dew point of 39 °C
#: With more than this share of impossible values, the fault is the file's and not a sample's.
_TOLERATED_SHARE = 0.2
_LOW_BURST = 150.0


def checked(raw: Sounding) -> Sounding:
    """From levels in the file's order to a sounding from the top down, with its warnings.

    Raises :class:`InputError` if it is physically impossible.
    """
    if len({array.shape for array in raw.columns.values()}) > 1 or raw.pressure.ndim != 1:
        raise InputError("the sounding's variables are not all of one length")
    sounding = _with_position(_in_order(_with_pressure(raw)))
    sounding = _with_possible_humidity(_with_possible_temperature(sounding))
    return sounding.warned(*_coverage_warnings(sounding))


def _with_position(sounding: Sounding) -> Sounding:
    """A file that states no launch point has it in the first position of its track."""
    north, east = sounding.track_latitude, sounding.track_longitude
    if sounding.latitude is None and north is not None and east is not None:
        fixes = np.flatnonzero(np.isfinite(north) & np.isfinite(east))
        if len(fixes):
            first = fixes[-1 if sounding.direction == "ascent" else 0]
            sounding = replace(sounding, latitude=float(north[first]), longitude=float(east[first]))
    if sounding.latitude is not None and not abs(sounding.latitude) <= 90:
        raise InputError(f"latitude {sounding.latitude:g} is not between -90 and 90")
    if sounding.longitude is not None and not abs(sounding.longitude) <= 180:
        raise InputError(f"longitude {sounding.longitude:g} is not between -180 and 360")
    return sounding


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
    sounding = sounding.select(np.isfinite(sounding.pressure) & ~bad)
    if len(np.unique(sounding.pressure)) < 2:
        raise InputError("a sounding needs at least two levels with a pressure")
    return sounding.warned(*warnings)


def _in_order(sounding: Sounding) -> Sounding:
    """Without a clock, either vertical order is an ascent."""
    direction: Literal["ascent", "descent"] = sounding.direction
    clock = sounding.elapsed
    if clock is not None and np.isfinite(clock).all() and np.ptp(clock) > 0:
        sounding = sounding.select(np.argsort(clock, kind="stable"))
        top = int(np.argmin(sounding.pressure))
        if sounding.pressure[0] < 0.5 * sounding.pressure[-1]:
            direction = "descent"
        elif sounding.pressure[top:].max() > 1.05 * sounding.pressure[top] + 0.5:
            fallen = len(sounding.pressure) - top - 1
            sounding = sounding.select(slice(top + 1)).warned(
                f"{fallen} levels of descent after the burst were left out."
            )
    if sounding.pressure[0] > sounding.pressure[-1]:
        sounding = sounding.select(slice(None, None, -1))
    return replace(
        sounding.select(np.argsort(sounding.pressure, kind="stable")), direction=direction
    )


def _with_possible_temperature(sounding: Sounding) -> Sounding:
    if np.isnan(sounding.temperature).all():
        raise InputError("the sounding has no temperature")
    bad = _outside(sounding.temperature, _TEMPERATURE_RANGE)
    warnings = _impossible(sounding.temperature, bad, "temperature", "K", _TEMPERATURE_RANGE)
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


def _coverage_warnings(sounding: Sounding) -> list[str]:
    warnings = []
    if sounding.pressure[0] > _LOW_BURST:
        warnings.append(f"The flight ends low, at {sounding.pressure[0]:.0f} hPa.")
    for name, values in (
        ("Temperature", sounding.temperature),
        ("Humidity", sounding.water_vapour),
    ):
        known = sounding.pressure[np.isfinite(values)]
        if not len(known):
            warnings.append(f"{name} is missing throughout.")
        elif known[0] > 0.98 * sounding.pressure[-1] > sounding.pressure[0]:
            warnings.append(f"{name} was measured at the surface only.")
        elif known[0] > max(1.1 * sounding.pressure[0], _LOW_BURST):
            warnings.append(f"{name} ends early, at {known[0]:.0f} hPa.")
    return warnings
