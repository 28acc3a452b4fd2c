"""Reading netCDF without its silent traps."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import hdf5_heaps, limits
from sondeval.formats._support.source import Source
from sondeval.tables import units

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_HDF5 = b"\x89HDF\r\n\x1a\n"
_DAMAGED = "the netCDF file is damaged or cut off"


def is_netcdf(source: Source) -> bool:
    return source.head.startswith((*_CLASSIC, _HDF5))


@contextmanager
def open_netcdf(source: Source) -> Iterator[netCDF4.Dataset]:
    check_whole(source)
    try:
        with netCDF4.Dataset(source.path) as file:
            file.set_auto_maskandscale(False)
            yield file
    except (OSError, RuntimeError, UnicodeError) as error:
        detail = getattr(error, "strerror", None) or error
        raise InputError(f"{_DAMAGED} ({detail})") from error


def check_whole(source: Source) -> None:
    """For damage on which the C libraries make up zeros, crash or hang. Call it before opening."""
    check_whole_if_classic(source.path)
    if source.head.startswith(_HDF5) and not hdf5_heaps.are_sound(source.path):
        raise InputError(_DAMAGED)


def check_whole_if_classic(path: Path) -> None:
    """The C library makes up zeros for the missing end of a classic file; SciPy's reader fails."""
    from scipy.io import netcdf_file

    # A reader that failed half-way complains of its memory map when it is collected.
    with (
        path.open("rb") as stream,
        warnings.catch_warnings(action="ignore"),
        suppress(ValueError, TypeError, LookupError, OverflowError, MemoryError),
    ):
        if stream.peek(4).startswith(_CLASSIC):
            netcdf_file(stream, mmap=True).close()
        return
    raise InputError(_DAMAGED)


def attribute(holder: netCDF4.Dataset | netCDF4.Variable, *names: str) -> str:  # type: ignore[type-arg]
    """The first of the attributes that is there, or an empty string."""
    present = holder.ncattrs()
    return next((str(holder.getncattr(name)).strip() for name in names if name in present), "")


def _numbers(variable: netCDF4.Variable, key: str) -> list[float]:  # type: ignore[type-arg]
    """Some writers store a number as text."""
    try:
        return [float(value) for value in np.atleast_1d(getattr(variable, key, []))]
    except (ValueError, TypeError) as error:
        raise InputError(f"the {key} of {variable.name} is not a number") from error


def number(variable: netCDF4.Variable, key: str, default: float) -> float:  # type: ignore[type-arg]
    return next(iter(_numbers(variable, key)), default)


def size(variable: netCDF4.Variable) -> int:  # type: ignore[type-arg]
    """As declared. NumPy's product would overflow."""
    return math.prod(variable.shape)


def values(
    file: netCDF4.Dataset, name: str, kind: str | None = None, *, difference: bool = False
) -> Floats:
    """Fill values become NaN. ``valid_min`` is ignored: real tropopauses are colder than ARM's."""
    if name not in file.variables:
        raise InputError(f"the variable {name} is missing")
    variable = file[name]
    limits.check_values(size(variable), name)
    if isinstance(chunk := variable.chunking(), list):  # one is inflated whole, however empty
        limits.check_values(math.prod(chunk), f"a chunk of {name}")
    stored = np.asarray(variable[...])
    if stored.dtype.kind not in "iuf":
        raise InputError(f"{name} does not hold numbers")
    fills = [netCDF4.default_fillvals.get(stored.dtype.str[1:], np.nan)]
    for key in ("_FillValue", "missing_value"):
        fills += _numbers(variable, key)
    with np.errstate(invalid="ignore", over="ignore"):  # signalling NaNs
        missing = np.isin(stored, np.array(fills, float).astype(stored.dtype))
        data = np.where(missing, np.nan, stored.astype(float))
        data = data * number(variable, "scale_factor", 1) + number(variable, "add_offset", 0)
    if kind is None:
        return data
    try:
        return units.convert(data, attribute(variable, "units"), kind, difference=difference)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}") from error


def optional_values(
    file: netCDF4.Dataset, *names: str, kind: str | None = None, difference: bool = False
) -> Floats | None:
    name = next((name for name in names if name in file.variables), None)
    return values(file, name, kind, difference=difference) if name else None


def start_and_elapsed(file: netCDF4.Dataset, name: str) -> tuple[datetime, Floats]:
    """The first time in a CF time variable, and the seconds since then."""
    counts, unit = values(file, name), attribute(file[name], "units")
    try:
        first = counts[np.isfinite(counts)].flat[0]
        start, later = np.asarray(
            netCDF4.num2date(
                np.array([first, first + 1]),
                unit,
                only_use_cftime_datetimes=False,
                only_use_python_datetimes=True,
            )
        )
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{name} holds no time that can be read ({error})") from error
    moment = datetime.combine(start.date(), start.time(), UTC)
    return moment, (counts - first) * (later - start).total_seconds()
