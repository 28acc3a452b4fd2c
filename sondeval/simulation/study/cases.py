"""Simulated matchups: a random truth, an honest sonde of it, and physics that is a little wrong."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.estimation import prior_covariance
from sondeval.profiles import humidity
from sondeval.profiles.completion import complete
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.fast.perturbation import SpectroscopyError, perturbed
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import Emissivity, surface_emissivity
from sondeval.radiance.training.scenes import smooth_noise
from sondeval.retrieval.constraints import made_physical
from sondeval.retrieval.prior import climatological_air, state_of
from sondeval.simulation.spectra import simulate
from sondeval.spectra.observations import Spectrum, View


@dataclass(frozen=True)
class Climate:
    """``variability`` is the weather's standard deviation, as a share of the whole globe's."""

    latitude: tuple[float, float]
    surface_pressure: tuple[float, float]
    surfaces: tuple[str, ...]
    variability: float


CLIMATES = {
    "polar": Climate((62, 82), (970, 1030), ("snow", "sea", "vegetation"), 0.35),
    "mid-latitude": Climate((31, 59), (950, 1030), ("vegetation", "land", "sea"), 0.3),
    "tropical": Climate((0, 29), (985, 1015), ("sea", "vegetation", "desert"), 0.15),
    "high": Climate((15, 80), (600, 800), ("land", "desert", "snow"), 0.25),
}
LARGEST_ZENITH_ANGLE = 58.0

#: Standard deviations of strength, width, continuum and CO₂. Borger (2018) has 5, 5 and 10 %.
_SPECTROSCOPY = (0.025, 0.025, 0.10, 0.01)
#: Of water's strengths from one cm⁻¹ to the next: an error that the test has no pattern for.
_LINE_SCATTER = 0.02
_BIAS_SPREAD = 0.5  # of the model's correction
_EMISSIVITY_SPREAD = 0.005
#: K, ln q and depth in ln p: the sonde's calibration, and the air between it and the footprint.
_HONEST_ERRORS = ((0.2, 0.03, 1.0), (0.3, 0.05, 0.1))
#: Mean and standard deviation of skin minus air in K: at sea, on land by day and by night.
_SKIN_EXCESS = {"sea": (0.5, 1.0), "day": (4.0, 3.0), "night": (-2.0, 2.0)}
_LEVELS = 160


@dataclass(frozen=True, eq=False)
class Case:
    """``emissivity`` is what the site believes; ``physics`` is the model that plays nature."""

    climate: str
    view: View
    air: Sounding
    sonde: Sounding
    scene: Scene
    emissivity: Emissivity
    physics: FastModel
    noise_seed: int

    def spectrum(self, scene: Scene | None = None) -> Spectrum:
        scene = scene or self.scene
        return simulate(scene, self.view, noise_seed=self.noise_seed, model=self.physics)


def make_case(climate: str, model: FastModel, random: np.random.Generator) -> Case:
    site = CLIMATES[climate]
    surface, is_day = str(random.choice(site.surfaces)), random.random() < 0.5
    view = View(
        datetime(2020, int(random.integers(1, 13)), 15, tzinfo=UTC),
        latitude=random.uniform(*site.latitude) * random.choice([-1, 1]),
        longitude=0.0,
        satellite_zenith_angle=random.uniform(0, LARGEST_ZENITH_ANGLE),
        solar_zenith_angle=50.0 if is_day else 120.0,
        land_fraction=float(surface != "sea"),
    )
    air = _weather(view, random.uniform(*site.surface_pressure), site.variability, random)
    believed = surface_emissivity(surface, view.satellite_zenith_angle)
    wavenumber = np.arange(640.0, 2011.0, 10.0)
    wrong = _EMISSIVITY_SPREAD * smooth_noise(wavenumber, 0.2, random)
    excess = random.normal(
        *_SKIN_EXCESS["sea" if surface == "sea" else "day" if is_day else "night"]
    )
    scene = Scene(
        complete(air, view.latitude, view.time).atmosphere,
        view.satellite_zenith_angle,
        float(air.temperature[-1] + excess),
        Emissivity(wavenumber, np.minimum(believed.at(wavenumber) + wrong, 1)),
    )
    physics, seed = other_physics(model, random), int(random.integers(2**32))
    return Case(climate, view, air, _flown(air, random), scene, believed, physics, seed)


def other_physics(model: FastModel, random: np.random.Generator) -> FastModel:
    model = model.compact()
    strength, *others = random.normal(0, _SPECTROSCOPY)
    interval = model.table.wavenumber.astype(int)
    scatter = random.normal(0, _LINE_SCATTER, interval.max() + 1)[interval]
    return replace(
        perturbed(model, SpectroscopyError(strength + scatter, *others)),
        calibration=model.calibration.scaled(random.normal(1, _BIAS_SPREAD)),
    )


def _weather(view: View, ground: float, spread: float, random: np.random.Generator) -> Sounding:
    """The zone's mean, a draw from the globe's covariance, and fine structure of 1.5 K and 40 %."""
    mean = climatological_air(view, ground)
    covariance = prior_covariance(len(mean.pressure), 1.5 / spread, 0.4 / spread, 0.25)
    draw = spread * np.linalg.cholesky(covariance) @ random.standard_normal(len(covariance))
    layers = made_physical(state_of(mean, 280.0) + draw, mean.pressure)[:-1].reshape(2, -1)
    pressure = np.concatenate([mean.pressure[mean.pressure < 9], np.geomspace(10, ground, _LEVELS)])

    def on_levels(values: Floats) -> Floats:
        return np.interp(np.log(pressure), np.log(mean.pressure), values)

    temperature = on_levels(layers[0])
    water = np.minimum(np.exp(on_levels(layers[1])), _saturation(pressure, temperature))
    return Sounding(
        pressure, temperature, water, view.time, view.latitude, 0.0, "", "model", simulated=True
    )


def _saturation(pressure: Floats, temperature: Floats) -> Floats:
    """Over ice or over water, whichever holds less."""
    return np.minimum(
        humidity.from_dewpoint(temperature, pressure),
        humidity.from_frostpoint(temperature, pressure),
    )


def _flown(air: Sounding, random: np.random.Generator) -> Sounding:
    """A capacitive sonde that bursts at 10 to 40 hPa."""
    sonde = air.select(air.pressure >= random.uniform(10, 40))
    temperature, water = sonde.temperature, sonde.water_vapour
    for kelvin, share, depth in _HONEST_ERRORS:
        temperature = temperature + kelvin * smooth_noise(sonde.pressure, depth, random)
        water = water * np.exp(share * smooth_noise(sonde.pressure, depth, random))
    return replace(sonde, temperature=temperature, water_vapour=water, instrument="radiosonde")
