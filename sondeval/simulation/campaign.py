"""A simulated campaign: several sites and months, with some bad sondes and a known truth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.formats.sondes.sounding_table import write_sounding_table
from sondeval.profiles import humidity
from sondeval.profiles.atmosphere import STANDARD_LAYERS
from sondeval.profiles.climatology import shipped_climatology
from sondeval.profiles.completion import complete
from sondeval.profiles.hydrostatic import standard_pressure
from sondeval.profiles.sounding import Sounding
from sondeval.progress import Progress, no_progress
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import footprint_emissivity
from sondeval.simulation.spectra import simulate
from sondeval.spectra.observations import Spectrum, View
from sondeval.sun import solar_zenith_angle


@dataclass(frozen=True)
class Site:
    name: str
    latitude: float
    longitude: float
    altitude_m: float
    sonde: str


SITES = (
    Site("Plain (simulated)", 50.0, 20.0, 120.0, "RS41"),
    Site("Forest (simulated)", 64.0, 30.0, 180.0, "RS92"),
    Site("Savanna (simulated)", -14.0, 133.0, 60.0, "RS41"),
)
START, DAYS = datetime(2024, 5, 1, tzinfo=UTC), 120

_BAD_SHARE = 0.3
_EARLY, _NEXT_FLIGHT = timedelta(minutes=15), timedelta(hours=6)
_LEVELS, _MODES = 300, 24
#: The weather's spread in K and in ln RH, and the hours and the km over which it changes.
_SPREAD, _MEMORY_H, _SCALE_KM = np.array([[2.0], [0.35]]), 48.0, 400.0
_FARTHEST_KM = 35.0
_KM_PER_DEGREE = 111.2
_MOISTEST = 72.0  # % RH, over ice where it freezes; more would look like cloud


@dataclass(frozen=True, eq=False)
class Overpass:
    """``truths`` is the air in each footprint. ``fault`` is empty for a sound ``sonde``."""

    site: Site
    sonde: Sounding
    fault: str
    next_flight: Sounding
    views: tuple[View, ...]
    truths: tuple[Sounding, ...]


@dataclass(frozen=True, eq=False)
class Campaign:
    """``paths`` are its files, of which the soundings come first."""

    sites: tuple[Site, ...]
    overpasses: tuple[Overpass, ...]
    paths: tuple[Path, ...] = ()

    def truth(self, time: float, latitude: float) -> Sounding | None:
        """The air in the footprint of that POSIX time and latitude."""
        for overpass in self.overpasses:
            for view, truth in zip(overpass.views, overpass.truths, strict=True):
                if abs(view.time.timestamp() - time) < 0.5 and abs(view.latitude - latitude) < 0.01:
                    return truth
        return None


def plan_campaign(size: int = 24, footprints: int = 3, seed: int = 0) -> Campaign:
    """``size`` overpasses at each site, with no files. The same arguments give the same truth."""
    if not 1 <= size <= DAYS or not 1 <= footprints <= 20:
        raise InputError(f"a campaign has 1 to {DAYS} overpasses a site, of 1 to 20 footprints")
    random = np.random.default_rng(seed)
    overpasses = [one for site in SITES for one in _overpasses(site, size, footprints, random)]
    return Campaign(SITES, tuple(overpasses))


def write_campaign(
    folder: Path,
    size: int = 24,
    footprints: int = 3,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Campaign:
    """Plain tables of soundings, and of spectra for the built-in retrieval.

    Each overpass has a sonde just before it, and a routine flight six hours later.
    """
    campaign, flights, spectra = plan_campaign(size, footprints, seed), [], []
    folder.mkdir(parents=True, exist_ok=True)
    for number, overpass in enumerate(campaign.overpasses):
        progress(number, len(campaign.overpasses))
        stem = f"simulated-{overpass.site.name.split()[0].lower()}-{overpass.views[0].time:%Y%m%d}"
        for name, flight in (("sonde", overpass.sonde), ("routine", overpass.next_flight)):
            flights.append(folder / f"{stem}-{name}.csv")
            write_sounding_table(flight, flights[-1])
        for index, spectrum in enumerate(spectra_of(overpass, (seed, number))):
            spectra.append(folder / f"{stem}-spectrum-{index}.csv")
            write_spectrum_table(spectrum, spectra[-1])
    return replace(campaign, paths=(*flights, *spectra))


def spectra_of(overpass: Overpass, seed: tuple[int, int]) -> Iterator[Spectrum]:
    random = np.random.default_rng(seed)
    for view, truth in zip(overpass.views, overpass.truths, strict=True):
        air, zenith = complete(truth, view.latitude, view.time), view.satellite_zenith_angle
        skin = air.surface_air_temperature + random.uniform(0, 3)
        scene = Scene(air.atmosphere, zenith, skin, footprint_emissivity(1.0, zenith))
        yield simulate(scene, view, noise_seed=int(random.integers(2**31)))


def _overpasses(
    site: Site, size: int, footprints: int, random: np.random.Generator
) -> Iterator[Overpass]:
    def later(weather: Floats, wait: timedelta) -> Floats:
        kept = np.exp(-wait / timedelta(hours=_MEMORY_H))
        return kept * weather + np.sqrt(1 - kept**2) * random.standard_normal(weather.shape)

    weather: Floats = random.standard_normal((2, _MODES))
    gap = timedelta(days=DAYS // size)
    is_bad = random.permutation(size) < round(_BAD_SHARE * size)
    for number in range(size):
        # Metop passes at about half past nine, local time.
        time = START + number * gap + timedelta(minutes=round(570 - 4 * site.longitude))
        weather = later(weather, gap - _NEXT_FLIGHT)
        sonde = _measured(_air(site, time - _EARLY, weather), site, random)
        fault = str(random.choice(["dry", "dry", "warm"])) if is_bad[number] else ""
        weather, slopes = later(weather, _EARLY), random.standard_normal((2, _MODES, 2))
        zenith, views, truths = random.uniform(0, 45), [], []
        for index in range(footprints):
            turn = 2 * np.pi * random.random()
            offset = (
                _FARTHEST_KM * np.sqrt(random.random()) * np.array([np.cos(turn), np.sin(turn)])
            )
            views.append(_view(site, time + timedelta(seconds=index), offset, zenith))
            truths.append(_air(site, time, weather + slopes @ offset / _SCALE_KM))
        weather = later(weather, _NEXT_FLIGHT - _EARLY)
        routine = _measured(_air(site, time - _EARLY + _NEXT_FLIGHT, weather), site, random)
        yield Overpass(
            site, _spoilt(sonde, fault, random), fault, routine, tuple(views), tuple(truths)
        )


def _view(site: Site, time: datetime, offset: Floats, zenith: float) -> View:
    east, north = offset / _KM_PER_DEGREE
    latitude = round(site.latitude + north, 4)
    longitude = round(site.longitude + east / np.cos(np.radians(site.latitude)), 4)
    sun = solar_zenith_angle(time, latitude, longitude)
    return View(time, float(latitude), float(longitude), round(zenith, 2), round(sun, 2), 1.0, 0.0)


def _waves(amplitudes: Floats) -> Floats:
    """Profiles of about unit variance, with most of it in the deep modes."""
    order = np.arange(_MODES)
    size = 1 / np.hypot(1, order / 8) ** 2
    shapes = np.cos(np.pi * np.outer(order, np.linspace(0, 1, _LEVELS)) + order[:, None])
    return (amplitudes * size) @ shapes * np.sqrt(2 / (size**2).sum())


def _air(site: Site, time: datetime, weather: Floats) -> Sounding:
    """The zone's mean in temperature and relative humidity, and the weather on top."""
    pressure = np.geomspace(10, standard_pressure(site.altitude_m), _LEVELS)

    def usual(quantity: str) -> Floats:
        mean = shipped_climatology().mean(quantity, site.latitude, time)
        return np.exp(np.interp(np.log(pressure), np.log(STANDARD_LAYERS), np.log(mean)))

    def saturated(temperature: Floats) -> Floats:
        formulae = humidity.from_dewpoint, humidity.from_frostpoint
        return np.minimum(*(formula(temperature, pressure) for formula in formulae))

    warmth, moisture = _SPREAD * _waves(weather)
    temperature = usual("temperature") + warmth
    troposphere = np.interp(np.log(pressure), np.log([130, 300]), [0, 1])
    follows = saturated(temperature) / saturated(usual("temperature"))
    water = usual("h2o") * (follows * np.exp(moisture)) ** troposphere
    water /= (1 + (100 * water / saturated(temperature) / _MOISTEST) ** 6) ** (1 / 6)
    place = site.latitude, site.longitude
    return Sounding(pressure, temperature, water, time, *place, site.name, "CFH", simulated=True)


def _measured(air: Sounding, site: Site, random: np.random.Generator) -> Sounding:
    """With the errors that it states: 0.15 K, and 3 % of the humidity."""
    warmth, moisture = random.standard_normal(2)
    return replace(
        air,
        instrument=site.sonde,
        temperature=air.temperature + 0.15 * warmth,
        water_vapour=air.water_vapour * np.exp(0.03 * moisture),
        temperature_uncertainty=np.full(_LEVELS, 0.15),
        relative_humidity_uncertainty=0.03 * air.relative_humidity,
        humidity_corrected=True,
    )


def _spoilt(sonde: Sounding, fault: str, random: np.random.Generator) -> Sounding:
    """A dry sensor loses 35 to 55 % aloft; a warm one reads 2 to 3 K high."""
    if fault == "dry":
        aloft = np.interp(sonde.pressure, [400, 1000], [1, 0.4])
        return replace(
            sonde, water_vapour=sonde.water_vapour * (1 - random.uniform(0.35, 0.55) * aloft)
        )
    if fault == "warm":
        return replace(sonde, temperature=sonde.temperature + random.uniform(2, 3))
    return sonde
