"""Surface emissivity."""

from dataclasses import dataclass

import numpy as np

from sondeval._common import Floats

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


@dataclass(frozen=True, eq=False)
class Emissivity:
    """A curve over ascending wavenumbers, held level beyond its ends."""

    wavenumber: Floats
    value: Floats

    @classmethod
    def constant(cls, value: float) -> "Emissivity":
        return cls(np.array([1000.0]), np.array([value]))

    def at(self, wavenumber: Floats) -> Floats:
        return np.interp(wavenumber, self.wavenumber, self.value).astype(wavenumber.dtype)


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

    permittivity = np.array(list(_WATER.values())) ** 2
    refracted = np.sqrt(permittivity - 1 + cosine**2)
    perpendicular = (cosine - refracted) / (cosine + refracted)
    parallel = (permittivity * cosine - refracted) / (permittivity * cosine + refracted)
    facet = 1 - (np.abs(perpendicular) ** 2 + np.abs(parallel) ** 2) / 2
    visible = np.outer(weight, weight).ravel() * projection
    return Emissivity(1e4 / np.array(list(_WATER)), visible @ facet / visible.sum())


def footprint_emissivity(land_fraction: float | None, zenith_angle: float) -> Emissivity:
    """Sea and land in proportion. A footprint of unknown surface counts as land."""
    if land_fraction is None or land_fraction == 1:
        return Emissivity.constant(LAND_EMISSIVITY)
    sea = sea_emissivity(zenith_angle)
    mixed = land_fraction * LAND_EMISSIVITY + (1 - land_fraction) * sea.value
    return Emissivity(sea.wavenumber, mixed)
