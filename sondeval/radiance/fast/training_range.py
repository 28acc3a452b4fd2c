"""The states for which a fast model was trained."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.radiance.scene import Scene

# The nodes obey the physics, so a little way outside the training set they still hold.
_TEMPERATURE_MARGIN = 5.0
_WATER_MARGIN = 2.0


@dataclass(frozen=True, eq=False)
class TrainingRange:
    """Limits on the standard layers, and on the satellite's zenith angle."""

    coldest: Floats
    warmest: Floats
    wettest: Floats
    zenith_angle: float

    @classmethod
    def of(cls, scenes: Sequence[Scene]) -> "TrainingRange":
        temperature, water = np.full((2, len(scenes), len(STANDARD_LAYERS)), np.nan)
        for row, scene in enumerate(scenes):
            count = len(scene.atmosphere.temperature)
            temperature[row, :count] = scene.atmosphere.temperature
            water[row, :count] = scene.atmosphere.water_vapour
            # Few scenes reach the lowest layers; they take the lowest values of all low ground.
            if scene.atmosphere.level_pressure[-1] > 950:
                temperature[row, count:] = temperature[row, count - 1]
                water[row, count:] = water[row, count - 1]
        return cls(
            np.nanmin(temperature, axis=0) - _TEMPERATURE_MARGIN,
            np.nanmax(temperature, axis=0) + _TEMPERATURE_MARGIN,
            np.nanmax(water, axis=0) * _WATER_MARGIN,
            max(scene.zenith_angle for scene in scenes),
        )

    def breach(self, scene: Scene) -> str | None:
        """In words, the first way in which the scene lies outside the range."""
        if scene.zenith_angle > self.zenith_angle:
            return f"the zenith angle is {scene.zenith_angle:.1f}°, over {self.zenith_angle:.0f}°"
        air = scene.atmosphere
        layers = slice(len(air.pressure))
        for name, unit, value, limit, side in (
            ("temperature", "K", air.temperature, self.coldest, -1),
            ("temperature", "K", air.temperature, self.warmest, 1),
            ("water vapour", "ppmv", 1e6 * air.water_vapour, 1e6 * self.wettest, 1),
        ):
            excess = side * (value / limit[layers] - 1)
            worst = int(np.argmax(excess))
            if excess[worst] > 0:
                return (
                    f"the {name} at {air.pressure[worst]:.3g} hPa is {value[worst]:.0f} {unit}, "
                    f"{'over' if side > 0 else 'under'} {limit[worst]:.0f} {unit}"
                )
        return None
