"""Compute the spectrum that IASI or CrIS would see of a profile."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from sondeval.cli import options, sounding_options
from sondeval.cli.output import Report, progress_bar
from sondeval.errors import InputError
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.profiles.completion import complete
from sondeval.progress import Progress, no_progress
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.particles import CLOUD_KINDS, Absorption, ParticleLayer
from sondeval.radiance.scene import Scene
from sondeval.radiance.supplied_file import save_calculated
from sondeval.radiance.surface import footprint_emissivity
from sondeval.simulation.spectra import simulate
from sondeval.spectra.instruments import CRIS, IASI
from sondeval.spectra.observations import View

_SOUNDERS = {one.name: one for one in (IASI, CRIS)}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("profile", type=Path, metavar="PROFILE", help="a sounding in any known format")
    add("--zenith", type=options.between(0, 65), required=True, metavar="DEG")
    add("--skin-temperature", type=options.between(150, 360), required=True, metavar="K")
    add("--noise", type=options.counting, metavar="SEED", help="add correlated noise")
    add("--sounder", choices=_SOUNDERS, default=IASI.name, help="default: IASI")
    add("--line-by-line", action="store_true", help="use the slow, exact model")
    add("--no-bias", action="store_true", help="leave out the model's correction")
    add("-o", "--output", type=Path, required=True, metavar="FILE")
    add("--jacobians", type=Path, metavar="FILE", help="also write the fast model's, as netCDF")
    cloud = parser.add_argument_group("a cloud, which absorbs and emits").add_argument
    cloud("--cloud-pressure", type=options.between(20, 1100), metavar="HPA", help="its height")
    cloud("--cloud-kind", choices=CLOUD_KINDS, help="default: grey")
    cloud(
        "--cloud-depth",
        type=options.between(0, 100),
        metavar="TAU",
        help="at 900 cm-1 (default: opaque)",
    )
    cloud("--cloud-cover", type=options.between(0, 1), metavar="SHARE", help="default: 1")
    cloud(
        "--cloud-radius",
        type=options.between(1, 200),
        metavar="UM",
        help="default: 20 for ice, 8 for water",
    )
    sounding_options.add_options(parser)
    options.add_model_options(parser)
    options.add_spectroscopy_option(parser)


def _cloud(arguments: argparse.Namespace, ground: float) -> ParticleLayer | None:
    kind, depth, cover, radius = (
        getattr(arguments, f"cloud_{name}") for name in ("kind", "depth", "cover", "radius")
    )
    if (pressure := arguments.cloud_pressure) is None:
        if (kind, depth, cover, radius) != (None,) * 4:
            raise InputError("a cloud needs its height: give --cloud-pressure")
        return None
    if radius and kind in (None, "grey"):
        raise InputError("--cloud-radius is for --cloud-kind ice or water")
    absorption = Absorption.of_cloud(kind or "grey", 100.0 if depth is None else depth, radius)
    cloud = ParticleLayer.thin(pressure, absorption, 1.0 if cover is None else cover)
    if cloud.base > ground:
        raise InputError(
            f"a cloud at {pressure:g} hPa would reach into the ground, at {ground:g} hPa"
        )
    return cloud


def run(arguments: argparse.Namespace) -> Report:
    sounding = sounding_options.chosen(arguments.profile, arguments)
    if sounding.launch_time is None or sounding.latitude is None or sounding.longitude is None:
        raise InputError(
            "a simulation needs launch_time, latitude and longitude", arguments.profile
        )
    view = View(sounding.launch_time, sounding.latitude, sounding.longitude, arguments.zenith)
    profile = complete(sounding, view.latitude, view.time)
    emissivity = options.emissivity(arguments, arguments.zenith)
    emissivity = emissivity or footprint_emissivity(None, arguments.zenith)
    cloud = _cloud(arguments, float(sounding.pressure[-1]))
    scene = Scene(
        profile.atmosphere, arguments.zenith, arguments.skin_temperature, emissivity, cloud
    )
    model = load_fast_model(arguments.coefficients).seen_by(_SOUNDERS[arguments.sounder])
    if model.instrument != IASI and (arguments.jacobians or arguments.line_by_line):
        raise InputError("--jacobians and --line-by-line are for IASI only")

    warnings = list(sounding.warnings)
    with ExitStack() as stack:
        exact = None
        progress: Progress = no_progress
        if arguments.line_by_line:
            from sondeval.radiance.line_by_line import LineByLineModel
            from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder

            exact = LineByLineModel(Spectroscopy.load(find_folder(arguments.spectroscopy)))
            progress = stack.enter_context(progress_bar("Line by line"))
        elif breach := model.training_range.breach(scene):
            warnings.append(f"The fast model is not trained for this: {breach}.")
        spectrum = simulate(
            scene,
            view,
            noise_seed=arguments.noise,
            with_bias=not arguments.no_bias,
            model=model,
            line_by_line=exact,
            noise=options.noise(arguments),
            progress=progress,
        )
    write_spectrum_table(spectrum, arguments.output)
    if arguments.jacobians:
        save_calculated(model.select(model.usable_channels), scene, arguments.jacobians)
    count = len(spectrum.channel)
    return Report(
        {
            "output": str(arguments.output),
            "channels": count,
            "simulated": True,
            "warnings": warnings,
        },
        [
            f"Wrote {count} simulated channels to {arguments.output}",
            *(f"Warning: {warning}" for warning in warnings),
        ],
    )
