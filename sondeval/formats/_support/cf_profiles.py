"""The profiles of a CF netCDF file: one, a row each, or one after the other in a ragged array."""

from collections.abc import Sequence
from typing import Any

import netCDF4
import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support import limits, netcdf

#: Standard names that will do for another.
_KINDRED = {"altitude": ("geopotential_height", "height_above_mean_sea_level")}


def find(file: netCDF4.Dataset, standard_name: str, names: Sequence[str]) -> list[Any]:
    """The variables with one of the names, and then those with the standard name, largest first."""
    by_name = {name.lower(): variable for name, variable in file.variables.items()}
    meant = ("", standard_name, *_KINDRED.get(standard_name, ()))
    named = [by_name[name] for name in names if name in by_name]
    named = [one for one in named if netcdf.attribute(one, "standard_name") in meant]
    standard = [
        variable
        for variable in file.variables.values()
        if netcdf.attribute(variable, "standard_name") in meant[1:]
    ]
    return named + sorted(standard, key=lambda variable: -netcdf.size(variable))


class Profiles:
    """``pressure`` and ``temperature`` are the variables that show how the file is laid out."""

    def __init__(self, file: netCDF4.Dataset, pressure: Any, temperature: Any) -> None:
        self.level = self._level_axis(file, pressure)
        self._size = len(file.dimensions[self.level])
        others = [name for name in temperature.dimensions if name != self.level]
        self.instance, self._rows = (others[0] if others else None), None
        if not others:
            self.instance, self._rows = self._ragged(file)
        self.count = len(file.dimensions[self.instance]) if self.instance else 1
        limits.check_values(self.count, "the list of profiles", limits.LEVELS)

    @staticmethod
    def _level_axis(file: netCDF4.Dataset, pressure: Any) -> str:
        if pressure.ndim == 1:
            return str(pressure.dimensions[0])
        # CF puts the levels last, but not every writer does. Pressure changes along them.
        values = netcdf.values(file, pressure.name)
        spans = [np.fmax.reduce(values, axis) - np.fmin.reduce(values, axis) for axis in (0, 1)]
        spread = [np.nansum(span) / max(np.isfinite(span).sum(), 1) for span in spans]
        return str(pressure.dimensions[int(spread[1] >= spread[0])])

    def _ragged(self, file: netCDF4.Dataset) -> tuple[str | None, Sequence[Integers] | None]:
        for name, variable in file.variables.items():
            if variable.ndim != 1:
                continue
            if netcdf.attribute(variable, "sample_dimension") == self.level:
                counts = np.nan_to_num(netcdf.values(file, name)).clip(0)
                if counts.sum() > self._size:
                    raise InputError(f"{name} counts more levels than the file has")
                limits.check_values(self._size, self.level)
                ends = counts.cumsum().astype(int)
                return variable.dimensions[0], np.split(np.arange(self._size), ends)[:-1]
            instance = netcdf.attribute(variable, "instance_dimension")
            if instance in file.dimensions and variable.dimensions == (self.level,):
                limits.check_values(len(file.dimensions[instance]), instance, limits.LEVELS)
                owner = netcdf.values(file, name)
                order = np.argsort(owner, kind="stable")
                ends = np.searchsorted(owner[order], np.arange(len(file.dimensions[instance]) + 1))
                return instance, np.split(order, ends)[1:-1]
        return None, None

    def has_levels(self, variable: Any) -> bool:
        axes = set(variable.dimensions)
        return (
            self.level in axes
            and axes <= {self.level, self.instance}
            and len(axes) == variable.ndim
        )

    def has_one_value(self, variable: Any) -> bool:
        return variable.dimensions == (self.instance,) or netcdf.size(variable) == 1

    def of(self, profile: int, variable: Any, values: Floats) -> Floats:
        """One profile's share of a variable's ``values``: its levels, or its one value."""
        if not self.has_levels(variable):
            return np.asarray(values.flat[profile if values.size > 1 else 0])
        if variable.ndim == 2:
            return np.take(values, profile, variable.dimensions.index(self.instance))
        return values if self._rows is None else values[self._rows[profile]]
