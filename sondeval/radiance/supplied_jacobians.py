"""Another model's Jacobians, converted to those of radiance by K and by ln q, and checked."""

import re
from collections.abc import Mapping

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.profiles import humidity
from sondeval.radiance import checked_netcdf as checked
from sondeval.spectra.planck import brightness_temperature, planck, planck_slope
from sondeval.tables import units

HEAT, SKIN, WATER = "temperature_jacobian", "skin_temperature_jacobian", "log_water_vapour_jacobian"
_WATER_BY_AMOUNT = "water_vapour_jacobian"

_PER_KELVIN = re.compile(r"(.+?)\s*(?:/\s*K|[ .]K\^?-1|per K)")
_AMOUNT = r"ppmv?|mol/mol|k?g/kg"
_PER_AMOUNT = re.compile(rf"(.+?)\s*(?:(?:/|per)\s*\(?({_AMOUNT})\)?|\(?\b({_AMOUNT})\)?\^?-1)")
_WATER_BAND = (1320.0, 2000.0)  # cm⁻¹; nothing else absorbs much here
_FEWEST_CHANNELS = 10
#: Of :func:`_implied_moistening`, at the 80th percentile of channels. In 160 diverse scenes it was
#: 0.29 to 1.02 by ln q, under 0.08 by ppmv and over 14 by g/kg.
_PLAUSIBLE_SHARE = (0.15, 3.0)


def read(file: netCDF4.Dataset, data: Mapping[str, Floats]) -> dict[str, Floats]:
    """``data`` is the file's wavenumbers, radiances and profile."""
    wavenumber = data["wavenumber"]
    per_kelvin = planck_slope(wavenumber, brightness_temperature(wavenumber, data["radiance"]))
    by_amount = _WATER_BY_AMOUNT in file.variables and WATER not in file.variables
    found: dict[str, Floats] = {}
    for key, name in (
        (HEAT, HEAT),
        (SKIN, SKIN),
        (WATER, _WATER_BY_AMOUNT if by_amount else WATER),
    ):
        unit = str(getattr(file.variables.get(name), "units", "")).strip()
        axes = ("channel",) if key == SKIN else ("channel", "level")
        values = checked.Quantity(unit).on_axes(file, name, axes)
        if key == WATER:
            of, amount = _by_log_water(name, unit, data["water_vapour"])
            values = values * amount
        else:
            of = _by_kelvin(name, unit)
        found[key] = (values.T * (per_kelvin if of == "K" else _radiance_factor(name, of))).T
    _check(data, found, per_kelvin)
    return found


def _by_kelvin(name: str, unit: str) -> str:
    """The unit of what responds."""
    if unit in ("", "1"):
        return "K" if unit else checked.RADIANCE
    if parts := _PER_KELVIN.fullmatch(unit):
        return parts[1]
    raise InputError(f"{name} must be in 'K/K' or '{checked.RADIANCE} K-1', not {unit!r}")


def _by_log_water(name: str, unit: str, vapour: Floats) -> tuple[str, Floats | float]:
    """The unit of what responds, and the derivative by ln q of what it responds to."""
    if parts := _PER_AMOUNT.fullmatch(unit.replace("g kg-1", "g/kg")):
        amount = parts[2] or parts[3]
        if "kg" in amount:
            slope = humidity.mixing_ratio(vapour) / (1 - vapour)
            return parts[1], slope / units.convert(np.ones(1), amount, "mass fraction")
        return parts[1], vapour / units.convert(np.ones(1), amount, "mole fraction")
    if name == _WATER_BY_AMOUNT:
        raise InputError(f"{name} needs units such as 'K/ppmv' or 'K/(g/kg)', not {unit!r}")
    return unit or checked.RADIANCE, 1.0


def _radiance_factor(name: str, unit: str) -> Floats:
    try:
        return units.convert(np.ones(1), unit, "radiance")
    except InputError as error:
        raise InputError(f"{name}: {error.cause}, or K") from error


def _check(data: Mapping[str, Floats], found: Mapping[str, Floats], per_kelvin: Floats) -> None:
    """Warming everything by 1 K warms a channel by about 1 K, which betrays a wrong unit."""
    response = (found[HEAT].sum(axis=1) + found[SKIN]) / per_kelvin
    if np.mean((response > 0.3) & (response < 2)) < 0.9:
        raise InputError(
            "the temperature Jacobians do not add up to about 1 K per K; give them the units 'K/K' "
            "if they are of brightness temperature, and a radiance per K if not"
        )
    moistening = np.abs(found[WATER]).sum(axis=1)
    possible = 0.1 < (moistening / per_kelvin).max() < 50
    band = (data["wavenumber"] > _WATER_BAND[0]) & (data["wavenumber"] < _WATER_BAND[1])
    if possible and band.sum() >= _FEWEST_CHANNELS:
        share = np.quantile((moistening / _implied_moistening(data, found))[band], 0.8)
        possible = _PLAUSIBLE_SHARE[0] < share < _PLAUSIBLE_SHARE[1]
    if not possible:
        raise InputError(
            "the humidity Jacobian has an impossible size; it must be by ln q, or else have units "
            "that say what it is by, such as 'K/ppmv' or 'K/(g/kg)'"
        )


def _implied_moistening(data: Mapping[str, Floats], found: Mapping[str, Floats]) -> Floats:
    """Σ |t ln t| |ΔB|: the response to ln q of a grey channel in which only water absorbs.

    Its transmittance t to space follows from the temperature Jacobian, which is about Δt ∂B/∂T.
    """
    down = np.argsort(data["pressure"])
    wavenumber = data["wavenumber"][:, None]
    kelvin = np.r_[data["temperature"][down], data["skin_temperature"]]
    weights = np.c_[found[HEAT][:, down], found[SKIN]].clip(0) / planck_slope(wavenumber, kelvin)
    clear = (1 - weights.cumsum(axis=1)[:, :-1] / weights.sum(axis=1, keepdims=True)).clip(1e-12)
    return np.sum(-clear * np.log(clear) * np.abs(np.diff(planck(wavenumber, kelvin))), axis=1)
