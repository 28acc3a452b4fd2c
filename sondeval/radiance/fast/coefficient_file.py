"""The fast model as a netCDF file."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from scipy.sparse import csr_array

from sondeval.errors import InputError
from sondeval.files import DATA_FOLDER, file_sha256, written_whole
from sondeval.radiance.absorbers import ABSORBERS
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.fast.absorption_table import KNOT_PRESSURE, POWERS, AbsorptionTable, Block
from sondeval.radiance.fast.heap import keep_freed_memory
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.fast.training_range import TrainingRange
from sondeval.spectra.instruments import IASI

SHIPPED_COEFFICIENTS = DATA_FOLDER / "iasi_oss.nc"
_VERSION_ATTRIBUTE = "sondeval_coefficient_version"
_VERSION = 2
#: Of ln σ, so 0.01 % of σ. Rounding to it halves the file.
_DECIMALS = 4


def save_fast_model(model: FastModel, path: Path) -> None:
    if model.instrument != IASI:
        raise InputError("a coefficient file holds IASI's channels, from which the others are made")
    model = model.compact()
    limits = model.training_range
    variables: dict[str, tuple[str, str, Any]] = {
        "channel": ("channel", "1", model.channel.astype("i4")),
        "usable": ("channel", "1", model.calibration.usable.astype("i1")),
        "bias": ("channel", "K", model.calibration.bias.astype("f4")),
        "model_error": ("channel", "K", model.calibration.model_error.astype("f4")),
        "test_error": ("channel", "K", model.test_error.astype("f4")),
        "node_count": ("channel", "1", np.diff(model.weights.indptr).astype("i4")),
        "node_index": ("term", "1", model.weights.indices.astype("i4")),
        "node_weight": ("term", "1", model.weights.data.astype("f4")),
        "node_wavenumber": ("node", "cm-1", model.table.wavenumber),
        "knot_pressure": ("knot", "hPa", KNOT_PRESSURE),
        "coldest": ("layer", "K", limits.coldest),
        "warmest": ("layer", "K", limits.warmest),
        "wettest": ("layer", "mol/mol", limits.wettest),
    }
    with written_whole(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.setncatts({**model.provenance, _VERSION_ATTRIBUTE: _VERSION})
        file.createVariable("largest_zenith_angle", "f8")[...] = limits.zenith_angle
        file.createDimension("power", POWERS)
        for name, (dimension, units, values) in variables.items():
            if dimension not in file.dimensions:
                file.createDimension(dimension, len(values))
            variable = file.createVariable(name, values.dtype, (dimension,), zlib=True)
            variable.units = units
            variable[:] = values
        if (continuum := model.table.water_continuum) is not None:
            file.createDimension("water_block", len(continuum))
            layout = ("water_block", "power", "node")
            file.createVariable("water_continuum", "f4", layout, zlib=True)[:] = continuum
        if (absorption := model.calibration.absorption) is not None:
            file.createDimension("absorber", len(ABSORBERS))
            variable = file.createVariable("absorption", "f4", ("channel", "absorber"), zlib=True)
            variable.absorbers = " ".join(ABSORBERS)
            variable[:] = absorption
        for number, block in enumerate(model.table.blocks):
            group = file.createGroup(f"block_{number:02d}")
            group.setncatts({"gas": block.gas, "first_node": block.first_node})
            group.createDimension("block_node", block.coefficients.shape[2])
            shape = ("knot", "power", "block_node")
            group.createVariable(
                "coefficients", "f4", shape, zlib=True, least_significant_digit=_DECIMALS
            )[:] = block.coefficients


def load_fast_model(path: Path | str | None = None) -> FastModel:
    """The shipped model, or the one in ``path``. A file is read once for as long as it stands."""
    path = Path(path or SHIPPED_COEFFICIENTS)
    try:
        return _read(path.resolve(), path.stat().st_mtime_ns)
    except InputError:
        raise
    except (OSError, KeyError, AttributeError, RuntimeError, ValueError) as error:
        raise InputError(f"not a coefficient file of sondeval ({error})", path) from error


@lru_cache(maxsize=4)
def _read(path: Path, modified: int) -> FastModel:
    keep_freed_memory()
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        if (version := file.getncattr(_VERSION_ATTRIBUTE)) not in range(1, _VERSION + 1):
            raise InputError(f"its format version {version} needs a newer sondeval", path)
        data = {name: variable[...] for name, variable in file.variables.items()}
        knots = data["knot_pressure"]
        if knots.shape != KNOT_PRESSURE.shape or not np.allclose(knots, KNOT_PRESSURE):
            raise InputError("its tables are on other pressures than this version's", path)
        if (absorption := data.get("absorption")) is not None:
            named = file["absorption"].absorbers.split()
            absorption = absorption[:, [named.index(name) for name in ABSORBERS]]
        blocks = [
            Block(group.gas, int(group.first_node), group["coefficients"][:])
            for group in file.groups.values()
        ]
        names = [name for name in file.ncattrs() if name != _VERSION_ATTRIBUTE]
        provenance = {name: str(file.getncattr(name)) for name in names}
    first_term = np.append(0, np.cumsum(data["node_count"])).astype("i4")
    return FastModel(
        channel=data["channel"].astype(np.int64),
        weights=csr_array(
            (data["node_weight"], data["node_index"], first_term),
            shape=(len(data["channel"]), len(data["node_wavenumber"])),
        ),
        table=AbsorptionTable(data["node_wavenumber"], blocks, data.get("water_continuum")),
        calibration=Calibration(
            data["usable"].astype(bool),
            data["bias"].astype(float),
            data["model_error"].astype(float),
            absorption,
        ),
        training_range=TrainingRange(
            data["coldest"], data["warmest"], data["wettest"], float(data["largest_zenith_angle"])
        ),
        test_error=data["test_error"].astype(float),
        provenance=provenance,
        sha256=file_sha256(path),
    )
