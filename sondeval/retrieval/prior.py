"""What each set-up believes before it sees the spectrum."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from sondeval import estimation
from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import Atmosphere, levels_down_to, pressure_altitude
from sondeval.profiles.climatology import shipped_climatology
from sondeval.profiles.trace_gases import trace_gases
from sondeval.profiles.tropopause import tropopause_pressure
from sondeval.radiance.scene import Scene
from sondeval.spectra.observations import View

#: In K, in ln q, and their depth in ln p: what the adequacy test adds to Sa by default.
_FINE_STRUCTURE = (1.0, 0.2, 0.25)
# In K, about the lowest layer's temperature.
_SKIN_SPREAD_SEA, _SKIN_SPREAD_LAND = 3.0, 8.0
_FREE_SKIN = 100.0  # K


@dataclass(frozen=True, eq=False)
class Prior:
    """xa and Sa."""

    state: Floats
    covariance: Floats

    @cached_property
    def precision(self) -> Floats:
        return estimation.inverse(self.covariance)


def state_of(air: Atmosphere, skin_temperature: float) -> Floats:
    return np.concatenate([air.temperature, np.log(air.water_vapour), [skin_temperature]])


def with_state(scene: Scene, state: Floats) -> Scene:
    temperature, log_water = state[:-1].reshape(2, -1)
    air = replace(scene.atmosphere, temperature=temperature, water_vapour=np.exp(log_water))
    return replace(scene, atmosphere=air, skin_temperature=float(state[-1]))


def climatological_air(view: View, surface_pressure: float) -> Atmosphere:
    levels = levels_down_to(surface_pressure)
    count = len(levels) - 1
    temperature, water = (
        shipped_climatology().mean(quantity, view.latitude, view.time)[:count]
        for quantity in ("temperature", "h2o")
    )
    gases = trace_gases(count, view.latitude, view.time)
    return Atmosphere(levels, temperature, water, gases, view.latitude)


def climatological_prior(view: View, surface_pressure: float) -> Prior:
    """The climate zone's mean, and the covariance of the globe (Calbet 2016, section 2.2)."""
    air = climatological_air(view, surface_pressure)
    lowest = len(air.pressure) - 1
    covariance = estimation.prior_covariance(len(air.pressure), *_FINE_STRUCTURE)
    covariance[-1] = covariance[lowest]
    covariance[:, -1] = covariance[:, lowest]
    covariance[-1, -1] += (_SKIN_SPREAD_SEA if view.land_fraction == 0 else _SKIN_SPREAD_LAND) ** 2
    return Prior(state_of(air, air.temperature[-1]), covariance)


def musica_prior(given: Atmosphere) -> Prior:
    """Temperature near ``given``, one humidity for all sites, a free skin (Borger 2018, sect. 2.2).

    The paper gives the temperature's spread. The humidity's, and the correlations, are this
    project's: 100 % through the troposphere, falling to 25 % in the stratosphere.
    """
    pressure = given.pressure
    height = pressure_altitude(pressure)
    correlation = height_correlation(height)
    temperature = np.interp(height - height[-1], [0, 2], [1.0, 0.5])
    temperature[pressure < tropopause_pressure(pressure, given.temperature)] = 0.75
    humidity = np.interp(height, [12.5, 25], [1.0, 0.25])
    blocks = (np.outer(spread, spread) * correlation for spread in (temperature, humidity))
    water = np.exp(np.log(shipped_climatology().means["h2o"]).mean(axis=0))[: len(pressure)]
    return Prior(
        state_of(replace(given, water_vapour=water), given.temperature[-1]),
        block_diag(*blocks, _FREE_SKIN**2),
    )


def height_correlation(height: Floats) -> Floats:
    """Over 2 km at the ground, rising to 10 km in the stratosphere (Borger 2018, table 2)."""
    length = np.interp(height - height[-1], [0, 20], [2.0, 10.0])
    # Counting height in correlation lengths keeps the matrix positive definite.
    stretched = np.append(0, np.cumsum(2 * np.diff(height) / (length[1:] + length[:-1])))
    return np.exp(-np.abs(np.subtract.outer(stretched, stretched)))
