"""Chosen rows of the variables in a netCDF or HDF5 product too large to read whole."""

import math
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import netCDF4
import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.formats._support import limits, netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support.footprints import (
    FOOTPRINTS_A_LINE,
    SECONDS_INTO_LINE,
    Times,
    check_room,
    platform_name,
    since_2000,
)
from sondeval.tables import units

_VALUES_AT_ONCE = 1 << 21
_FILL_ABOVE = 1e30


def _variables(group: netCDF4.Dataset, prefix: str = "") -> dict[str, Any]:
    found = {prefix + name: variable for name, variable in group.variables.items()}
    for name, inner in group.groups.items():
        found |= _variables(inner, f"{prefix}{name}/")
    return found


@lru_cache(maxsize=1)
def variable_names(source: Source) -> frozenset[str]:
    """Paths such as ``PWLR/T``; none if the file is of another kind or cannot be opened."""
    if not netcdf.is_netcdf(source):
        return frozenset()
    try:
        with netCDF4.Dataset(source.path) as file:
            return frozenset(_variables(file))
    except (OSError, RuntimeError, UnicodeError):
        return frozenset()


class Arrays:
    """Variables whose leading dimensions are those of ``located_by``, one row a footprint."""

    def __init__(self, file: netCDF4.Dataset, located_by: str) -> None:
        self._file, self._variables = file, _variables(file)
        self.shape: tuple[int, ...] = self._named(located_by).shape
        if not self.shape:
            raise InputError(f"the variable {located_by} has no dimension")
        limits.check_size(
            8 * math.prod(self.shape), limits.WHOLE_BYTES, f"the variable {located_by}"
        )

    def _named(self, name: str) -> Any:
        if name not in self._variables:
            raise InputError(f"the variable {name} is missing")
        return self._variables[name]

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def attribute(self, *names: str) -> str:
        return netcdf.attribute(self._file, *names)

    @property
    def platform(self) -> str:
        return platform_name(self.attribute("platform", "spacecraft_id"))

    @property
    def simulated(self) -> bool:
        return self.attribute("simulated").lower() in ("true", "1")

    @property
    def processed(self) -> datetime | None:
        text = self.attribute("processing_time_end", "date_created", "creation_time")
        if len(text) > 8 and text[:9].isdigit():
            text = f"{text[:8]}T{text[8:]}"
        try:
            time = datetime.fromisoformat(text)
            return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            return None

    def whole(self, name: str, part: slice = slice(None)) -> Floats:
        """Fill values become NaN, and packed values are unpacked."""
        variable = self._named(name)
        variable.set_auto_maskandscale(True)
        count = (
            math.prod(variable.shape[1:]) * len(range(*part.indices(variable.shape[0])))
            if variable.shape
            else 1
        )
        limits.check_size(8 * count, limits.WHOLE_BYTES, f"the variable {name}")
        try:
            with np.errstate(invalid="ignore"):
                values: Floats = np.ma.filled(np.ma.asarray(variable[part], float), np.nan)
        except (ValueError, TypeError) as error:
            raise InputError(f"the variable {name} does not hold numbers") from error
        return np.where(np.abs(values) < _FILL_ABOVE, values, np.nan)

    def each(self, *names: str) -> Floats:
        """One value a footprint from the first variable that is there, else NaN.

        A value that is given for a scan line holds for all its footprints.
        """
        name = next((name for name in names if name in self), None)
        if name is None:
            return np.full(self.shape, np.nan).ravel()
        values = self.whole(name)
        if values.shape not in (self.shape, self.shape[:1]):
            raise InputError(f"the variable {name} does not have one value a footprint")
        return np.repeat(values, np.prod(self.shape) // max(values.size, 1))

    def required(self, name: str) -> Floats:
        self._named(name)
        return self.each(name)

    def seconds_into_line(self, time: str) -> Floats:
        """What to add to a time that is given only for whole scan lines."""
        if self.shape[1:] == (FOOTPRINTS_A_LINE,) and self._named(time).shape == self.shape[:1]:
            return np.tile(SECONDS_INTO_LINE, self.shape[0])
        return np.zeros(1)

    def rows(self, name: str, rows: Integers, dimensions: int) -> Floats:
        """The footprints ``rows``, which ascend; each has so many further ``dimensions``."""
        shape, leading = self._named(name).shape, len(self.shape)
        if shape[:leading] != self.shape or len(shape) != leading + dimensions:
            raise InputError(f"the variable {name} has the unexpected shape {shape}")
        width = int(np.prod(self.shape[1:]))
        line, step = rows // width, max(1, _VALUES_AT_ONCE // max(1, int(np.prod(shape[1:]))))
        check_room(len(rows), math.prod(shape[leading:]))
        result = np.empty((len(rows), *shape[leading:]))
        for block in np.unique(line // step):
            inside = line // step == block
            first, last = line[inside][[0, -1]]
            values = self.whole(name, slice(first, last + 1))
            values = values.reshape((last + 1 - first) * width, *shape[leading:])
            result[inside] = values[rows[inside] - first * width]
        return result

    def optional_rows(self, name: str, rows: Integers, dimensions: int) -> Floats | None:
        return self.rows(name, rows, dimensions) if name in self else None

    def converted(self, name: str, values: Floats, kind: str, usual_unit: str) -> Floats:
        """To the library's unit, from the variable's own if it states one."""
        unit = netcdf.attribute(self._named(name), "units") or usual_unit
        try:
            return units.convert(values, unit, kind)
        except InputError as error:
            raise InputError(f"{name}: {error.cause}") from error

    def times(self, name: str) -> Times:
        """Seconds since 2000, unless the variable states another origin."""
        unit = netcdf.attribute(self._named(name), "units")
        origin, step = 0.0, 1.0
        if " since " in unit:
            try:
                dates = netCDF4.num2date(np.array([0, 1]), unit)
                origin, later = np.asarray(netCDF4.date2num(dates, "seconds since 2000-01-01"))
            except (ValueError, TypeError, OverflowError) as error:
                raise InputError(f"{name} has a unit of time that cannot be read") from error
            step = later - origin
        return since_2000(origin + step * self.each(name) + self.seconds_into_line(name))
