"""Work out the error budget of the humidity retrieval, for one scene or for many."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from sondeval.adequacy.policy import Policy
from sondeval.adequacy.preconditions import profile_faults
from sondeval.cli import options
from sondeval.cli.output import Report, progress_bar, write_dataset
from sondeval.errors import InputError, naming
from sondeval.formats.detect import read_soundings, read_spectra
from sondeval.profiles.completion import complete
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.particles import Absorption
from sondeval.radiance.scene import Scene
from sondeval.radiance.surface import footprint_emissivity
from sondeval.retrieval.budget.dataset import budget_dataset
from sondeval.retrieval.budget.propagation import error_budget
from sondeval.retrieval.budget.sources import CIRRUS, DUST
from sondeval.retrieval.retrieve import SETUPS, SURFACE_PRESSURES, retrieve
from sondeval.simulation.spectra import simulate
from sondeval.spectra.observations import Spectrum, View

if TYPE_CHECKING:
    from xarray import Dataset

_SHOWN_HEIGHTS = (0.5, 1.5, 3, 5, 8, 10, 12)
#: A scene's name, then its spectrum and first guess, or else why it has none.
_Scenes = Iterator[tuple[str, tuple[Spectrum, Sounding | None] | str]]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--sounding", type=Path, nargs="+", default=[], metavar="FILE", help="each is one scene")
    add("--spectrum", type=Path, metavar="FILE", help="real scenes, in place of simulated ones")
    add("--footprint", type=options.counting, metavar="N", help="from 0 (default: all)")
    add("--setup", choices=SETUPS, help="default: musica with a sounding, else calbet")
    add("--zenith", type=options.between(0, 62), default=25.0, metavar="DEG")
    add("--surface-pressure", type=options.between(*SURFACE_PRESSURES), metavar="HPA")
    add("--cirrus", type=Path, metavar="FILE", help="a table of wavenumber and optical_depth")
    add("--dust", type=Path, metavar="FILE", help="the same")
    add("-o", "--output", type=Path, metavar="FILE", help="responses and errors, as netCDF")
    add("--plot", type=Path, metavar="FILE", help="draw them, as .png, .pdf or .svg")
    options.add_model_options(parser)


def run(arguments: argparse.Namespace) -> Report:
    if not arguments.sounding and not arguments.spectrum:
        raise InputError("give --sounding, --spectrum or both")
    setup = arguments.setup or ("musica" if arguments.sounding else "calbet")
    model, noise = load_fast_model(arguments.coefficients), options.noise(arguments)
    cirrus = Absorption.load(arguments.cirrus) if arguments.cirrus else CIRRUS
    dust = Absorption.load(arguments.dust) if arguments.dust else DUST
    scenes = list(_observed(arguments) if arguments.spectrum else _simulated(arguments))
    budgets, left_out = [], []
    with progress_bar("Scenes") as progress:
        for done, (name, scene) in enumerate(scenes):
            progress(done, len(scenes))
            if isinstance(scene, str):
                left_out.append(f"{name}: {scene}")
                continue
            retrieval = retrieve(
                *scene,
                model=model,
                emissivity=options.emissivity(arguments, scene[0].view.satellite_zenith_angle),
                noise=noise,
                surface_pressure=arguments.surface_pressure,
                setup=setup,
            )
            if retrieval.converged:
                budgets.append(error_budget(retrieval, noise=noise, cirrus=cirrus, dust=dust))
            else:
                left_out.append(f"{name}: {retrieval.reason}")
        progress(len(scenes), len(scenes))
    if not budgets:
        raise InputError(f"no scene could be retrieved. {left_out[0]}")
    dataset = budget_dataset(budgets).assign_attrs(setup=setup)
    if arguments.output:
        write_dataset(dataset, arguments.output)
    if arguments.plot:
        from sondeval.figures.static import plot_budget

        plot_budget(dataset, arguments.plot)
    return _report(dataset, left_out)


def _observed(arguments: argparse.Namespace) -> _Scenes:
    guesses = [sounding for path in arguments.sounding for sounding in read_soundings(path)]
    if len(guesses) > 1:
        raise InputError(f"--spectrum takes one sounding as its first guess, not {len(guesses)}")
    wanted = arguments.footprint
    spectra = read_spectra(
        arguments.spectrum, lambda views: (views.index == wanted) | (wanted is None)
    )
    if not len(spectra):
        last = spectra.footprints_in_file - 1
        raise InputError(
            f"there is no such footprint; they run from 0 to {last}", arguments.spectrum
        )
    for row, index in enumerate(spectra.views.index):
        yield f"footprint {index}", (spectra[row], guesses[0] if guesses else None)


def _simulated(arguments: argparse.Namespace) -> _Scenes:
    """With no noise, over a skin as warm as the air."""
    model, zenith = load_fast_model(arguments.coefficients), arguments.zenith
    emissivity = options.emissivity(arguments, zenith) or footprint_emissivity(None, zenith)
    for path in arguments.sounding:
        for flight in read_soundings(path):
            if flight.launch_time is None or flight.latitude is None or flight.longitude is None:
                raise InputError("a simulation needs launch_time, latitude and longitude", path)
            view = View(flight.launch_time, flight.latitude, flight.longitude, zenith)
            with naming(path):
                profile = complete(flight, view.latitude, view.time)
            if fault := next(profile_faults(profile, Policy()), None):
                yield path.name, fault.message
                continue
            scene = Scene(profile.atmosphere, zenith, profile.surface_air_temperature, emissivity)
            yield path.name, (simulate(scene, view, model=model), flight)


def _report(dataset: "Dataset", left_out: list[str]) -> Report:
    error, dofs, count = dataset.error, dataset.humidity_dofs.values, dataset.sizes["scene"]
    data = {
        "scenes": count,
        "left_out": left_out,
        "setup": dataset.setup,
        "simulated": bool(dataset.simulated),
        "humidity_dofs": dofs.tolist(),
        "height_km": dataset.height.values.tolist(),
        "sources": {
            str(term.source.item()): {
                "kind": str(term.kind.item()),
                "mean_percent": term.mean("scene").values.tolist(),
                "least_percent": term.min("scene").values.tolist(),
                "most_percent": term.max("scene").values.tolist(),
            }
            for term in error.transpose("source", ...)
        },
    }
    lines = [
        f"{dataset.title}, set-up {dataset.setup}",
        f"Scenes: {count}. Degrees of freedom: {dofs.min():.1f} to {dofs.max():.1f}",
        *(f"Left out: {reason}" for reason in left_out),
        "",
        f"{'Mean error in %, at km':24}" + "".join(f"{height:7g}" for height in _SHOWN_HEIGHTS),
        *(
            f"{term.source.item():24}" + "".join(f"{value:7.1f}" for value in term.values)
            for term in error.mean("scene").sel(height=list(_SHOWN_HEIGHTS))
        ),
    ]
    return Report(data, lines)
