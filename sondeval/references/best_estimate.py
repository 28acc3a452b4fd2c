"""The best estimate at the overpass from two flights (Tobin et al. 2006)."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.drift import passage_times
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sounding import Sounding
from sondeval.profiles.tropopause import tropopause_pressure

#: How far past either flight, as a share of the time between them, the trend is followed.
_FURTHEST_EXTRAPOLATION = 0.25
_DRIEST = 1e-7
_UNCERTAINTIES = (
    "temperature_uncertainty",
    "temperature_correlated_uncertainty",
    "relative_humidity_uncertainty",
    "relative_humidity_correlated_uncertainty",
)


def best_estimate(earlier: Sounding, later: Sounding, overpass: datetime) -> Sounding:
    """x = (1 − w) x₁ + w x₂ with w = (t − t₁) / (t₂ − t₁), tᵢ being when sonde i was there.

    Water is blended in its logarithm. A level that only one sonde measured takes that sonde's
    value. The result has the later flight's levels, and above them the earlier one's.
    """
    if earlier.launch_time is None or later.launch_time is None:
        raise ValueError("a best estimate needs the time of both launches")
    pressure = np.append(earlier.pressure[earlier.pressure < later.pressure[0]], later.pressure)
    flights = (earlier, later)

    def on_grid(flight: Sounding, values: Floats) -> Floats:
        return interpolate(flight.pressure, values, pressure)

    first, second = (
        on_grid(flight, passage_times(flight)) + (start - overpass).total_seconds()
        for flight, start in zip(flights, (earlier.launch_time, later.launch_time), strict=True)
    )
    # A slow balloon can be overtaken; then there is no trend to follow.
    span = np.where(second - first > 60, second - first, np.nan)
    weight = np.nan_to_num(-first / span, nan=0.5)
    weight = weight.clip(-_FURTHEST_EXTRAPOLATION, 1 + _FURTHEST_EXTRAPOLATION)

    def blend(columns: list[Floats], *, in_size: bool = False) -> Floats:
        one, other = map(on_grid, flights, columns)
        shares = (np.abs(1 - weight), np.abs(weight)) if in_size else (1 - weight, weight)
        both = shares[0] * one + shares[1] * other
        return np.where(np.isnan(both), np.fmax(one, other), both)

    # Sondes of one make err alike, so their uncertainties add in full.
    uncertainties = {
        name: blend([getattr(flight, name) for flight in flights], in_size=True)
        for name in _UNCERTAINTIES
        if name in earlier.columns and name in later.columns
    }
    others = {name: on_grid(later, values) for name, values in later.columns.items()}
    columns = {
        "pressure": pressure,
        "temperature": blend([flight.temperature for flight in flights]),
        "water_vapour": np.exp(blend(_believed_log_water(earlier, later))),
    }
    return replace(
        later,
        **others | uncertainties | columns,  # type: ignore[arg-type]
        instrument=" + ".join(dict.fromkeys(flight.instrument for flight in flights)),
        simulated=earlier.simulated or later.simulated,
    )


def _believed_log_water(*flights: Sounding) -> list[Floats]:
    """Beside a frost-point hygrometer, a capacitive sensor has no say in the stratosphere."""
    columns = []
    for flight in flights:
        values = np.log(np.maximum(flight.water_vapour, _DRIEST))
        if not flight.senses_stratospheric_water and any(
            other.senses_stratospheric_water for other in flights
        ):
            values[flight.pressure < _tropopause(flight)] = np.nan
        columns.append(values)
    return columns


def _tropopause(flight: Sounding) -> float:
    coarse = np.geomspace(flight.pressure[0], flight.pressure[-1], 100)
    temperature = interpolate(flight.pressure, flight.temperature, coarse)
    known = np.isfinite(temperature)
    return max(100.0, tropopause_pressure(coarse[known], temperature[known]))
