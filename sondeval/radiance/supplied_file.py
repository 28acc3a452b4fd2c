"""The netCDF file of calculated radiances and Jacobians. docs/other-models.md has the layout."""

from pathlib import Path

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError, naming
from sondeval.files import file_sha256, written_whole
from sondeval.radiance import checked_netcdf as checked
from sondeval.radiance.checked_netcdf import Quantity
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.forward_model import Calibration, Jacobians
from sondeval.radiance.scene import Scene
from sondeval.radiance.supplied import SuppliedModel
from sondeval.radiance.training.calibration import least_model_error
from sondeval.spectra.channels import channel_wavenumber
from sondeval.spectra.planck import brightness_temperature, planck_slope

_VERSION_ATTRIBUTE = "sondeval_calculated_version"
_VERSION = 1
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
    """For ``assess(…, model=)``, in place of the built-in model."""
    path = Path(path)
    with naming(path):
        with checked.opened(path) as file:
            if (version := str(getattr(file, _VERSION_ATTRIBUTE, _VERSION))) != str(_VERSION):
                raise InputError(f"its format version {version} needs a newer sondeval")
            wanted = [name for name in _LAYOUT if name in file.variables or name not in _OPTIONAL]
            data = {name: _read(file, name) for name in wanted}
        channel = checked.iasi_channels(data["wavenumber"])
        wavenumber = channel_wavenumber(channel)
        if len(np.unique(data["pressure"])) < len(data["pressure"]):
            raise InputError("a pressure is there twice")
        _check_jacobians(wavenumber, data)
    row, level = np.argsort(channel), np.argsort(data["pressure"])
    calibration = Calibration(
        np.ones(len(channel), bool),
        data.get("bias", np.zeros(len(channel))),
        data.get("model_error", least_model_error(wavenumber)),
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


def _read(file: netCDF4.Dataset, name: str) -> Floats:
    dimensions, quantity = _LAYOUT[name]
    values, found = quantity.read(file, name), file[name].dimensions
    if sorted(found) != sorted(dimensions):
        raise InputError(f"{name} must have the dimensions ({', '.join(dimensions)})")
    return values if found == dimensions else values.T


def _check_jacobians(wavenumber: Floats, data: dict[str, Floats]) -> None:
    """Warming everything by 1 K warms a channel by about 1 K, which betrays a wrong unit."""
    per_kelvin = planck_slope(wavenumber, brightness_temperature(wavenumber, data["radiance"]))
    warming = data["temperature_jacobian"].sum(axis=1) + data["skin_temperature_jacobian"]
    response = warming / per_kelvin
    if np.mean((response > 0.3) & (response < 2)) < 0.9:
        raise InputError(
            "the temperature Jacobians do not add up to about 1 K per K; they must be of radiance, "
            "not of brightness temperature"
        )
    moistening = np.abs(data["log_water_vapour_jacobian"]).sum(axis=1) / per_kelvin
    if not 0.1 < moistening.max() < 50:
        raise InputError("the humidity Jacobian has an impossible size; it must be by ln q")


def save_calculated(model: FastModel, scene: Scene, path: Path) -> None:
    """The built-in model's own, as a pattern and to hand the completed profile to another."""
    air, jacobians = scene.atmosphere, model.jacobians(scene)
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
        "bias": model.calibration.bias,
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
