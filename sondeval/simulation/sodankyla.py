"""A simulation of Calbet's (2016) experiment: one spectrum, and the soundings around it.

Place and time are the paper's. The atmosphere is invented, as a clear subarctic summer morning.
"""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.formats.sondes.sounding_table import write_sounding_table
from sondeval.profiles import humidity
from sondeval.profiles.completion import complete
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.particles import Absorption, ParticleLayer
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import footprint_emissivity
from sondeval.references.corrections import rs92_daytime_response
from sondeval.simulation.spectra import simulate
from sondeval.spectra.observations import Spectrum, View

STATION = "Sodankylä (simulated)"
LATITUDE, LONGITUDE, ALTITUDE = 67.368, 26.633, 179.0
OVERPASS = datetime(2007, 7, 17, 8, 18, tzinfo=UTC)

_VIEW = View(OVERPASS, 67.39, 26.56, 21.0, 49.5, land_fraction=1.0, cloud_fraction=0.0)
_SKIN_TEMPERATURE = 294.0
_CIRRUS = ParticleLayer(270, 310, Absorption.of_cloud("ice", 0.08))
_PRESSURE = np.geomspace(10, 985, 400)
#: hPa, K and % RH.
_ATMOSPHERE = np.array(
    [
        (10, 238, 0.02), (30, 229, 0.14), (100, 226, 0.55), (180, 226, 1.3), (220, 224, 6),
        (255, 221, 32), (300, 228, 42), (400, 243, 33), (500, 254, 40), (600, 263, 28),
        (700, 270, 45), (850, 279, 68), (985, 290, 58),
    ]
).T  # fmt: skip


def _between_knots(values: Floats) -> Floats:
    return np.interp(np.log(_PRESSURE), np.log(_ATMOSPHERE[0]), values)


def truth() -> Sounding:
    temperature, percent = _between_knots(_ATMOSPHERE[1]), np.log(_ATMOSPHERE[2])
    water = humidity.from_relative_humidity(np.exp(_between_knots(percent)), _PRESSURE, temperature)
    return Sounding(
        _PRESSURE, temperature, water, OVERPASS, LATITUDE, LONGITUDE, STATION, "CFH", simulated=True
    )


def spectrum(seed: int = 2007, cloud: ParticleLayer | None = None) -> Spectrum:
    air = complete(truth(), _VIEW.latitude, OVERPASS).atmosphere
    zenith = _VIEW.satellite_zenith_angle
    scene = Scene(air, zenith, _SKIN_TEMPERATURE, footprint_emissivity(1.0, zenith), cloud)
    return simulate(scene, _VIEW, noise_seed=seed)


def soundings(seed: int = 2007) -> dict[str, Sounding]:
    """What the station would have, by file name. Each has random errors, as any measurement has.

    An hour before the overpass one balloon carries a frost-point hygrometer and an RS92, and five
    minutes before it a second RS92 follows. Both RS92s have Vömel's dry bias.
    """
    true, random = truth(), np.random.default_rng(seed)

    def measured(instrument: str, minutes_early: int, kelvin: float, share: float) -> Sounding:
        warmth, moisture = map(_between_knots, random.standard_normal((2, _ATMOSPHERE.shape[1])))
        water = true.water_vapour * np.exp(share * moisture)
        if instrument == "RS92":
            water *= rs92_daytime_response(_PRESSURE, true.temperature)
        return replace(
            true,
            instrument=instrument,
            launch_time=OVERPASS - timedelta(minutes=minutes_early),
            temperature=true.temperature + kelvin * warmth,
            water_vapour=water,
        )

    model = measured("Model", 0, 0.5, 0.08)
    aloft = np.exp(-0.5 * (np.log(_PRESSURE / 300) / 0.3) ** 2)
    return {
        "early-cfh": measured("CFH", 60, 0.15, 0.02),
        "early-rs92": measured("RS92", 60, 0.2, 0.02),
        "rs92": measured("RS92", 5, 0.2, 0.03),
        "model": replace(model, water_vapour=model.water_vapour * 2.2**aloft),
    }


def under_cirrus() -> tuple[Sounding, Spectrum]:
    """A sound sonde on the day before, under thin cirrus that the product does not flag."""
    seen, time = spectrum(16, _CIRRUS), OVERPASS - timedelta(days=1)
    sonde = replace(soundings(16)["early-cfh"], launch_time=time - timedelta(minutes=10))
    return sonde, replace(seen, view=replace(seen.view, time=time))


def write_experiment(folder: Path) -> list[Path]:
    """As plain tables, each spectrum before its soundings."""
    sonde, cloudy = under_cirrus()
    contents: dict[str, Sounding | Spectrum] = {
        "spectrum": spectrum(),
        **soundings(),
        "cirrus-spectrum": cloudy,
        "cirrus-cfh": sonde,
    }
    paths = [folder / f"simulated-{name}.csv" for name in contents]
    for path, content in zip(paths, contents.values(), strict=True):
        if isinstance(content, Spectrum):
            write_spectrum_table(content, path)
        else:
            write_sounding_table(content, path)
    return paths
