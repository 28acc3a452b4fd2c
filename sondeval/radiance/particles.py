"""A layer of cloud or dust that absorbs and emits. Scattering is left out."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import naming
from sondeval.radiance.curve_table import checked_curve
from sondeval.radiance.refractive_index import ICE, WATER
from sondeval.tables.table import Table

CLOUD_KINDS = ("grey", "ice", "water")
#: In cm⁻¹: where a cloud's optical depth is quoted.
CLOUD_WAVENUMBER = 900.0
#: In µm: effective radii that are usual.
_RADIUS = {"ice": 20.0, "water": 8.0}
_HALF_THICKNESS = 0.02  # in ln p; about 150 m


@dataclass(frozen=True, eq=False)
class Absorption:
    """A whole layer's vertical optical depth over ascending wavenumbers, level beyond its ends."""

    wavenumber: Floats
    optical_depth: Floats

    def at(self, wavenumber: Floats) -> Floats:
        return np.interp(wavenumber, self.wavenumber, self.optical_depth)

    @classmethod
    def power_law(cls, depth_at_1000: float, exponent: float) -> "Absorption":
        wavenumber = np.arange(600.0, 2801.0, 50.0)
        return cls(wavenumber, depth_at_1000 * (wavenumber / 1000) ** exponent)

    @classmethod
    def of_cloud(cls, kind: str, depth: float, radius: float | None = None) -> "Absorption":
        """Spheres of ``radius`` µm, by anomalous diffraction (van de Hulst 1957, section 11.23).

        They absorb Q = 1 + 2 e⁻ʷ / w + 2 (e⁻ʷ − 1) / w² of what meets them, with w = 8π k r / λ.
        """
        if kind == "grey":
            return cls.power_law(depth, 0)
        index = ICE if kind == "ice" else WATER
        wavelength = np.array(list(index))
        w = 8 * np.pi * np.imag(list(index.values())) * (radius or _RADIUS[kind]) / wavelength
        efficiency = cls(1e4 / wavelength, 1 + 2 * np.exp(-w) / w + 2 * np.expm1(-w) / w**2)
        scale = depth / efficiency.at(np.array(CLOUD_WAVENUMBER))
        return cls(efficiency.wavenumber, scale * efficiency.optical_depth)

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
    """Spread evenly in pressure from ``top`` down to ``base`` (hPa), over a share of the sky."""

    top: float
    base: float
    absorption: Absorption
    cover: float = 1.0

    @classmethod
    def thin(cls, pressure: float, absorption: Absorption, cover: float = 1.0) -> "ParticleLayer":
        top, base = pressure * np.exp([-_HALF_THICKNESS, _HALF_THICKNESS])
        return cls(top, base, absorption, cover)
