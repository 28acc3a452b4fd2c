"""The netCDF file of calculated radiances and Jacobians: docs/how-to/other-models.md."""

from pathlib import Path

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError, naming
from sondeval.files import file_sha256, written_whole
from sondeval.radiance import checked_netcdf as checked
from sondeval.radiance import supplied_jacobians
from sondeval.radiance.checked_netcdf import Quantity
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.jacobians import Jacobians
from sondeval.radiance.scene import Scene
from sondeval.radiance.supplied import SuppliedModel
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import brightness_temperature

_VERSION_ATTRIBUTE = "sondeval_calculated_version"
_VERSION = 1
_UNSTATED_ERROR = (0.6, 0.2)  # K, in the CO₂ band and elsewhere
_CHANNEL, _LEVEL, _BOTH = ("channel",), ("level",), ("channel", "level")
_PER_KELVIN = Quantity(f"{checked.RADIANCE} K-1")
_LAYOUT: dict[str, tuple[tuple[str, ...], Quantity]] = {
    "wavenumber": (_CHANNEL, checked.WAVENUMBER),
    "pressure": (_LEVEL, checked.PRESSURE),
    "temperature": (_LEVEL, checked.AIR_TEMPERATURE),
    "water_vapour": (_LEVEL, Quantity("mol/mol", "mole fraction", 1e-12, 0.2)),
    "skin_temperature": ((), checked.SKIN_TEMPERATURE),
    "satellite_zenith_angle": ((), checked.ZENITH_ANGLE),
    "radiance": (_CHANNEL, checked.CHANNEL_RADIANCE),
    "temperature_jacobian": (_BOTH, _PER_KELVIN),
    "log_water_vapour_jacobian": (_BOTH, Quantity(checked.RADIANCE, "radiance")),
    "skin_temperature_jacobian": (_CHANNEL, _PER_KELVIN),
    "bias": (_CHANNEL, Quantity("K", None, -20, 20)),
    "model_error": (_CHANNEL, Quantity("K", None, 0, 100)),
}
_OPTIONAL = ("bias", "model_error")


def load_calculated(path: Path | str) -> SuppliedModel:
    """Read another model's radiances and Jacobians.

    For ``assess(…, model=)``, in place of the built-in model.
    """
    path = Path(path)
    with naming(path):
        with checked.opened(path) as file:
            if (version := str(getattr(file, _VERSION_ATTRIBUTE, _VERSION))) != str(_VERSION):
                raise InputError(f"its format version {version} needs a newer sondeval")
            data = {
                name: quantity.on_axes(file, name, dimensions)
                for name, (dimensions, quantity) in _LAYOUT.items()
                if not name.endswith("jacobian")
                and (name in file.variables or name not in _OPTIONAL)
            }
            channel = checked.iasi_channels(data["wavenumber"])
            if len(np.unique(data["pressure"])) < len(data["pressure"]):
                raise InputError("a pressure is there twice")
            data |= supplied_jacobians.read(file, data)
        wavenumber = channel_wavenumber(channel)
    row, level = np.argsort(channel), np.argsort(data["pressure"])
    calibration = Calibration(
        np.ones(len(channel), bool),
        data.get("bias", np.zeros(len(channel))),
        data.get("model_error", np.where(wavenumber < 800, *_UNSTATED_ERROR)),
    )
    linearised = Jacobians(
        data["radiance"][row],
        data["temperature_jacobian"][np.ix_(row, level)],
        data["log_water_vapour_jacobian"][np.ix_(row, level)],
        data["skin_temperature_jacobian"][row],
    )
    return SuppliedModel(
        str(path),
        file_sha256(path),
        channel[row],
        calibration.select(row),
        linearised,
        data["pressure"][level],
        data["temperature"][level],
        data["water_vapour"][level],
        float(data["skin_temperature"]),
        float(data["satellite_zenith_angle"]),
    )


def save_calculated(model: FastModel, scene: Scene, path: Path) -> None:
    """The built-in model's own, as a pattern and to hand the completed profile to another."""
    air, jacobians = scene.atmosphere, model.jacobians(scene)
    corrected, plain = (
        brightness_temperature(model.wavenumber, radiance)
        for radiance in (
            model.calibration.corrected(model.wavenumber, jacobians),
            jacobians.radiance,
        )
    )
    data: dict[str, Floats | float] = {
        "wavenumber": model.wavenumber,
        "pressure": air.pressure,
        "temperature": air.temperature,
        "water_vapour": air.water_vapour,
        "skin_temperature": scene.skin_temperature,
        "satellite_zenith_angle": scene.zenith_angle,
        "radiance": jacobians.radiance,
        "temperature_jacobian": jacobians.temperature,
        "log_water_vapour_jacobian": jacobians.log_water_vapour,
        "skin_temperature_jacobian": jacobians.skin_temperature,
        "bias": corrected - plain,
        "model_error": model.calibration.model_error,
    }
    with written_whole(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.title = "Simulated IASI radiances and Jacobians, by sondeval's fast model"
        file.setncattr(_VERSION_ATTRIBUTE, _VERSION)
        file.createDimension("channel", len(model.channel))
        file.createDimension("level", len(air.pressure))
        for name, (dimensions, quantity) in _LAYOUT.items():
            variable = file.createVariable(name, "f4", dimensions)
            variable.units = quantity.unit
            variable[...] = data[name]
