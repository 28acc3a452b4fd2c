"""Simulated spectra of a known truth, and references spoilt in known ways."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.completion import complete
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import footprint_emissivity
from sondeval.references.corrections import rs92_daytime_response
from sondeval.simulation.spectra import simulate
from sondeval.spectra.observations import Spectrum, View

_ZENITH_ANGLE = 30.0
_SKIN_EXCESS = 1.5  # K above the air, so that the fit has something to find
_LAYER_WIDTH = 0.25  # σ in ln p


@dataclass(frozen=True, eq=False)
class Truth:
    """Over land with no sun angle and no cloud flag, where cloud is hardest to tell."""

    scene: Scene
    view: View

    @classmethod
    def of(cls, flight: Sounding) -> "Truth":
        """What the flight did not measure is 3 K warmer and 25 % moister than the top-up."""
        if flight.launch_time is None or flight.latitude is None or flight.longitude is None:
            raise ValueError("the flight has no time or place")
        profile = complete(flight, flight.latitude, flight.launch_time)
        air = replace(
            profile.atmosphere,
            temperature=profile.atmosphere.temperature + 3.0 * ~profile.temperature_measured,
            water_vapour=profile.atmosphere.water_vapour * (1 + 0.25 * ~profile.humidity_measured),
        )
        skin = profile.surface_air_temperature + _SKIN_EXCESS
        return cls(
            Scene(air, _ZENITH_ANGLE, skin, footprint_emissivity(1, _ZENITH_ANGLE)),
            View(flight.launch_time, flight.latitude, flight.longitude, _ZENITH_ANGLE, None, 1),
        )

    def overcast(self, pressure: float) -> "Truth":
        return replace(self, scene=self.scene.overcast(pressure))

    def spectrum(self, seed: int, line_by_line: LineByLineModel | None = None) -> Spectrum:
        return simulate(self.scene, self.view, noise_seed=seed, line_by_line=line_by_line)


def _layer(sonde: Sounding, pressure: float, width: float) -> Floats:
    return np.exp(-0.5 * (np.log(sonde.pressure / pressure) / width) ** 2)


def dry(sonde: Sounding) -> Sounding:
    """An uncorrected RS92 by day: about 9 % dry at the ground and 50 % near 15 km."""
    response = rs92_daytime_response(sonde.pressure, sonde.temperature)
    return replace(sonde, water_vapour=sonde.water_vapour * response)


def dry_to_tropopause(sonde: Sounding) -> Sounding:
    """9 % dry at the ground and 50 % at the flight's own tropopause, linear in ln p."""
    view = Truth.of(sonde).view
    ends = complete(sonde, view.latitude, view.time).tropopause_pressure, sonde.pressure[-1]
    response = np.interp(np.log(sonde.pressure), np.log(ends), [0.5, 0.91])
    return replace(sonde, water_vapour=sonde.water_vapour * response)


def moist(sonde: Sounding, width: float = _LAYER_WIDTH) -> Sounding:
    """Twice too moist at 300 hPa."""
    return replace(sonde, water_vapour=sonde.water_vapour * (1 + _layer(sonde, 300, width)))


def cold(sonde: Sounding) -> Sounding:
    """4 K cold at 450 hPa."""
    return replace(sonde, temperature=sonde.temperature - 4 * _layer(sonde, 450, _LAYER_WIDTH))


def offset(sonde: Sounding, kelvin: float, share: float) -> Sounding:
    return replace(
        sonde, temperature=sonde.temperature + kelvin, water_vapour=sonde.water_vapour * (1 + share)
    )


FAULTS: dict[str, Callable[[Sounding], Sounding]] = {
    "dry": dry,
    "dry to the tropopause": dry_to_tropopause,
    "moist": moist,
    "cold": cold,
}
