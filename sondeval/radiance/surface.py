"""Surface emissivity."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError, naming
from sondeval.radiance.curve_table import checked_curve
from sondeval.radiance.refractive_index import ICE, WATER
from sondeval.tables.table import Table

SURFACES = ("land", "sea", "snow", "vegetation", "desert")
LAND_EMISSIVITY = 0.98

_WIND_SPEED = 5.0  # m/s; below 60° the emissivity hardly depends on it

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
    """A surface's emissivity, as a curve over ascending wavenumbers, held level beyond its ends."""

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

    facet = 1 - _reflectance(np.array(list(WATER.values())), cosine)
    visible = np.outer(weight, weight).ravel() * projection
    return Emissivity(1e4 / np.array(list(WATER)), visible @ facet / visible.sum())


def snow_emissivity(zenith_angle: float) -> Emissivity:
    """Black cavities between facets of ice, which lie level or at random (after Hori et al. 2013).

    Those at random are seen at 45° on average.
    """
    cosine = np.cos(np.radians([[zenith_angle], [45.0]]))
    level, tilted = _reflectance(np.array(list(ICE.values())), cosine)
    facets = _FACET_SHARE * level + (1 - _FACET_SHARE) * tilted
    return Emissivity(1e4 / np.array(list(ICE)), 1 - _FACET_SHARE * facets)


def surface_emissivity(name: str, zenith_angle: float) -> Emissivity:
    """The emissivity of a kind of surface.

    For one of ``SURFACES``. Only sea and snow depend on the angle.
    """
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
