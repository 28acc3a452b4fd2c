"""Say what a sounding or a sounder's file holds."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from sondeval.arrays import Floats, finite_or_none
from sondeval.cli import iasi_summary, sounding_options, spectrum_options
from sondeval.cli.output import Report, shown
from sondeval.errors import naming
from sondeval.formats.detect import open_file
from sondeval.formats.iasi import eigenvectors
from sondeval.formats.known import Known
from sondeval.profiles.model_field import ModelField
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sounding import Sounding, Soundings
from sondeval.text import iso_time


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    sounding_options.add_known_options(parser)
    spectrum_options.add_eigenvectors_option(parser)


def run(arguments: argparse.Namespace) -> Report:
    known = sounding_options.known(arguments)
    # Only the first footprint of each block is held, so that an orbit fits in memory.
    with (
        eigenvectors.taken_from(arguments.eigenvectors),
        open_file(arguments.file, lambda views: np.cumsum(views.located) == 1, known) as content,
    ):
        if isinstance(content, ModelField):
            with naming(arguments.file):
                return _model(content, known)
        return _report(content) if isinstance(content, Soundings) else iasi_summary.report(content)


def _model(field: ModelField, known: Known) -> Report:
    """Its first grid point and time, unless others are given."""
    profile = field.profile(
        field.latitude[0] if known.latitude is None else known.latitude,
        field.longitude[0] if known.longitude is None else known.longitude,
        known.launch_time or field.start_time,
    )
    report = _report(Soundings(field.format, (profile,)))
    span = {"start_time": iso_time(field.start_time), "end_time": iso_time(field.end_time)}
    span_line = "Field from {} to {}, {:g} to {:g}° N, {:g} to {:g}° E"
    sides = dict(zip(("south", "north", "west", "east"), field.bounds, strict=True))
    return Report(
        {**report.data, "field": span | sides},
        [*report.lines, "", span_line.format(*span.values(), *field.bounds)],
    )


def _sounding(sounding: Sounding) -> dict[str, Any]:
    def at_500(values: Floats) -> float | None:
        return finite_or_none(interpolate(sounding.pressure, values, np.array([500.0]))[0])

    return {
        "format": sounding.format,
        "station": sounding.station,
        "identifier": sounding.identifier,
        "instrument": sounding.instrument,
        "launch_time": sounding.launch_time and iso_time(sounding.launch_time),
        "nominal_time": sounding.nominal_time,
        "latitude": sounding.latitude,
        "longitude": sounding.longitude,
        "direction": sounding.direction,
        "levels": len(sounding.pressure),
        "top_pressure_hpa": float(sounding.pressure[0]),
        "temperature_500hpa_k": at_500(sounding.temperature),
        "relative_humidity_500hpa_percent": at_500(sounding.relative_humidity),
        "simulated": sounding.simulated,
        "warnings": list(sounding.warnings),
    }


def _report(content: Soundings) -> Report:
    summaries = [_sounding(sounding) for sounding in content.soundings]
    lines = [f"{content.format}, {len(summaries)} sounding{'s' * (len(summaries) != 1)}"]
    for one in summaries:
        names = [
            one["station"] or one["identifier"],
            one["instrument"],
            "simulated" * one["simulated"],
        ]
        lines += [
            "",
            ", ".join(filter(None, names)) or "Unnamed station",
            f"  Launch      {one['launch_time'] or 'unknown'}"
            f"{' (nominal)' * one['nominal_time']}, latitude "
            f"{shown(one['latitude'], '.4f')}, longitude {shown(one['longitude'], '.4f')}",
            f"  Flight      {one['direction']}, {one['levels']} levels, "
            f"top at {one['top_pressure_hpa']:.4g} hPa",
            f"  At 500 hPa  temperature {shown(one['temperature_500hpa_k'], '.2f', 'K')}, "
            f"humidity {shown(one['relative_humidity_500hpa_percent'], '.1f', '%')}",
            *(f"  Warning: {warning}" for warning in one["warnings"]),
        ]
    lines += [f"Warning: {warning}" for warning in content.warnings]
    data = {"kind": "soundings", "format": content.format, "soundings": summaries}
    return Report(data | {"warnings": list(content.warnings)}, lines)
