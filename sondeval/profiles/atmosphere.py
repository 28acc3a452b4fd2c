"""The layered atmosphere that the forward models take. Every profile runs from the top down."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sondeval.arrays import Floats
from sondeval.geometry import EARTH_RADIUS_KM
from sondeval.profiles.humidity import DRY_AIR_MOLAR_MASS, WATER_MOLAR_MASS

_AVOGADRO = 6.02214076e23
_SCALE_HEIGHT_KM = 7.0


def _standard_levels() -> Floats:
    """The 101 AIRS levels (Strow et al. 2003): p^(2/7) is quadratic in the level's number."""
    quadratic = np.polyfit([1, 38, 101], np.array([1100.0, 300.0, 0.005]) ** (2 / 7), 2)
    return np.polyval(quadratic, np.arange(101, 0, -1)) ** 3.5


STANDARD_LEVELS = _standard_levels()
STANDARD_LAYERS = (STANDARD_LEVELS[1:] + STANDARD_LEVELS[:-1]) / 2


def levels_down_to(surface_pressure: float) -> Floats:
    """The standard levels, with the last layer cut at the surface."""
    above = STANDARD_LEVELS[:-1] < surface_pressure - 0.01
    return np.append(STANDARD_LEVELS[:-1][above], surface_pressure)


def pressure_altitude(pressure: Floats) -> Floats:
    """A rough height in km: enough for gravity and the Earth's curvature, which change slowly."""
    return _SCALE_HEIGHT_KM * np.log(1013.25 / pressure)


@dataclass(frozen=True, eq=False)
class Atmosphere:
    """Homogeneous layers between ``level_pressure`` (hPa), top first.

    ``water_vapour`` is in mol per mol of moist air, the other ``gases`` per mol of dry air.
    """

    level_pressure: Floats
    temperature: Floats
    water_vapour: Floats
    gases: Mapping[str, Floats]
    latitude: float = 45.0

    @cached_property
    def pressure(self) -> Floats:
        """The mass-weighted mean pressure of each layer."""
        return (self.level_pressure[1:] + self.level_pressure[:-1]) / 2

    @cached_property
    def molar_mass(self) -> Floats:
        return DRY_AIR_MOLAR_MASS - self.water_vapour * (DRY_AIR_MOLAR_MASS - WATER_MOLAR_MASS)

    @cached_property
    def air_column(self) -> Floats:
        """Molecules cm⁻² by hydrostatic balance, with normal gravity for latitude and height."""
        at_sea_level = 9.780327 * (1 + 0.0053024 * np.sin(np.radians(self.latitude)) ** 2)
        gravity = at_sea_level / (1 + pressure_altitude(self.pressure) / EARTH_RADIUS_KM) ** 2
        grams_per_cm2 = 10 * np.diff(self.level_pressure) / gravity
        return grams_per_cm2 / self.molar_mass * _AVOGADRO

    def column(self, gas: str) -> Floats:
        """Molecules cm⁻² of one gas in each layer."""
        if gas == "h2o":
            return self.air_column * self.water_vapour
        return self.air_column * (1 - self.water_vapour) * self.gases[gas]

    def secant(self, zenith_angle: float) -> Floats:
        """Slant over vertical path by layer: a straight ray steepens as it leaves a sphere."""
        radius = 1 + pressure_altitude(self.pressure) / EARTH_RADIUS_KM
        return np.asarray(1 / np.sqrt(1 - (np.sin(np.radians(zenith_angle)) / radius) ** 2))

    def cut_at(self, pressure: float) -> "Atmosphere":
        """The part above ``pressure``: what lies over high ground or an opaque cloud."""
        count = int(np.searchsorted(self.level_pressure, pressure - 0.01))
        return replace(
            self,
            level_pressure=np.append(self.level_pressure[:count], pressure),
            temperature=self.temperature[:count],
            water_vapour=self.water_vapour[:count],
            gases={gas: amount[:count] for gas, amount in self.gases.items()},
        )
