"""The netCDF file of calculated radiances and Jacobians. docs/other-models.md has the layout."""

from pathlib import Path

import netCDF4
import numpy as np

from sondeval._common import Floats, file_sha256, written_whole
from sondeval.errors import InputError, naming
from sondeval.radiance.fast_model import FastModel
from sondeval.radiance.forward_model import Calibration, Jacobians
from sondeval.radiance.scene import Scene
from sondeval.radiance.supplied import SuppliedModel
from sondeval.radiance.training.calibration import least_model_error
from sondeval.spectra.channels import channel_wavenumber, nearest_channel
from sondeval.spectra.planck import brightness_temperature, planck_slope
from sondeval.tables import units

_RADIANCE = "mW m-2 sr-1 cm"
_BOTH = ("channel", "level")
_ANY = (-np.inf, np.inf)
#: Each variable's dimensions, unit, the kind by which other units are converted, and limits.
_LAYOUT: dict[str, tuple[tuple[str, ...], str, str | None, tuple[float, float]]] = {
    "wavenumber": (("channel",), "cm-1", "wavenumber", (645, 2760)),
    "pressure": (("level",), "hPa", "pressure", (1e-6, 1150)),
    "temperature": (("level",), "K", "temperature", (100, 400)),
    "water_vapour": (("level",), "mol/mol", "mole fraction", (1e-12, 0.2)),
    "skin_temperature": ((), "K", "temperature", (150, 360)),
    "satellite_zenith_angle": ((), "degree", None, (0, 90)),
    "radiance": (("channel",), _RADIANCE, "radiance", (1e-6, 300)),
    "temperature_jacobian": (_BOTH, f"{_RADIANCE} K-1", None, _ANY),
    "log_water_vapour_jacobian": (_BOTH, _RADIANCE, None, _ANY),
    "skin_temperature_jacobian": (("channel",), f"{_RADIANCE} K-1", None, _ANY),
    "bias": (("channel",), "K", None, (-20, 20)),
    "model_error": (("channel",), "K", None, (0, 100)),
}
_OPTIONAL = ("bias", "model_error")


def load_calculated(path: Path | str) -> SuppliedModel:
    """For ``assess(…, model=)``, in place of the built-in model."""
    path = Path(path)
    with naming(path):
        with netCDF4.Dataset(path) as file:
            wanted = [name for name in _LAYOUT if name in file.variables or name not in _OPTIONAL]
            data = {name: _read(file, name) for name in wanted}
        channel = nearest_channel(data["wavenumber"])
        wavenumber = channel_wavenumber(channel)
        if not len(channel) or abs(wavenumber - data["wavenumber"]).max() > 0.02:
            raise InputError("its wavenumbers are not those of IASI's channels")
        for name, values in (("wavenumber", channel), ("pressure", data["pressure"])):
            if len(np.unique(values)) < len(values):
                raise InputError(f"a {name} is there twice")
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
    dimensions, unit, kind, (low, high) = _LAYOUT[name]
    if name not in file.variables:
        raise InputError(f"there is no variable {name}")
    variable = file[name]
    if sorted(variable.dimensions) != sorted(dimensions):
        raise InputError(f"{name} must have the dimensions ({', '.join(dimensions)})")
    if not np.issubdtype(variable.dtype, np.number):
        raise InputError(f"{name} must hold numbers")
    values: Floats = np.ma.filled(np.ma.asarray(variable[...], float), np.nan)
    if variable.dimensions != dimensions:
        values = values.T
    if kind:
        values = units.convert(values, str(getattr(variable, "units", unit)), kind)
    if not np.all(np.isfinite(values) & (values >= low) & (values <= high)):
        limits = f", or is not from {low:g} to {high:g} {unit}" if np.isfinite(low) else ""
        raise InputError(f"a value of {name} is missing{limits}")
    return np.asarray(values)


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
    if not 0.1 < moistening.max() < 100:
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
        file.createDimension("channel", len(model.channel))
        file.createDimension("level", len(air.pressure))
        for name, (dimensions, unit, *_) in _LAYOUT.items():
            variable = file.createVariable(name, "f4", dimensions)
            variable.units = unit
            variable[...] = data[name]
