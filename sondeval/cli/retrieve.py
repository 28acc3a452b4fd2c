"""Retrieve temperature and humidity from one IASI or CrIS spectrum."""

import argparse
from pathlib import Path

import numpy as np

from sondeval.cli import options, sounding_options, spectrum_options
from sondeval.cli.output import Report, write_dataset
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.retrieval.dataset import retrieval_dataset
from sondeval.retrieval.result import Retrieval
from sondeval.retrieval.retrieve import SETUPS, SURFACE_PRESSURES, retrieve

_SHOWN_PRESSURES = (1000, 850, 700, 500, 400, 300, 200, 100)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--spectrum", type=Path, required=True, metavar="FILE")
    add("--first-guess", type=Path, metavar="FILE", help="a sounding or a model's profile")
    add("--surface-pressure", type=options.between(*SURFACE_PRESSURES), metavar="HPA")
    add("--setup", choices=SETUPS, default="calbet", help="musica needs --first-guess")
    add("-o", "--output", type=Path, metavar="FILE", help="state, Sx, gain and kernels, as netCDF")
    spectrum_options.add_options(parser)
    sounding_options.add_options(parser)
    options.add_model_options(parser)


def run(arguments: argparse.Namespace) -> Report:
    guess = (
        sounding_options.chosen(arguments.first_guess, arguments) if arguments.first_guess else None
    )
    footprint, spectrum = spectrum_options.chosen(arguments.spectrum, arguments, guess)
    retrieval = retrieve(
        spectrum,
        guess,
        model=load_fast_model(arguments.coefficients),
        emissivity=options.emissivity(arguments, spectrum.view.satellite_zenith_angle),
        noise=options.noise(arguments),
        surface_pressure=arguments.surface_pressure,
        setup=arguments.setup,
    )
    if arguments.output:
        write_dataset(retrieval_dataset(retrieval), arguments.output)
    return Report(retrieval.summary() | {"footprint": footprint}, _lines(retrieval))


def _lines(retrieval: Retrieval) -> list[str]:
    label = " (simulated data)" if retrieval.simulated else ""
    warnings = [f"  Warning: {warning}" for warning in retrieval.warnings]
    if (profile := retrieval.profile) is None:
        return [f"NOT CONVERGED{label}", f"  {retrieval.reason}", *warnings]
    shown = np.unique([np.argmin(abs(profile.pressure - level)) for level in _SHOWN_PRESSURES])
    return [
        f"CONVERGED in {retrieval.iterations} iterations{label}",
        *warnings,
        "",
        f"Degrees of freedom: {profile.temperature_dofs:.1f} for temperature, "
        f"{profile.humidity_dofs:.1f} for humidity",
        f"Skin temperature: {profile.skin_temperature:.1f} K",
        "",
        "   hPa       K     ppmv",
        *(
            f"{profile.pressure[layer]:6.0f} {profile.temperature[layer]:7.1f} "
            f"{1e6 * profile.water_vapour[layer]:8.1f}"
            for layer in shown
        ),
    ]
