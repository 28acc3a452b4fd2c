"""The spectral response to each uncertainty in table 2 of Borger (2018)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.radiance.particles import Absorption, ParticleLayer
from sondeval.radiance.surface import Emissivity
from sondeval.retrieval.prior import height_correlation
from sondeval.retrieval.result import Estimate

Kind = Literal["random", "systematic", "cloud"]

#: Stand-ins for OPAC's Cirrus 3 and Desert, whose optical properties are not shipped.
CIRRUS = Absorption.power_law(0.2, -0.5)
DUST = Absorption.power_law(0.1, -2.0)

_KM_PER_KELVIN = 0.029271  # R / g of dry air


@dataclass(frozen=True, eq=False)
class Source:
    """``response`` is K_b Δb by channel. A random source's has one column for each independent
    pattern, so that its product with its transpose is K_b S_b K_bᵀ.
    """

    name: str
    kind: Kind
    response: Floats


class Sources:
    """Heights are in km above the ground."""

    def __init__(self, estimate: Estimate) -> None:
        self._model, self._scene = estimate.problem.model, estimate.scene
        self._by_temperature = estimate.point.jacobian[:, estimate.layout.temperature]
        self._clear = self._model.radiance(self._scene)
        air = self._scene.atmosphere
        thickness = _KM_PER_KELVIN * air.temperature * np.diff(np.log(air.level_pressure))
        self._level_height = np.append(np.cumsum(thickness[::-1])[::-1], 0)
        self.height = (self._level_height[1:] + self._level_height[:-1]) / 2

    def emissivity(self) -> Iterator[Source]:
        """A channel feels the emissivity at its own wavenumber, so one call serves every shape."""
        given, wavenumber = self._scene.emissivity, self._model.wavenumber
        lower = Emissivity(given.wavenumber, given.value - 0.01)
        response = self._model.radiance(replace(self._scene, emissivity=lower)) - self._clear
        knots = np.arange(640.0, 2021.0, 20.0)
        root = np.linalg.cholesky(np.exp(-np.abs(np.subtract.outer(knots, knots)) / 100))
        patterns = np.array([np.interp(wavenumber, knots, column) for column in root.T])
        yield Source("emissivity_random", "random", (response * patterns).T)
        for name, ramp in (("below", (1240, 1295)), ("above", (1295, 1350))):
            shape = np.interp(wavenumber, ramp, (1, 0) if name == "below" else (0, 1))
            yield Source(f"emissivity_{name}_1295", "systematic", response * shape)

    def temperature(self) -> Iterator[Source]:
        height, jacobian = self.height, self._by_temperature
        spread = np.where(height < 2, 2.0, 1.0)
        root = spread[:, None] * np.linalg.cholesky(height_correlation(height))
        yield Source("temperature_random", "random", jacobian @ root)
        slab = np.digitize(height, (2, 5, 10))
        for index, name in enumerate(("0_2km", "2_5km", "5_10km", "above_10km")):
            yield Source(f"temperature_{name}", "systematic", jacobian @ (spread * (slab == index)))

    def spectroscopy(self) -> Iterator[Source]:
        found = self._model.jacobians(self._scene, line_width=True)
        if found.line_width is None:
            raise InputError(
                "the coefficient file does not keep water's continuum apart; train anew"
            )
        for name, response in (
            ("continuum", -0.1 * found.absorber("self_continuum", "foreign_continuum")),
            ("line_strength", 0.05 * found.absorber("water_lines")),
            ("pressure_broadening", 0.05 * found.line_width),
        ):
            yield Source(name, "systematic", response)

    def clouds(self, cirrus: Absorption, dust: Absorption) -> Iterator[Source]:
        for top in (1.3, 3.0, 4.9):
            radiance = self._model.radiance(self._scene.overcast(self._pressure(top)))
            yield Source(f"opaque_cloud_{top:g}km", "cloud", 0.1 * (radiance - self._clear))
        for top in (6, 8, 11, 14):
            yield Source(f"cirrus_{top}km", "cloud", 0.5 * self._layer(top - 1, top, cirrus))
        for top in (2, 4, 6):
            yield Source(f"dust_{top - 2}_{top}km", "cloud", self._layer(top - 2, top, dust))

    def _layer(self, base: float, top: float, absorption: Absorption) -> Floats:
        layer = ParticleLayer(self._pressure(top), self._pressure(base), absorption)
        return self._model.radiance(replace(self._scene, particles=layer)) - self._clear

    def _pressure(self, height: float) -> float:
        log_pressure = np.log(self._scene.atmosphere.level_pressure)
        return float(np.exp(np.interp(-height, -self._level_height, log_pressure)))
