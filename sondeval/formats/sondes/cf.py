"""Profiles in CF netCDF, such as those that NCAR's ASPEN writes of dropsondes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import netcdf
from sondeval.formats._support.cf_profiles import Profiles, find
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.geometry import wrap_longitude
from sondeval.profiles import humidity
from sondeval.profiles.sounding import Sounding
from sondeval.tables.times import parse_time

NAME = "CF netCDF profile"

#: Each quantity's kind of unit, its standard name, and the names that it usually has.
_QUANTITIES = {
    "pressure": ("pressure", "air_pressure", "pres press pressure p air_pressure"),
    "temperature": ("temperature", "air_temperature", "tdry ta temp temperature t air_temperature"),
    "relative_humidity": (
        "relative humidity",
        "relative_humidity",
        "rh relative_humidity humidity",
    ),
    "dewpoint": (
        "temperature",
        "dew_point_temperature",
        "dp td dewpoint dew_point dew_point_temperature",
    ),
    "specific_humidity": ("mass fraction", "specific_humidity", "q specific_humidity"),
    "mixing_ratio": ("mass fraction", "humidity_mixing_ratio", "mr mixing_ratio"),
    "altitude": ("height", "altitude", "alt altitude geopotential_height gph gpsalt"),
    "track_latitude": (None, "latitude", "lat latitude"),
    "track_longitude": (None, "longitude", "lon longitude"),
    "eastward_wind": ("speed", "eastward_wind", "u_wind"),
    "northward_wind": ("speed", "northward_wind", "v_wind"),
    "wind_speed": ("speed", "wind_speed", "wspd wind_speed"),
    "wind_direction": (None, "wind_from_direction", "wdir wind_direction"),
}
_WATER = ("relative_humidity", "dewpoint", "specific_humidity", "mixing_ratio")
_PLACES = ("reference_{}", "launch_{}", "flight_{}", "aircraft_{}", "{}")
_DESCRIPTIONS = ("title", "instrument", "instrument_id", "source", "summary", "SoundingDescription")


def _candidates(file: netCDF4.Dataset, quantity: str) -> list[Any]:
    _, standard_name, names = _QUANTITIES[quantity]
    return find(file, standard_name, names.split())


def _air(file: netCDF4.Dataset) -> tuple[Any, Any] | None:
    """The pressure and the temperature of profiles, and not of a grid or of a station's record."""
    for temperature in _candidates(file, "temperature"):
        axes = set(temperature.dimensions)
        if 0 < temperature.ndim == len(axes) <= 2 and netcdf.size(temperature) > 1:
            for pressure in _candidates(file, "pressure"):
                if netcdf.size(pressure) > 1 and set(pressure.dimensions) <= axes:
                    return pressure, temperature
    return None


def recognises(source: Source) -> bool:
    if not netcdf.is_netcdf(source):
        return False
    with netcdf.open_netcdf(source) as file:
        if netcdf.attribute(file, "featureType").lower() in ("timeseries", "point"):
            return False
        return _air(file) is not None and any(_candidates(file, name) for name in _WATER)


@dataclass(frozen=True)
class _Values:
    variable: Any
    values: Floats


def read(source: Source) -> Iterator[Sounding | InputError]:
    with netcdf.open_netcdf(source) as file:
        air = _air(file)
        assert air
        profiles = Profiles(file, *air)
        found = _levels(file, profiles) | _times(file, profiles) | _places(file, profiles)
        facts = _facts(file)
        for at in range(profiles.count):
            try:
                values = {
                    key: profiles.of(at, one.variable, one.values) for key, one in found.items()
                }
                yield _sounding(values, facts)
            except InputError as error:
                which = f"profile {at + 1}: " * (profiles.count > 1)
                yield InputError(which + error.cause)


