"""Retrievals with no first guess against a known truth. Every spectrum is simulated.

Real flights give spectra line by line. The study's cases add other climates, high ground, steep
angles and wrong spectroscopy.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from sondeval import Policy, Retrieval, load_fast_model, read_soundings, retrieve
from sondeval.adequacy.preconditions import profile_faults
from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import Atmosphere
from sondeval.profiles.completion import complete
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
from sondeval.simulation.flights import Truth
from sondeval.simulation.study.cases import CLIMATES, make_case

_PRESSURES = (850, 700, 500, 400, 300, 200)
_Outcomes = Iterator[tuple[Retrieval, Atmosphere]]


def errors(retrieval: Retrieval, truth: Atmosphere, pressures: Sequence[float]) -> Floats:
    """T's error and σ, then those of ln q, in the layers that hold ``pressures``; NaN if none."""
    if (profile := retrieval.profile) is None:
        raise ValueError(retrieval.reason)
    rows = np.array(
        [
            profile.temperature - truth.temperature,
            profile.temperature_error,
            np.log(profile.water_vapour / truth.water_vapour),
            profile.water_vapour_error,
        ]
    )
    layer = np.searchsorted(truth.level_pressure, pressures) - 1
    return np.column_stack([rows, np.full(4, np.nan)])[:, layer]


def simulated_cases(count: int, seed: int) -> _Outcomes:
    model = load_fast_model()
    model = model.select(model.usable_channels)
    for number in range(count):
        climate = list(CLIMATES)[number % len(CLIMATES)]
        case = make_case(climate, model, np.random.default_rng([seed, number]))
        air = case.scene.atmosphere
        ground = float(air.level_pressure[-1])
        yield retrieve(case.spectrum(), emissivity=case.emissivity, surface_pressure=ground), air


def _flights(paths: Sequence[Path], exact: LineByLineModel) -> _Outcomes:
    for seed, path in enumerate(paths):
        flight = read_soundings(path)[0]
        truth = Truth.of(flight)
        if not any(
            profile_faults(complete(flight, truth.view.latitude, truth.view.time), Policy())
        ):
            spectrum, ground = truth.spectrum(seed, exact), float(flight.pressure[-1])
            yield retrieve(spectrum, surface_pressure=ground), truth.scene.atmosphere


def _show(title: str, outcomes: Iterable[tuple[Retrieval, Atmosphere]]) -> None:
    found, counts = [], []
    print(f"\n{title} (simulated spectra)")
    for retrieval, truth in outcomes:
        if (profile := retrieval.profile) is None:
            print(f"Not converged: {retrieval.reason}")
            continue
        found.append(errors(retrieval, truth, _PRESSURES))
        counts.append([retrieval.iterations, profile.temperature_dofs, profile.humidity_dofs])
    print(f"{len(found)} converged")
    for name, values in zip(("Iterations", "T DOFS", "q DOFS"), np.array(counts).T, strict=True):
        print(f"{name}: {values.min():.1f} to {values.max():.1f}, median {np.median(values):.1f}")
    kelvin, kelvin_sigma, water, water_sigma = np.stack(found, axis=1)
    print("| hPa |", " | ".join(map(str, _PRESSURES)), "|")
    for name, values, form in (
        ("T: mean error, K", np.nanmean(kelvin, axis=0), ".2f"),
        ("T: RMS error, K", _rms(kelvin), ".2f"),
        ("T: largest error, K", np.nanmax(abs(kelvin), axis=0), ".2f"),
        ("T: RMS of error / σ", _rms(kelvin / kelvin_sigma), ".2f"),
        ("ln q: mean error, %", 100 * np.nanmean(water, axis=0), ".0f"),
        ("ln q: RMS error, %", 100 * _rms(water), ".0f"),
        ("ln q: RMS of error / σ", _rms(water / water_sigma), ".2f"),
    ):
        print(f"| {name} |", " | ".join(f"{value:{form}}" for value in values), "|")


def _rms(values: Floats) -> Floats:
    return np.sqrt(np.nanmean(values**2, axis=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flights", type=Path, nargs="+")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--spectroscopy", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    exact = LineByLineModel(Spectroscopy.load(find_folder(arguments.spectroscopy)))
    _show("Real flights", _flights(arguments.flights, exact))
    _show("The study's cases", simulated_cases(arguments.cases, seed=1))


if __name__ == "__main__":
    main()
