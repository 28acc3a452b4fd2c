"""Spectra from other radiative transfer models, with the scenes that they were computed for."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np

from sondeval._common import Floats, Integers, file_sha256
from sondeval.errors import InputError
from sondeval.profiles.atmosphere import Atmosphere
from sondeval.profiles.trace_gases import trace_gases
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import Emissivity
from sondeval.spectra.channels import nearest_channel

# A reference states neither; they only choose the gases for which it gives no column.
_LATITUDE = 15.0
_DATE = datetime(2015, 7, 1, tzinfo=UTC)


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    sha256: str
    model: str
    scene: Scene
    channel: Integers
    radiance: Floats


def read_reference(path: Path) -> Reference:
    """The layout is in docs/forward-model.md."""
    try:
        with netCDF4.Dataset(path) as file:
            model = str(file.getncattr("model")).split(",")[0]
            data = {name: np.array(values[...], float) for name, values in file.variables.items()}
        scene = Scene(
            _atmosphere(data),
            float(data["satellite_zenith_angle"]),
            float(data["skin_temperature"]),
            Emissivity(data["emissivity_wavenumber"], data["emissivity"]),
        )
        channel = nearest_channel(data["wavenumber"])
        return Reference(
            path.name, file_sha256(path), model, scene, channel, data["calculated_radiance"]
        )
    except (OSError, KeyError, AttributeError) as error:
        raise InputError(f"not a reference spectrum ({error})", path) from error


def _atmosphere(data: dict[str, Floats]) -> Atmosphere:
    temperature = data["layer_temperature"]
    gases = trace_gases(len(temperature), _LATITUDE, _DATE)
    air = Atmosphere(data["level_pressure"], temperature, 0 * temperature, gases, _LATITUDE)
    for _ in range(5):  # the air column depends a little on the water in it
        air = replace(air, water_vapour=data["h2o_column"] / air.air_column)
    dry_column = air.air_column * (1 - air.water_vapour)
    given = {gas: data[f"{gas}_column"] / dry_column for gas in gases if f"{gas}_column" in data}
    return replace(air, gases=gases | given)