def _levels(file: netCDF4.Dataset, profiles: Profiles) -> dict[str, _Values]:
    """A unit that is not understood stops the reading only where the quantity is needed."""
    found: dict[str, _Values] = {}
    faults = []
    for quantity, (kind, _, _) in _QUANTITIES.items():
        for variable in filter(profiles.has_levels, _candidates(file, quantity)):
            try:
                found[quantity] = _Values(variable, netcdf.values(file, variable.name, kind))
                break
            except InputError as error:
                faults.append((quantity, error))
    for quantity, fault in faults:
        if quantity in ("pressure", "temperature") and quantity not in found:
            raise fault
        if quantity in _WATER and not found.keys() & _WATER:
            raise fault
    return found


def _times(file: netCDF4.Dataset, profiles: Profiles) -> dict[str, _Values]:
    """The ``clock`` of the levels and the ``launch`` in seconds since 1970, or only ``elapsed``."""
    found: dict[str, _Values] = {}
    names = ("launch_time", "sonde_time", "time", "flight_time", "time_offset", "base_time")
    for variable in find(file, "time", names):
        by_level = profiles.has_levels(variable)
        if not (by_level or profiles.has_one_value(variable)):
            continue
        with suppress(InputError):
            if re.search(r"since \d", unit := netcdf.attribute(variable, "units")):
                start, seconds = netcdf.start_and_elapsed(file, variable.name)
                key, values = "clock" if by_level else "launch", start.timestamp() + seconds
                found.setdefault(key, _Values(variable, values))
            elif by_level and re.match(r"s(ec(ond)?s?)?\b", unit):
                found.setdefault("elapsed", _Values(variable, netcdf.values(file, variable.name)))
    return found


def _places(file: netCDF4.Dataset, profiles: Profiles) -> dict[str, _Values]:
    """That of the aircraft, for a dropsonde."""
    found = {}
    for name in ("latitude", "longitude"):
        names = [pattern.format(word) for pattern in _PLACES for word in (name[:3], name)]
        variable = next(filter(profiles.has_one_value, find(file, name, names)), None)
        if variable is not None:
            found[name] = _Values(variable, netcdf.values(file, variable.name))
    return found


def _facts(file: netCDF4.Dataset) -> dict[str, Any]:
    launch = None
    with suppress(ValueError):
        launch = parse_time(netcdf.attribute(file, "launch_time", "launch_time_(UTC)"))
    words = " ".join(netcdf.attribute(file, name) for name in _DESCRIPTIONS)
    return {
        "launch_time": launch,
        "station": netcdf.attribute(file, "station", "site", "platform", "PlatformType"),
        "instrument": netcdf.attribute(file, "sonde_type", "instrument", "SondeModel"),
        "serial_number": netcdf.attribute(file, "serial_number", "SondeId"),
        "direction": "descent" if re.search(r"(?i)drop[ -]?sonde", words) else "ascent",
        "simulated": netcdf.attribute(file, "simulated").lower() in ("true", "1"),
    }


def _sounding(found: dict[str, Floats], facts: dict[str, Any]) -> Sounding:
    launch, north, east = (
        float(found.pop(key, np.nan)) for key in ("launch", "latitude", "longitude")
    )
    # Rows are padded, and ASPEN has winds twice as often as the rest.
    measured = np.isfinite(found["pressure"]) & np.isfinite(found["temperature"])
    found = {name: values[measured] for name, values in found.items()}
    if (clock := found.pop("clock", None)) is not None and np.isfinite(clock).any():
        first = float(np.nanmin(clock))
        launch = launch if abs(launch - first) < 3 * 3600 else first
        found["elapsed"] = clock - launch
    if "elapsed" in found and len(np.unique(found["elapsed"])) > 2:
        facts = facts | {"direction": "ascent"}  # the clock tells, whatever the title says
    if abs(launch) < 1e10:
        facts = facts | {"launch_time": datetime.fromtimestamp(round(launch, 3), UTC)}
    if abs(north) <= 90 and abs(east) <= 360:
        facts = facts | {"latitude": north, "longitude": float(wrap_longitude(east))}
    for name, convert in (
        ("mixing_ratio", humidity.from_mixing_ratio),
        ("specific_humidity", humidity.from_specific_humidity),
    ):
        if (mass := found.pop(name, None)) is not None and not found.keys() & _WATER[:2]:
            found["water_vapour"] = convert(mass.clip(-1e-3))
    return assembled(found, **facts)
