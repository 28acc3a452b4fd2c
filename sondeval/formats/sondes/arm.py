"""The ARM user facility's ``sondewnpn`` soundings, in netCDF."""

from datetime import timedelta

import numpy as np

from sondeval.errors import InputError
from sondeval.formats._support import netcdf
from sondeval.formats._support.source import Source
from sondeval.profiles.humidity import from_relative_humidity
from sondeval.profiles.sounding import Sounding

NAME = "ARM netCDF"

_FILL = -9999  # the positions use it without declaring it


def recognises(source: Source) -> bool:
    if not netcdf.is_netcdf(source):
        return False
    with netcdf.open_netcdf(source) as file:
        return {"base_time", "time_offset", "pres", "tdry"} <= set(file.variables)


def read(source: Source) -> list[Sounding]:
    with netcdf.open_netcdf(source) as file:
        pressure = netcdf.values(file, "pres", "pressure")
        temperature = netcdf.values(file, "tdry", "temperature")
        percent = netcdf.values(file, "rh", "relative humidity")
        base, _ = netcdf.start_and_elapsed(file, "base_time")
        offset = netcdf.values(file, "time_offset")
        if not len(offset) or not abs(offset[0]) < 1e9:
            raise InputError("the file has no first sample with a time")
        track = {}
        for name in ("lat", "lon", "alt"):
            values = netcdf.optional_values(file, name)
            if values is not None:
                track[name] = np.broadcast_to(
                    np.where(values == _FILL, np.nan, values), offset.shape
                )
        return [
            Sounding(
                pressure,
                temperature,
                from_relative_humidity(percent, pressure, temperature),
                launch_time=base + timedelta(seconds=float(offset[0])),
                station=netcdf.attribute(file, "facility_id").split(":")[-1].strip(),
                instrument=netcdf.attribute(file, "sonde_type"),
                elapsed=offset - offset[0],
                altitude=track.get("alt"),
                track_latitude=track.get("lat"),
                track_longitude=track.get("lon"),
            )
        ]
