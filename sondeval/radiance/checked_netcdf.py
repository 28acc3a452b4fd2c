"""Numbers from the netCDF files that users write of other models' results."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.spectra.channels import CHANNEL_COUNT, channel_wavenumber, nearest_channel
from sondeval.tables import units

RADIANCE = "mW m-2 sr-1 cm"
_OFF_CHANNEL = 0.02  # cm⁻¹


@dataclass(frozen=True)
class Quantity:
    """Other units are converted if it has a ``kind``, and refused otherwise.

    A variable that names no unit is in ``unit``.
    """

    unit: str
    kind: str | None = None
    low: float = -np.inf
    high: float = np.inf

    def read(self, file: netCDF4.Dataset, name: str) -> Floats:
        if name not in file.variables:
            raise InputError(f"there is no variable {name}")
        variable = file[name]
        if not np.issubdtype(variable.dtype, np.number):
            raise InputError(f"{name} must hold numbers")
        values: Floats = np.ma.filled(np.ma.asarray(variable[...], float), np.nan)
        stated = str(getattr(variable, "units", "")).strip() or self.unit
        if self.kind:
            values = units.convert(values, stated, self.kind)
        elif self.unit not in (stated, " ".join(stated.removesuffix("s").split())):
            raise InputError(f"{name} must be in {self.unit!r}, not {stated!r}")
        if not np.all(np.isfinite(values) & (values >= self.low) & (values <= self.high)):
            limits = f", or is not from {self.low:g} to {self.high:g} {self.unit}"
            raise InputError(f"a value of {name} is missing{limits if self.high < np.inf else ''}")
        return np.asarray(values)

    def on_axes(self, file: netCDF4.Dataset, name: str, dimensions: tuple[str, ...]) -> Floats:
        """The file may have the two ``dimensions`` in either order."""
        values, found = self.read(file, name), file[name].dimensions
        if sorted(found) != sorted(dimensions):
            raise InputError(f"{name} must have the dimensions ({', '.join(dimensions)})")
        return values if found == dimensions else values.T


WAVENUMBER = Quantity("cm-1", "wavenumber", 645, 2760)
PRESSURE = Quantity("hPa", "pressure", 1e-6, 1150)
AIR_TEMPERATURE = Quantity("K", "temperature", 100, 400)
SKIN_TEMPERATURE = Quantity("K", "temperature", 150, 360)
ZENITH_ANGLE = Quantity("degree", None, 0, 89)
CHANNEL_RADIANCE = Quantity(RADIANCE, "radiance", 1e-6, 300)


@contextmanager
def opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """From memory, since from a disk the C library makes up zeros for a file's missing end."""
    content = path.read_bytes()
    try:
        with netCDF4.Dataset("in memory", memory=content) as file:
            yield file
    except (OSError, RuntimeError, UnicodeError) as error:
        raise InputError("it is not a netCDF file, or is damaged or cut off") from error


def iasi_channels(wavenumber: Floats) -> Integers:
    channel = nearest_channel(wavenumber).clip(1, CHANNEL_COUNT)
    if not channel.size or abs(channel_wavenumber(channel) - wavenumber).max() > _OFF_CHANNEL:
        raise InputError("its wavenumbers are not those of IASI's channels")
    if len(np.unique(channel)) < channel.size:
        raise InputError("a wavenumber is there twice")
    return channel
