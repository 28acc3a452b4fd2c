"""ERA5 on pressure levels in GRIB, edition 1 or 2, on a regular grid."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support import model_grid
from sondeval.formats._support.source import Source
from sondeval.profiles.model_field import ModelField

NAME = "ERA5 GRIB"

_STEP_UNITS = (0, 1, 2, 10, 11, 12, 13)  # code table 4.4, from a second to a day
_LONGEST_STEP = 100_000


def recognises(source: Source) -> bool:
    return source.head.startswith(b"GRIB") and source.head[7:8] in (b"\1", b"\2")


def read(source: Source) -> ModelField:
    import eccodes  # slow to load

    layers: dict[str, dict[tuple[float, float], Floats]] = {}
    grid, axes, model = None, [], ""
    try:
        for handle in _messages(source):
            name, level_kind = (
                eccodes.codes_get(handle, key) for key in ("shortName", "typeOfLevel")
            )
            if level_kind != "isobaricInhPa" or name not in model_grid.VARIABLES:
                continue
            found = layers.setdefault(name, {})
            model_grid.check_size((len(found) + 1) * _points(handle))
            if grid is None:
                grid, axes = eccodes.codes_get(handle, "md5GridSection"), _axes(handle)
                has_class = eccodes.codes_is_defined(handle, "marsClass")
                is_era5 = has_class and eccodes.codes_get(handle, "marsClass") == "ea"
                model = "ERA5" if is_era5 else f"{eccodes.codes_get(handle, 'centre')} model"
            place = _seconds(handle), float(eccodes.codes_get(handle, "level"))
            if place in found or eccodes.codes_get(handle, "md5GridSection") != grid:
                raise InputError(f"{name} comes on several grids or for several ensemble members")
            eccodes.codes_set(handle, "missingValue", 1e20)
            values = eccodes.codes_get_values(handle).reshape(len(axes[0]), len(axes[1]))
            found[place] = np.where(values == 1e20, np.nan, values).astype(np.float32)
    except (eccodes.CodesInternalError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"the GRIB file is damaged or cut off ({error})") from error
    if not layers:
        raise InputError(model_grid.NEEDS_PRESSURE_LEVELS)
    places = np.array([place for found in layers.values() for place in found])
    axes = [np.unique(places[:, 0]), np.unique(places[:, 1]), *axes]
    variables = {}
    for name, found in layers.items():
        if len(found) == len(axes[0]) * len(axes[1]):
            stacked = np.array([found[place] for place in sorted(found)])
            variables[name] = stacked.reshape([len(axis) for axis in axes])
        elif name in ("t", "q"):
            raise InputError(f"{name} lacks some levels or times; the file may be cut off")
    return model_grid.model_field(NAME, model, axes, variables)


def _messages(source: Source) -> Iterator[int]:
    import eccodes

    with source.path.open("rb") as stream:
        while (handle := eccodes.codes_grib_new_from_file(stream)) is not None:
            try:
                yield handle
            finally:
                eccodes.codes_release(handle)


def _points(handle: int) -> int:
    """A message says its size in several places, and ecCodes believes each."""
    import eccodes

    if eccodes.codes_get(handle, "gridType") != "regular_ll" or eccodes.codes_get(
        handle, "jPointsAreConsecutive"
    ):
        raise InputError("only a regular grid of latitude and longitude is read")
    rows, columns, points, coded = (
        eccodes.codes_get(handle, key, int)
        for key in ("Nj", "Ni", "numberOfDataPoints", "numberOfValues")
    )
    if not 0 <= coded <= points == rows * columns:
        raise InputError("the GRIB file is damaged: a message's sizes disagree")
    return points


def _axes(handle: int) -> list[Floats]:
    import eccodes

    shape = [eccodes.codes_get(handle, key) for key in ("Nj", "Ni")]
    north, east = (eccodes.codes_get_array(handle, key) for key in ("latitudes", "longitudes"))
    return [north.reshape(shape)[:, 0].round(5), east.reshape(shape)[0].round(5)]


def _seconds(handle: int) -> float:
    import eccodes

    # ecCodes counts the days one by one, and for ever if the step has no unit.
    unit, step = (eccodes.codes_get(handle, key, int) for key in ("stepUnits", "endStep"))
    if unit not in _STEP_UNITS or not 0 <= step <= _LONGEST_STEP:
        raise InputError("the GRIB file is damaged: a message's forecast step is impossible")
    day, clock = (eccodes.codes_get(handle, key, int) for key in ("validityDate", "validityTime"))
    return datetime.strptime(f"{day}{clock:04}", "%Y%m%d%H%M").replace(tzinfo=UTC).timestamp()
