"""EUMETSAT's sounding product, whose native and netCDF forms hold the same fields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.errors import InputError
from sondeval.formats.iasi._support.profiles import tidied
from sondeval.profiles import humidity
from sondeval.profiles.retrieved import RetrievedProfile

FIRST_GUESS, OPTIMAL_ESTIMATION = "eumetsat-first-guess", "eumetsat-optimal-estimation"
BAD_SPECTRUM = "the level 1 spectrum is flagged as bad"
OUT_OF_BOUNDS = "the retrieved values are out of bounds"
NOT_ACCEPTED = "the iteration did not both converge and pass its checks"
CONVERGED_AND_ACCEPTED = 5

Profiles = tuple[tuple[RetrievedProfile, ...], ...]
#: The kept footprints' values of a field, by its native name, in K, kg/kg and hPa.
Fields = Callable[[str], Floats]

_LOWEST_LEVEL_HPA = (250, 1200)
_NO_INDICATOR = 25.45  # a byte's fill value, in tenths


@dataclass(frozen=True, eq=False)
class Estimate:
    """One product at many footprints, in K and mol/mol. ``faults`` says where each holds.

    ``quality`` is the indicators of temperature and of humidity.
    """

    product: str
    temperature: Floats
    water_vapour: Floats
    skin_temperature: Floats
    faults: Mapping[str, Booleans]
    prior: "Estimate | None" = None
    quality: tuple[Floats, Floats] | None = None


class Levels:
    """Temperature and humidity may each have their own pressures: these are all of them."""

    def __init__(self, of_temperature: Floats, of_humidity: Floats) -> None:
        if not all(one.ndim == 1 and one.size for one in (of_temperature, of_humidity)):
            raise InputError("the pressure levels are missing")
        self.pressure, places = np.unique(np.r_[of_temperature, of_humidity], return_inverse=True)
        self._places = np.split(places, [len(of_temperature)])

    def spread(self, temperature: Floats, mixing_ratio: Floats) -> tuple[Floats, Floats]:
        spread = np.full((2, len(temperature), len(self.pressure)), np.nan)
        given = (temperature, humidity.from_mixing_ratio(mixing_ratio))
        for target, places, values in zip(spread, self._places, given, strict=True):
            if values.shape[1] != len(places):
                raise InputError("the profiles are not on the pressure levels")
            target[:, places] = values
        return spread[0], spread[1]


def estimates(field: Fields, levels: Levels) -> list[Estimate]:
    """The statistical first guess, and the optimal estimation that has it for a prior."""

    def state(prefix: str) -> tuple[Floats, Floats, Floats]:
        air = field(f"{prefix}ATMOSPHERIC_TEMPERATURE"), field(f"{prefix}ATMOSPHERIC_WATER_VAPOUR")
        return *levels.spread(*air), field(f"{prefix}SURFACE_TEMPERATURE")

    shared = {BAD_SPECTRUM: field("FLG_IASIBAD") > 0}
    quality = field("FG_QI_ATMOSPHERIC_TEMPERATURE"), field("FG_QI_ATMOSPHERIC_WATER_VAPOUR")
    bounds = {OUT_OF_BOUNDS: field("FLG_FGCHECK") > 0}
    guess = Estimate(FIRST_GUESS, *state("FG_"), shared | bounds, quality=quality)
    faults = shared | {
        NOT_ACCEPTED: field("FLG_ITCONV") != CONVERGED_AND_ACCEPTED,
        OUT_OF_BOUNDS: field("FLG_RETCHECK") > 0,
    }
    return [guess, Estimate(OPTIMAL_ESTIMATION, *state(""), faults, guess, quality)]


def profiles(
    found: Sequence[Estimate], pressure: Floats, surface: Floats, version: str, simulated: bool
) -> Profiles:
    """Pressures are in hPa, for all footprints or for each."""
    if (known := pressure[np.isfinite(pressure)]).size and not (
        _LOWEST_LEVEL_HPA[0] < known.max() < _LOWEST_LEVEL_HPA[1]
    ):
        raise InputError(f"the lowest level is at {known.max():g} hPa; check the unit of pressure")
    for one in found:
        if (
            not one.temperature.shape
            == one.water_vapour.shape
            == (len(surface), pressure.shape[-1])
        ):
            raise InputError("the profiles are not on the pressure levels")
    every = np.broadcast_to(pressure, (len(surface), pressure.shape[-1]))

    def profile(one: Estimate, row: int) -> tuple[RetrievedProfile, ...]:
        flags = tuple(fault for fault, holds in one.faults.items() if holds[row])
        raw = RetrievedProfile(
            one.product,
            version,
            every[row],
            one.temperature[row],
            one.water_vapour[row],
            one.skin_temperature[row],
            usable=not flags,
            flags=flags,
            simulated=simulated,
            temperature_prior=_given(one.prior.temperature[row]) if one.prior else None,
            water_vapour_prior=_given(one.prior.water_vapour[row]) if one.prior else None,
            temperature_quality=_indicator(one.quality[0][row]) if one.quality else None,
            humidity_quality=_indicator(one.quality[1][row]) if one.quality else None,
        )
        return tidied(raw, surface[row])

    return tuple(sum((profile(one, row) for one in found), ()) for row in range(len(surface)))


def _indicator(value: float) -> float | None:
    """Rounded, so that a stored 2.0 is not under a limit of 2."""
    return round(float(value), 4) if 0 <= value < _NO_INDICATOR else None


def _given(values: Floats) -> Floats | None:
    return None if np.isnan(values).all() else values


def total_cover(formations: Floats) -> Floats:
    """In percent, from up to three cloud formations on the last axis."""
    total = np.nansum(formations, axis=-1).clip(max=100)
    return np.where(np.isnan(formations).all(axis=-1), np.nan, total)
