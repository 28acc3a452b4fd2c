"""Simulated scenes for training and testing, varied at random about the diverse profiles."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import STANDARD_LAYERS, STANDARD_LEVELS, Atmosphere
from sondeval.profiles.humidity import from_frostpoint, from_relative_humidity
from sondeval.profiles.trace_gases import trace_gases
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import Emissivity
from sondeval.radiance.training.diverse_profiles import DiverseProfile

_LARGEST_ZENITH_ANGLE = 62.0  # IASI reaches 59.5°
_YEARS = (2000, 2040)
_HIGH_SURFACE_SHARE = 0.15  # mountains and opaque cloud tops
_WETTEST = 0.055


def smooth_noise(pressure: Floats, length: float, random: np.random.Generator) -> Floats:
    """Unit Gaussian noise whose correlation falls by e over ``length`` in ln p."""
    kernel = np.exp(-np.abs(np.subtract.outer(np.log(pressure), np.log(pressure))) / length)
    return np.linalg.cholesky(kernel) @ random.standard_normal(len(pressure))


def make_scenes(profiles: Sequence[DiverseProfile], count: int, seed: int) -> list[Scene]:
    """Each profile first as it is, then again and again with perturbations."""
    random = np.random.default_rng(seed)
    scenes = []
    for number in range(count):
        profile = profiles[number % len(profiles)]
        air = profile_atmosphere(profile, int(random.integers(*_YEARS)))
        surface_pressure = profile.surface_pressure
        if number >= len(profiles):
            air = _perturb(air, random)
            surface_pressure = min(surface_pressure + random.normal(0, 15), 1090)
            if random.random() < _HIGH_SURFACE_SHARE:
                surface_pressure = random.uniform(200, surface_pressure)
        air = air.cut_at(surface_pressure)
        # Even in the secant, with some scenes at either end of its range.
        secant = 1 + np.clip(random.uniform(-0.1, 1.1), 0, 1) * (
            1 / np.cos(np.radians(_LARGEST_ZENITH_ANGLE)) - 1
        )
        zenith = round(float(np.degrees(np.arccos(1 / secant))), 2)
        skin = float(air.temperature[-1] + random.normal(1, 6))
        scenes.append(Scene(air, zenith, skin, _emissivity(random)))
    return scenes


def profile_atmosphere(profile: DiverseProfile, year: int) -> Atmosphere:
    """On all the standard layers, not yet cut at the surface."""
    date = datetime(year, profile.month, 15, tzinfo=UTC)
    gases = trace_gases(len(STANDARD_LAYERS), profile.latitude, date)
    gases |= {gas: profile.layers[gas] for gas in ("o3", "co")}
    temperature, water = profile.layers["temperature"], profile.layers["h2o"]
    return Atmosphere(STANDARD_LEVELS, temperature, water, gases, profile.latitude)


def _perturb(air: Atmosphere, random: np.random.Generator) -> Atmosphere:
    """Sondes see sharper and wilder structure than a forecast model holds."""

    def noise(length: float) -> Floats:
        return smooth_noise(air.pressure, length, random)

    temperature = air.temperature + 2 * noise(0.2) + 3 * noise(1.5)
    spread = np.interp(np.log(air.pressure), np.log([50, 200]), [0.3, 0.5])
    water = air.water_vapour * np.exp(spread * (noise(0.15) + noise(1.0)))
    ceiling = from_relative_humidity(np.array(130.0), air.pressure, temperature).clip(max=_WETTEST)
    varied = {
        gas: amount * np.exp((0.01 if gas in ("co2", "o2") else 0.2) * noise(2.0))
        for gas, amount in air.gases.items()
    }
    return replace(
        air, temperature=temperature, water_vapour=np.minimum(water, ceiling), gases=varied
    )


def _emissivity(random: np.random.Generator) -> Emissivity:
    wavenumber = np.arange(600.0, 2801.0, 100.0)
    reflectance = 0.025 * np.exp(random.normal(0, 0.7) + random.normal(0, 0.4, len(wavenumber)))
    return Emissivity(wavenumber, 1 - reflectance.clip(max=0.3))


def make_polar_night_scenes(
    profiles: Sequence[DiverseProfile], count: int, seed: int
) -> list[Scene]:
    """High-latitude profiles chilled from below, from sea level up to the Antarctic plateau.

    The air at the ground comes near the records of Siberia (205 K) and of Vostok (184 K).
    """
    random = np.random.default_rng(seed)
    polar = [profile for profile in profiles if abs(profile.latitude) > 55]
    scenes = []
    for number, ground in enumerate(np.linspace(1050, 600, count)):
        air = profile_atmosphere(polar[number % len(polar)], int(random.integers(*_YEARS)))
        air = air.cut_at(ground)
        record = np.interp(ground, [650, 950], [184, 205])
        chill = air.temperature[-1] - record - random.uniform(0, 12)
        depth = (0.04, 0.15, 0.4)[number % 3]  # in ln p
        temperature = air.temperature - chill * (air.pressure / air.pressure[-1]) ** (1 / depth)
        water = np.minimum(air.water_vapour, from_frostpoint(temperature, air.pressure))
        air = replace(air, temperature=temperature, water_vapour=water)
        zenith, skin = random.uniform(0, _LARGEST_ZENITH_ANGLE), random.normal(temperature[-1], 3)
        scenes.append(Scene(air, float(zenith), float(skin), _emissivity(random)))
    return scenes
