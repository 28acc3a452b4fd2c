"""ERA5 on pressure levels in netCDF, from the old Climate Data Store or the new."""

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import model_grid, netcdf
from sondeval.formats._support.source import Source
from sondeval.profiles.model_field import ModelField

NAME = "ERA5 netCDF"

_AXES = (
    ("valid_time", "time"),
    ("pressure_level", "level", "isobaricInhPa", "plev"),
    ("latitude", "lat"),
    ("longitude", "lon"),
)


def recognises(source: Source) -> bool:
    if not netcdf.is_netcdf(source):
        return False
    with netcdf.open_netcdf(source) as file:
        names = set(file.variables)
    return bool(names & {"t", "t2m"}) and all(names & set(axis) for axis in _AXES[2:])


def read(source: Source) -> ModelField:
    with netcdf.open_netcdf(source) as file:
        names = [next((name for name in axis if name in file.variables), "") for axis in _AXES]
        if not names[1] or netcdf.attribute(file[names[1]], "units") in ("", "1"):
            raise InputError(model_grid.NEEDS_PRESSURE_LEVELS)
        present = [name for name in model_grid.VARIABLES if name in file.variables]
        if not names[0]:
            raise InputError("the model field has no time")
        for name in (*names, *present):
            model_grid.check_size(netcdf.size(file[name]))
        start, elapsed = netcdf.start_and_elapsed(file, names[0])
        axes = [start.timestamp() + elapsed, netcdf.values(file, names[1], "pressure")]
        # Single precision makes 38.07 into 38.06999969.
        axes += [netcdf.values(file, name).round(5) for name in names[2:]]
        found = {name: _along(file, name, names) for name in present}
    return model_grid.model_field(NAME, "ERA5", [np.ravel(axis) for axis in axes], found)


def _along(file: netCDF4.Dataset, name: str, axes: list[str]) -> Floats:
    kind = {"t": "temperature", "q": "mass fraction", "o3": "mass fraction"}.get(name)
    values, dimensions = netcdf.values(file, name, kind), list(file[name].dimensions)
    if "expver" in dimensions:  # final and preliminary data, each missing where the other is not
        values = np.fmax.reduce(values, axis=dimensions.index("expver"))
        dimensions.remove("expver")
    own = [dimension for axis in axes for dimension in file[axis].dimensions]
    shape = [file[axis].size for axis in axes]
    if len(set(own)) < len(own) or set(own) - set(dimensions) or values.size != np.prod(shape):
        raise InputError(f"{name} is not one value a time, pressure, latitude and longitude")
    order = [dimensions.index(dimension) for dimension in own]
    return np.moveaxis(values, order, range(len(order))).reshape(shape).astype(np.float32)
