"""The two quantities, and what a sounding measured of each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.profiles import humidity
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sonde_types import with_uncertainties
from sondeval.profiles.sounding import Sounding
from sondeval.profiles.tropopause import tropopause_pressure


@dataclass(frozen=True)
class Quantity:
    """The kernel acts on the state: K, or ln ppmv. Uncertainties are always of the state.

    ``unmeasured`` is the uncertainty of the prior where it stands in for the sonde (Borger 2018,
    appendices A and B).
    """

    name: str
    unit: str
    state_unit: str
    logarithmic: bool
    unmeasured: float

    @property
    def words(self) -> str:
        return self.name.replace("_", " ")

    def state(self, values: Floats) -> Floats:
        return np.log(np.where(values > 0, values, np.nan)) if self.logarithmic else values


TEMPERATURE = Quantity("temperature", "K", "K", False, 5.0)
WATER_VAPOUR = Quantity("water_vapour", "ppmv", "1", True, 1.0)

#: In ln p, some 70 m: far finer than any retrieval.
_BIN = 0.01
_HIGHEST_CAPACITIVE = 100.0  # hPa


def quantity_named(name: str) -> Quantity:
    for quantity in (TEMPERATURE, WATER_VAPOUR):
        if quantity.name == name:
            return quantity
    raise InputError(f"the quantity must be temperature or water_vapour, not {name!r}")


@dataclass(frozen=True, eq=False)
class Measured:
    """Top first, in the quantity's unit. Uncertainties are the correlated parts, of the state.

    Where the sounding states none, they are those that are usual for its type of sonde.
    """

    pressure: Floats
    values: Floats
    uncertainty: Floats
    temperature: Floats
    temperature_uncertainty: Floats


def states_uncertainty(sounding: Sounding, quantity: Quantity) -> bool:
    """Whether it does so for most of the levels at which it is believed."""
    name = "relative_humidity" if quantity.logarithmic else "temperature"
    used = np.isfinite(getattr(sounding, quantity.name))
    if quantity.logarithmic:
        used &= sounding.pressure >= _HIGHEST_CAPACITIVE
    given = (getattr(sounding, f"{name}{part}_uncertainty") for part in ("", "_correlated"))
    return any(2 * np.isfinite(one[used]).sum() > used.sum() for one in given if one is not None)


def measured(sounding: Sounding, quantity: Quantity, step: float = _BIN) -> Measured:
    """Averaged in bins of ``step`` in ln p, and without a capacitive sensor's stratosphere."""
    sounding = with_uncertainties(sounding)
    pressure, temperature = sounding.pressure, sounding.temperature
    of_temperature = np.asarray(sounding.temperature_correlated_uncertainty)
    values, uncertainty = temperature, of_temperature
    if quantity.logarithmic:
        believed = (sounding.water_vapour > 0) & (pressure >= _highest_humidity(sounding))
        values = np.where(believed, 1e6 * sounding.water_vapour, np.nan)
        uncertainty = _relative_uncertainty(sounding, of_temperature)
    known = np.isfinite(temperature) | np.isfinite(values)
    bins = np.floor(np.log(pressure[known]) / step)
    bins[-1:] += 1  # the lowest level keeps its own pressure, which is the ground's
    # A bin with a hole would put the mean of its values at the wrong pressure.
    _, group = np.unique(2 * bins + np.isfinite(values[known]), return_inverse=True)
    columns = [
        _bin_means(group, column[known])
        for column in (pressure, values, uncertainty, temperature, of_temperature)
    ]
    order = np.argsort(columns[0])
    return Measured(*(column[order] for column in columns))


def stacked(rows: Sequence[Floats]) -> Floats:
    """Rows of any lengths as one array, filled out with NaN."""
    table = np.full((len(rows), max([1, *map(len, rows)])), np.nan)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table


def _bin_means(group: np.ndarray, values: Floats) -> Floats:
    known = np.isfinite(values)
    count = np.bincount(group, known)
    return np.bincount(group, np.where(known, values, 0)) / np.where(count > 0, count, np.nan)


def _highest_humidity(sounding: Sounding) -> float:
    if sounding.senses_stratospheric_water:
        return 0.0
    temperature = interpolate(sounding.pressure, sounding.temperature, STANDARD_LAYERS)
    known = np.isfinite(temperature)
    if known.sum() < 2 or STANDARD_LAYERS[known][0] > 2 * _HIGHEST_CAPACITIVE:
        return _HIGHEST_CAPACITIVE  # too low a flight to show its tropopause
    return max(tropopause_pressure(STANDARD_LAYERS[known], temperature[known]), _HIGHEST_CAPACITIVE)


def _relative_uncertainty(sounding: Sounding, of_temperature: Floats) -> Floats:
    """Of ln q: ln(1 + √((ΔE/E)² + (ΔRH/RH)²)) (Borger 2018, eqs. A2 and A3)."""
    saturation, temperature = humidity.saturation_pressure_over_water, sounding.temperature
    of_saturation = saturation(temperature + of_temperature) / saturation(temperature) - 1
    percent = np.where(sounding.water_vapour > 0, sounding.relative_humidity, np.nan)
    of_percent = np.asarray(sounding.relative_humidity_correlated_uncertainty) / percent
    return np.log1p(np.hypot(of_saturation, of_percent))
