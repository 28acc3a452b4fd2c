"""A layer of cirrus or dust that absorbs and emits. Scattering is left out."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import naming
from sondeval.radiance.curve_table import checked_curve
from sondeval.tables.table import Table


@dataclass(frozen=True, eq=False)
class Absorption:
    """A whole layer's vertical optical depth over ascending wavenumbers, level beyond its ends."""

    wavenumber: Floats
    optical_depth: Floats

    @classmethod
    def power_law(cls, depth_at_1000: float, exponent: float) -> "Absorption":
        wavenumber = np.arange(600.0, 2801.0, 50.0)
        return cls(wavenumber, depth_at_1000 * (wavenumber / 1000) ** exponent)

    @classmethod
    def load(cls, path: Path) -> "Absorption":
        """Read a plain table of ``wavenumber`` and ``optical_depth``."""
        with naming(path):
            table = Table(Path(path), "wavenumber")
            depth = table.numbers("optical_depth")
            fault = "the optical depth must be from 0 to 100"
            return cls(*checked_curve(table, depth, (depth >= 0) & (depth <= 100), fault))


@dataclass(frozen=True, eq=False)
class ParticleLayer:
    """Spread evenly in pressure from ``top`` down to ``base`` (hPa)."""

    top: float
    base: float
    absorption: Absorption

    def vertical_depth(self, level_pressure: Floats, wavenumber: Floats) -> Floats:
        """As (layer, wavenumber)."""
        share = np.diff(level_pressure.clip(self.top, self.base)) / (self.base - self.top)
        spectrum = np.interp(wavenumber, self.absorption.wavenumber, self.absorption.optical_depth)
        return np.outer(share, spectrum)
