"""Test one sounding against one IASI or CrIS spectrum."""

import argparse
from pathlib import Path
from typing import Any

from sondeval.adequacy.assess import assess
from sondeval.cli import options, sounding_options, spectrum_options
from sondeval.cli.output import Report
from sondeval.collocation import Separation
from sondeval.errors import InputError
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.forward_model import ForwardModel
from sondeval.radiance.supplied_file import load_calculated
from sondeval.spectra.observations import View

# The widest window in use (Finazzi et al. 2018); beyond it, the files were probably mixed up.
_WIDEST_RADIUS_KM, _WIDEST_WINDOW_MINUTES = 300, 180


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--sounding", type=Path, required=True, metavar="FILE")
    add("--spectrum", type=Path, required=True, metavar="FILE")
    spectrum_options.add_options(parser)
    sounding_options.add_options(parser)
    add("--plot", type=Path, metavar="FILE", help="draw the evidence, as .png, .pdf or .svg")
    add("--policy", type=Path, metavar="FILE", help="settings in TOML or JSON")
    add("--calculated", type=Path, metavar="FILE", help="another model's radiances and Jacobians")
    options.add_model_options(parser)


def run(arguments: argparse.Namespace) -> Report:
    sounding = sounding_options.chosen(arguments.sounding, arguments)
    footprint, spectrum = spectrum_options.chosen(arguments.spectrum, arguments, sounding)
    assessment = assess(
        sounding,
        spectrum,
        options.policy(arguments.policy),
        model=_model(arguments),
        emissivity=options.emissivity(arguments, spectrum.view.satellite_zenith_angle),
        noise=options.noise(arguments),
    )
    if arguments.plot:
        from sondeval.figures.static import plot_assessment

        plot_assessment(assessment, arguments.plot)

    data: dict[str, Any] = assessment.summary() | {
        "footprint": footprint,
        "distance_km": None,
        "time_offset_s": None,
    }
    if separation := _separation(sounding, spectrum.view):
        data |= vars(separation)
        if not separation.within(_WIDEST_RADIUS_KM, _WIDEST_WINDOW_MINUTES):
            data["warnings"].append(
                f"The launch is {separation.distance_km:.0f} km and "
                f"{abs(separation.time_offset_s) / 3600:.1f} h from the footprint."
            )
    return Report(data, _lines(data))


def _model(arguments: argparse.Namespace) -> ForwardModel:
    if not arguments.calculated:
        return load_fast_model(arguments.coefficients)
    if arguments.coefficients or options.emissivity(arguments, 0):
        raise InputError("--calculated brings its own model and emissivity; give no other")
    return load_calculated(arguments.calculated)


def _separation(sounding: Sounding, view: View) -> Separation | None:
    if sounding.launch_time is None or sounding.latitude is None or sounding.longitude is None:
        return None
    return Separation.between(
        (sounding.launch_time, sounding.latitude, sounding.longitude),
        (view.time, view.latitude, view.longitude),
    )


def _lines(data: dict[str, Any]) -> list[str]:
    lines = [data["decision"].upper() + (" (simulated data)" if data["simulated"] else "")]
    lines += [f"  {reason['message']}" for reason in data["reasons"]]
    lines += [f"  Warning: {warning}" for warning in data["warnings"]]
    lines.append("")
    for label, key, form in (
        ("Temperature ratio", "temperature_ratio", "{:.2f}"),
        ("Humidity ratio", "humidity_ratio", "{:.2f}"),
        ("Fitted skin", "skin_temperature_k", "{:.1f} K"),
        ("Channels used", "channels_used", "{}"),
        ("Footprint", "footprint", "{}"),
        ("Distance", "distance_km", "{:.1f} km"),
    ):
        if data[key] is not None:
            lines.append(f"{label:<18} {form.format(data[key])}")
    return lines
