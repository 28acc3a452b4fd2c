"""What a forward model is asked about: an atmosphere over a surface, seen from an angle."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.geometry import EARTH_RADIUS_KM
from sondeval.profiles.atmosphere import Atmosphere, pressure_altitude
from sondeval.radiance.particles import ParticleLayer
from sondeval.radiance.surface import Emissivity


@dataclass(frozen=True, eq=False)
class Scene:
    """``zenith_angle`` is the satellite's, in degrees, as seen from the ground."""

    atmosphere: Atmosphere
    zenith_angle: float
    skin_temperature: float
    emissivity: Emissivity
    particles: ParticleLayer | None = None

    def overcast(self, pressure: float) -> "Scene":
        """Under a black cloud whose top, at ``pressure``, is as warm as the air there."""
        air = self.atmosphere
        top = float(np.interp(pressure, air.pressure, air.temperature))
        return Scene(air.cut_at(pressure), self.zenith_angle, top, Emissivity.constant(1.0))

    @property
    def secant(self) -> Floats:
        """Slant over vertical path by layer: a straight ray steepens as it leaves a sphere."""
        radius = 1 + pressure_altitude(self.atmosphere.pressure) / EARTH_RADIUS_KM
        return np.asarray(1 / np.sqrt(1 - (np.sin(np.radians(self.zenith_angle)) / radius) ** 2))
