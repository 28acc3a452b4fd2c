"""The truth against the cause that the test names, on spectra simulated over real flights.

Spectra are made line by line, which takes about 40 s a flight, or with --fast by the fast model.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.accuracy import nature
from sondeval import Assessment, Sounding, Spectrum, View, assess, load_fast_model, open_soundings
from sondeval.arrays import Floats
from sondeval.radiance.instrument import shipped_noise
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.particles import ParticleLayer
from sondeval.radiance.scene import Scene
from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
from sondeval.radiance.surface import footprint_emissivity
from sondeval.radiance.training.scenes import smooth_noise
from sondeval.simulation import flights
from sondeval.simulation.study.cases import other_physics

#: Under ``sondes``, by climate. No threshold was chosen on these.
REPORTED = (
    *("arm/twp*0120.2315*", "arm/twp*0122.0526*", "bufr/*309057*", "mw41_xml/Natal*"),
    *("shadoz/ascen*", "shadoz/reunion*"),
    *("bufr/IUSK73_AMMC_04*", "wyoming/94578*", "woudc/20070505*", "arm/sgp*"),
    *("nasa_ames/bu2017*", "vaisala_text/ex_edt*", "wyoming/BOI_2010*"),
    *("bufr/A_IUSD04LOWM*", "graw/W2*", "gruan/LIN*RS41*20170303*", "gruan/LIN*20110301*"),
    *("gruan/PAY*RS41*20170712*", "gruan/PAY*RS41*20171024*"),
    *("igra/USM00070026-data*", "igra/SWM00002527_obs*", "nasa_ames/le14*", "woudc/20130227*"),
)
#: The thresholds were chosen on these, with --fast.
TUNING = (
    *("arm/twp*0119.2316*", "arm/twp*0121.1116*", "arm/twp*0123.0525*", "bufr/*309056*"),
    *("vaisala_text/example_mw41*", "gruan/LIN*20110101*", "gruan/LIN*20210125*"),
    "igra/AUM00011035*",
)
_CLEAR_SKIES = 4
#: K, ln q and depth in ln p. Together they make 0.4 K and 6 %.
_MISMATCH = ((0.2, 0.03, 1.0), (0.35, 0.052, 0.15))
_MIDDLE = 0.5  # of the ground's pressure
_COLUMNS = ("accepted", "reference", "cloud", "unexplained", "untestable")


def _bump(kelvin: float, factor: float, width: float, sonde: Sounding) -> Sounding:
    shape = np.exp(-0.5 * (np.log(sonde.pressure / sonde.pressure[-1] / _MIDDLE) / width) ** 2)
    return replace(
        sonde,
        temperature=sonde.temperature + kelvin * shape,
        water_vapour=sonde.water_vapour * factor**shape,
    )


#: Each with the finding that is right.
_FAULTS: dict[str, tuple[Callable[[Sounding], Sounding], str]] = {
    **{
        f"{name}, {depth}": (partial(_bump, kelvin, factor, width), finding)
        for depth, width in (("deep", 0.4), ("shallow", 0.25))
        for name, kelvin, factor, finding in (
            ("3 K too warm", 3, 1, "warmer"),
            ("3 K too cold", -3, 1, "colder"),
            ("45 % too dry", 0, 0.55, "drier"),
            ("Twice too moist", 0, 2, "moister"),
        )
    },
    "An uncorrected RS92 by day": (flights.dry, "drier"),
}


def _skies(
    flight: Sounding, folder: Path, random: np.random.Generator
) -> tuple[View, list[tuple[str, Scene]]]:
    truth, ground = flights.Truth.of(flight), float(flight.pressure[-1])
    is_sea, is_day = ground > 1000 and random.random() < 0.6, random.random() < 0.5
    zenith = random.uniform(0, 55)
    view = replace(
        truth.view,
        satellite_zenith_angle=zenith,
        solar_zenith_angle=50.0 if is_day else 120.0,
        land_fraction=float(not is_sea),
    )
    air = nature.other_gases(truth.scene.atmosphere, random)
    excess = (0.5, 1.0) if is_sea else (4.0, 3.0) if is_day else (-2.0, 2.0)

    def scene(cloud: ParticleLayer | None = None) -> Scene:
        skin = flight.temperature[np.isfinite(flight.temperature)][-1] + random.normal(*excess)
        believed = footprint_emissivity(view.land_fraction, zenith)
        return Scene(air, zenith, float(skin), nature.other_emissivity(believed, random), cloud)

    def cirrus(low: float, high: float) -> Scene:
        top = random.uniform(*((150, 300) if abs(view.latitude) < 30 else (250, 400)))
        depth = np.exp(random.uniform(np.log(low), np.log(high)))
        return scene(
            ParticleLayer(
                top, 1.15 * top, nature.mie_cloud(folder, "ice", random.uniform(10, 40), depth)
            )
        )

    def thick(height: float, cover: float) -> Scene:
        top = ground * (height + random.uniform(-0.03, 0.03))
        return scene(ParticleLayer(top, 1.04 * top, nature.mie_cloud(folder, "water", 8, 8), cover))

    skies = [("Clear", scene()) for _ in range(_CLEAR_SKIES)]
    skies += [("Cirrus of optical depth 0.02–0.1", cirrus(0.02, high)) for high in (0.045, 0.1)]
    skies += [("Cirrus of 0.1–1", cirrus(0.1, high)) for high in (0.12, 1)]
    for name, heights in (("middle", (0.5, 0.65)), ("low", (0.78, 0.88))):
        skies += [
            (f"20–40 % of {name} cloud", thick(one, random.uniform(0.2, 0.4))) for one in heights
        ]
        skies += [(f"Overcast, {name}", thick(one, 1)) for one in heights]
    return view, skies


def _radiances(
    scenes: list[Scene], lines: Spectroscopy | None, random: np.random.Generator
) -> Floats:
    """Of all channels, with the product's correction wrong by about half."""
    model = load_fast_model()
    if lines is None:
        return np.array(list(map(other_physics(model, random).corrected_radiance, scenes)))
    exact = LineByLineModel(nature.other_spectroscopy(lines, random))
    correction = [model.corrected_radiance(scene) - model.radiance(scene) for scene in scenes]
    return exact.radiances(scenes, model.channel) + random.normal(1, 0.5) * np.array(correction)


