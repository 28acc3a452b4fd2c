"""Mean profiles by climate zone, and the covariance of temperature and ln q over the globe."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np

from sondeval.arrays import Floats
from sondeval.files import DATA_FOLDER

ZONES = ("tropical", "midlatitude summer", "midlatitude winter", "polar summer", "polar winter")


def climate_zone(latitude: float, month: int) -> int:
    """An index into ``ZONES``. Summer is April to September in the north."""
    if abs(latitude) < 30:
        return 0
    is_summer = (4 <= month <= 9) == (latitude > 0)
    return (1 if abs(latitude) < 60 else 3) + (0 if is_summer else 1)


@dataclass(frozen=True, eq=False)
class Climatology:
    """On the standard layers.

    ``means`` maps ``temperature`` and each gas to an array (zone, layer). ``covariance`` runs
    over temperature in all layers, then ln q in all layers.
    """

    means: Mapping[str, Floats]
    covariance: Floats

    def mean(self, quantity: str, latitude: float, time: datetime) -> Floats:
        profile: Floats = self.means[quantity][climate_zone(latitude, time.month)]
        return profile

    def save(self, path: Path, credit: str) -> None:
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts({"title": "sondeval climatology", "source": credit})
            file.setncattr("zones", ", ".join(ZONES))
            file.createDimension("zone", len(ZONES))
            file.createDimension("layer", len(self.covariance) // 2)
            file.createDimension("state", len(self.covariance))
            for name, values in self.means.items():
                variable = file.createVariable(name, "f4", ("zone", "layer"))
                variable.units = "K" if name == "temperature" else "mol/mol"
                variable[:] = values
            matrix = file.createVariable("covariance", "f4", ("state", "state"), zlib=True)
            matrix[:] = self.covariance


@cache
def shipped_climatology() -> Climatology:
    with netCDF4.Dataset(DATA_FOLDER / "climatology.nc") as file:
        arrays = {name: np.array(values[:], float) for name, values in file.variables.items()}
    return Climatology(covariance=arrays.pop("covariance"), means=arrays)
