"""The ARM user facility's ``sondewnpn`` soundings, in netCDF."""

from datetime import timedelta

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import limits, netcdf
from sondeval.formats._support.levels import assembled
from sondeval.formats._support.source import Source
from sondeval.formats.sondes.instruments import corrects_humidity
from sondeval.profiles.sounding import Sounding

NAME = "ARM netCDF"

_FILL = -9999  # the positions use it without declaring it
_OPTIONAL = {
    "altitude": "alt",
    "track_latitude": "lat",
    "track_longitude": "lon",
    "eastward_wind": "u_wind",
    "northward_wind": "v_wind",
    "wind_speed": "wspd",
    "wind_direction": "deg",
}


def recognises(source: Source) -> bool:
    if not netcdf.is_netcdf(source):
        return False
    with netcdf.open_netcdf(source) as file:
        is_aspen = netcdf.attribute(file, "AspenVersion") or "launch_time" in file.variables
        return {"base_time", "time_offset", "pres", "tdry"} <= set(file.variables) and not is_aspen


def read(source: Source) -> list[Sounding]:
    with netcdf.open_netcdf(source) as file:
        limits.check_levels(max(map(len, file.dimensions.values()), default=0))
        base, _ = netcdf.start_and_elapsed(file, "base_time")
        offset = netcdf.values(file, "time_offset")
        if not len(offset) or not abs(offset[0]) < 1e9:
            raise InputError("the file has no first sample with a time")
        start = float(
            offset[np.abs(offset - offset[0]) < 86400].min()
        )  # a drop is stored last first
        found: dict[str, Floats | None] = {
            "pressure": netcdf.values(file, "pres", "pressure"),
            "temperature": netcdf.values(file, "tdry", "temperature"),
            "relative_humidity": netcdf.values(file, "rh", "relative humidity"),
            "elapsed": offset - start,
        }
        for name, variable in _OPTIONAL.items():
            if (values := netcdf.optional_values(file, variable)) is not None:
                values = np.where(values == _FILL, np.nan, values)
                found[name] = values if values.ndim else np.full(offset.shape, values)
        serial = netcdf.attribute(file, "serial_number")  # a date, where there was none
        software = netcdf.attribute(file, "sonde_pc_software_version")
        return [
            assembled(
                found,
                launch_time=base + timedelta(seconds=start),
                station=netcdf.attribute(file, "facility_id").split(":")[-1].strip(),
                instrument=netcdf.attribute(file, "sonde_type"),
                serial_number="" if "-" in serial else serial,
                humidity_corrected=corrects_humidity(software),
            )
        ]
