"""What a forward model is asked about: an atmosphere over a surface, seen from an angle."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import Atmosphere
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

    def particle_depth(self, wavenumber: Floats) -> tuple[Floats, Floats]:
        """The particles' slant optical depth, as a factor by layer and a factor by wavenumber."""
        if (layer := self.particles) is None:
            return np.zeros(len(self.atmosphere.pressure)), np.zeros(len(wavenumber))
        inside = self.atmosphere.level_pressure.clip(layer.top, layer.base)
        share = np.diff(inside) / (layer.base - layer.top)
        return share * self.secant, layer.absorption.at(wavenumber)

    @property
    def secant(self) -> Floats:
        return self.atmosphere.secant(self.zenith_angle)
