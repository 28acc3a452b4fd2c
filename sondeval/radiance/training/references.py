"""Spectra from other radiative transfer models, with the scenes that they were computed for."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError, naming
from sondeval.files import file_sha256
from sondeval.profiles.atmosphere import STANDARD_LEVELS, Atmosphere
from sondeval.profiles.trace_gases import trace_gases
from sondeval.radiance import checked_netcdf as checked
from sondeval.radiance.checked_netcdf import Quantity
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import Emissivity

# A reference states neither; they only choose the gases for which it gives no column.
_LATITUDE = 15.0
_DATE = datetime(2015, 7, 1, tzinfo=UTC)

_COLUMN = Quantity("molecules cm-2", None, 0, 1e25)
_LAYOUT = {
    "level_pressure": checked.PRESSURE,
    "layer_temperature": checked.AIR_TEMPERATURE,
    "h2o_column": _COLUMN,
    "skin_temperature": checked.SKIN_TEMPERATURE,
    "satellite_zenith_angle": checked.ZENITH_ANGLE,
    "emissivity": Quantity("1", None, 0, 1),
    "emissivity_wavenumber": Quantity("cm-1", "wavenumber", 1, 1e5),
    "wavenumber": checked.WAVENUMBER,
    "calculated_radiance": checked.CHANNEL_RADIANCE,
}


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    sha256: str
    model: str
    scene: Scene
    channel: Integers
    radiance: Floats


def read_reference(path: Path) -> Reference:
    """The layout is in docs/concepts/forward-model.md."""
    with naming(path):
        try:
            with checked.opened(path) as file:
                if not (model := str(getattr(file, "model", "")).split(",")[0].strip()):
                    raise InputError("it has no global attribute named model")
                data = _variables(file)
            channel = checked.iasi_channels(data["wavenumber"])
        except InputError as error:
            raise InputError(f"not a reference spectrum: {error.cause}") from error
    order = np.argsort(data["emissivity_wavenumber"])
    scene = Scene(
        _atmosphere(data),
        float(data["satellite_zenith_angle"]),
        float(data["skin_temperature"]),
        Emissivity(data["emissivity_wavenumber"][order], data["emissivity"][order]),
    )
    return Reference(
        path.name, file_sha256(path), model, scene, channel, data["calculated_radiance"]
    )


def _variables(file: netCDF4.Dataset) -> dict[str, Floats]:
    columns = {name: _COLUMN for name in file.variables if name.endswith("_column")}
    data = {name: quantity.read(file, name) for name, quantity in (_LAYOUT | columns).items()}
    levels = data["level_pressure"].ravel()
    if not 2 < len(levels) <= len(STANDARD_LEVELS) or not (
        np.allclose(levels[:-1], STANDARD_LEVELS[: len(levels) - 1], rtol=0.02)
        and levels[-1] > levels[-2]
    ):
        raise InputError("level_pressure must be the AIRS levels, from the top to the surface")
    shapes = {
        "level_pressure": levels.shape,
        **dict.fromkeys(("layer_temperature", *columns), levels[1:].shape),
        **dict.fromkeys(("skin_temperature", "satellite_zenith_angle"), ()),
        **dict.fromkeys(("wavenumber", "calculated_radiance"), (data["wavenumber"].size,)),
        **dict.fromkeys(("emissivity", "emissivity_wavenumber"), (data["emissivity"].size,)),
    }
    for name, shape in shapes.items():
        if data[name].shape != shape:
            raise InputError(f"{name} has the shape {data[name].shape}, not {shape}")
    return data


def _atmosphere(data: dict[str, Floats]) -> Atmosphere:
    temperature = data["layer_temperature"]
    gases = trace_gases(len(temperature), _LATITUDE, _DATE)
    air = Atmosphere(data["level_pressure"], temperature, 0 * temperature, gases, _LATITUDE)
    for _ in range(5):  # the air column depends a little on the water in it
        air = replace(air, water_vapour=data["h2o_column"] / air.air_column)
    dry_column = air.air_column * (1 - air.water_vapour)
    given = {gas: data[f"{gas}_column"] / dry_column for gas in gases if f"{gas}_column" in data}
    return replace(air, gases=gases | given)