def _mismatched(sonde: Sounding, random: np.random.Generator) -> Sounding:
    knots = np.geomspace(sonde.pressure[0], sonde.pressure[-1], 150)
    temperature, water = sonde.temperature, sonde.water_vapour
    for kelvin, share, depth in _MISMATCH:
        warmth, moisture = (
            np.interp(sonde.pressure, knots, smooth_noise(knots, depth, random)) for _ in "Tq"
        )
        temperature, water = temperature + kelvin * warmth, water * np.exp(share * moisture)
    return replace(sonde, temperature=temperature, water_vapour=water)


def trials(
    flight: Sounding, seed: int, folder: Path, lines: Spectroscopy | None, kept: Path | None = None
) -> Iterator[tuple[str, Assessment]]:
    """Every trial has a mismatch and a noise of its own. ``kept`` is a file for the spectra."""
    view, skies = _skies(flight, folder, np.random.default_rng([seed, 0]))
    if kept and kept.exists():
        radiances = np.load(kept)
    else:
        radiances = _radiances([one for _, one in skies], lines, np.random.default_rng([seed, 1]))
        if kept:
            np.save(kept, radiances)
    channel, random = load_fast_model().channel, np.random.default_rng([seed, 2])

    def tested(sonde: Sounding, radiance: Floats) -> Assessment:
        noisy = radiance + shipped_noise().sample(channel, random)
        return assess(_mismatched(sonde, random), Spectrum(view, channel, noisy, simulated=True))

    for (name, _), radiance in zip(skies, radiances, strict=True):
        for _ in range(4 if name == "Clear" else 2):
            yield name, tested(flight, radiance)
    for name, (spoil, _) in _FAULTS.items():
        for radiance in radiances[:_CLEAR_SKIES]:
            yield name, tested(spoil(flight), radiance)


def first_flight(data: Path, pattern: str) -> Sounding:
    with open_soundings(min((data / "sondes").glob(pattern))) as content:
        return next(iter(content.soundings))


def _column(result: Assessment) -> str:
    return "untestable" if result.decision == "inconclusive" else result.cause or "accepted"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds sondes/ and spectroscopy/")
    parser.add_argument("--fast", action="store_true")
    parser.add_argument(
        "--tuning", action="store_true", help="the flights that chose the thresholds"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the spectra for the next run"
    )
    arguments = parser.parse_args()
    folder = find_folder(arguments.data / "spectroscopy")
    lines = None if arguments.fast else Spectroscopy.load(folder)

    counts: dict[str, Counter[str]] = defaultdict(Counter)
    ratios = defaultdict(list)
    for seed, pattern in enumerate(TUNING * 3 if arguments.tuning else REPORTED):
        kept = arguments.keep and arguments.keep / f"{seed}-{arguments.fast}-{arguments.tuning}.npy"
        for name, result in trials(
            first_flight(arguments.data, pattern), seed, folder, lines, kept
        ):
            counts[name][_column(result)] += 1
            is_right = name in _FAULTS and result.reasons[0].code.endswith(_FAULTS[name][1])
            counts[name]["right"] += is_right
            ratios[name].append(result.ratio or np.nan)

    print(f"| Truth | Trials | {' | '.join(_COLUMNS)} | right finding first | ratio: 2, 50, 98 % |")
    for name, found in counts.items():
        total, spread = len(ratios[name]), np.nanpercentile(ratios[name], [2, 50, 98]).round(2)
        shares = " | ".join(f"{100 * found[column] / total:.1f}" for column in (*_COLUMNS, "right"))
        print(f"| {name} | {total} | {shares} | {spread} |")


if __name__ == "__main__":
    main()
