"""Surface emissivity."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError, naming
from sondeval.radiance.curve_table import checked_curve
from sondeval.tables.table import Table

SURFACES = ("land", "sea", "snow", "vegetation", "desert")
LAND_EMISSIVITY = 0.98

#: Wavelength in µm and refractive index of water (Hale and Querry 1973).
_WATER = {
    16.0: 1.325 + 0.422j, 15.0: 1.270 + 0.402j, 14.0: 1.210 + 0.370j, 13.5: 1.177 + 0.343j,
    13.0: 1.146 + 0.305j, 12.5: 1.123 + 0.259j, 12.0: 1.111 + 0.199j, 11.5: 1.126 + 0.142j,
    11.0: 1.153 + 0.0968j, 10.5: 1.185 + 0.0662j, 10.0: 1.218 + 0.0508j, 9.0: 1.262 + 0.0399j,
    8.0: 1.291 + 0.0343j, 7.0: 1.317 + 0.0320j, 6.5: 1.339 + 0.0392j, 6.2: 1.363 + 0.0880j,
    6.0: 1.265 + 0.107j, 5.8: 1.262 + 0.0330j, 5.5: 1.298 + 0.0116j, 5.0: 1.325 + 0.0124j,
}  # fmt: skip
_WIND_SPEED = 5.0  # m/s; below 60° the emissivity hardly depends on it

#: The same for ice, rounded (after Warren and Brandt 2008).
_ICE = {
    16.0: 1.54 + 0.12j, 15.0: 1.58 + 0.17j, 14.0: 1.57 + 0.28j, 13.0: 1.47 + 0.39j,
    12.5: 1.38 + 0.42j, 12.0: 1.28 + 0.41j, 11.5: 1.16 + 0.35j, 11.0: 1.09 + 0.25j,
    10.5: 1.11 + 0.11j, 10.0: 1.19 + 0.05j, 9.0: 1.27 + 0.04j, 8.0: 1.31 + 0.05j,
    7.0: 1.32 + 0.06j, 6.0: 1.30 + 0.06j, 5.0: 1.33 + 0.01j,
}  # fmt: skip
#: Of medium-grained snow, the share that is facets; the rest is cavities, which are black.
_FACET_SHARE = 0.35

#: Idealised shapes by wavenumber: a closed green canopy, and quartz sand with its two deep bands.
_TYPICAL = {
    "vegetation": {650: 0.975, 800: 0.985, 950: 0.985, 1100: 0.98, 1300: 0.98, 2000: 0.985},
    "desert": {
        650: 0.96, 760: 0.965, 790: 0.945, 830: 0.97, 900: 0.95, 960: 0.925, 1020: 0.89,
        1080: 0.74, 1130: 0.75, 1160: 0.80, 1200: 0.75, 1240: 0.88, 1280: 0.97, 1350: 0.99,
        1600: 0.98, 2000: 0.96,
    },
}  # fmt: skip
_LEAST_EMISSIVITY = 0.3  # only bare metal is lower; a table of reflectances is the likelier cause


@dataclass(frozen=True, eq=False)
class Emissivity:
    """A curve over ascending wavenumbers, held level beyond its ends."""

    wavenumber: Floats
    value: Floats

    @classmethod
    def constant(cls, value: float) -> "Emissivity":
        return cls(np.array([1000.0]), np.array([value]))

    @classmethod
    def load(cls, path: Path | str) -> "Emissivity":
        """Read a plain table of ``wavenumber`` and ``emissivity``, in either order."""
        with naming(path):
            table = Table(Path(path), "wavenumber")
            value = table.numbers("emissivity")
            if table.unit("emissivity") in ("%", "percent"):
                value = value / 100
            good = (value >= _LEAST_EMISSIVITY) & (value <= 1)
            fault = f"the emissivity must be from {_LEAST_EMISSIVITY} to 1, or have the unit [%]"
            return cls(*checked_curve(table, value, good, fault))

    def at(self, wavenumber: Floats) -> Floats:
        return np.interp(wavenumber, self.wavenumber, self.value).astype(wavenumber.dtype)


def _reflectance(index: Floats, cosine: Floats) -> Floats:
    """Fresnel's equations, for unpolarised light."""
    permittivity = index**2
    refracted = np.sqrt(permittivity - 1 + cosine**2)
    perpendicular = (cosine - refracted) / (cosine + refracted)
    parallel = (permittivity * cosine - refracted) / (permittivity * cosine + refracted)
    return (np.abs(perpendicular) ** 2 + np.abs(parallel) ** 2) / 2


def sea_emissivity(zenith_angle: float) -> Emissivity:
    """Fresnel emission averaged over the visible facets of a rough sea (Masuda et al. 1988).

    The facets' slopes are Gaussian, with the variance of Cox and Munk (1954).
    """
    abscissa, weight = np.polynomial.hermite_e.hermegauss(7)
    slope = abscissa * np.sqrt((0.003 + 0.00512 * _WIND_SPEED) / 2)
    along, across = (grid.ravel() for grid in np.meshgrid(slope, slope))
    view = np.radians(zenith_angle)
    projection = np.maximum(np.cos(view) - along * np.sin(view), 0)
    cosine = (projection / np.sqrt(1 + along**2 + across**2))[:, None]

    facet = 1 - _reflectance(np.array(list(_WATER.values())), cosine)
    visible = np.outer(weight, weight).ravel() * projection
    return Emissivity(1e4 / np.array(list(_WATER)), visible @ facet / visible.sum())


def snow_emissivity(zenith_angle: float) -> Emissivity:
    """Black cavities between facets of ice, which lie level or at random (after Hori et al. 2013).

    Those at random are seen at 45° on average.
    """
    cosine = np.cos(np.radians([[zenith_angle], [45.0]]))
    level, tilted = _reflectance(np.array(list(_ICE.values())), cosine)
    facets = _FACET_SHARE * level + (1 - _FACET_SHARE) * tilted
    return Emissivity(1e4 / np.array(list(_ICE)), 1 - _FACET_SHARE * facets)


def surface_emissivity(name: str, zenith_angle: float) -> Emissivity:
    """For one of ``SURFACES``. Only sea and snow depend on the angle."""
    if name not in SURFACES:
        raise InputError(f"there is no surface named {name!r}; use one of {', '.join(SURFACES)}")
    if name in _TYPICAL:
        return Emissivity(*np.array(list(_TYPICAL[name].items())).T)
    if name == "land":
        return Emissivity.constant(LAND_EMISSIVITY)
    return sea_emissivity(zenith_angle) if name == "sea" else snow_emissivity(zenith_angle)


def footprint_emissivity(land_fraction: float | None, zenith_angle: float) -> Emissivity:
    """Sea and land in proportion. A footprint of unknown surface counts as land."""
    if land_fraction is None or land_fraction == 1:
        return Emissivity.constant(LAND_EMISSIVITY)
    sea = sea_emissivity(zenith_angle)
    mixed = land_fraction * LAND_EMISSIVITY + (1 - land_fraction) * sea.value
    return Emissivity(sea.wavenumber, mixed)
