"""Say what a sounding or IASI file holds."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from sondeval._common import Floats, finite_or_none, iso_time
from sondeval.cli import _inspect_iasi
from sondeval.cli._output import Report, shown
from sondeval.formats.detect import read_file
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sounding import Sounding, Soundings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")


def run(arguments: argparse.Namespace) -> Report:
    # Only the first footprint of each block is held, so that an orbit fits in memory.
    content = read_file(arguments.file, lambda views: np.cumsum(views.located) == 1)
    return _soundings(content) if isinstance(content, Soundings) else _inspect_iasi.report(content)


def _sounding(sounding: Sounding) -> dict[str, Any]:
    def at_500(values: Floats) -> float | None:
        return finite_or_none(interpolate(sounding.pressure, values, np.array([500.0]))[0])

    return {
        "station": sounding.station,
        "instrument": sounding.instrument,
        "launch_time": sounding.launch_time and iso_time(sounding.launch_time),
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


def _soundings(content: Soundings) -> Report:
    summaries = [_sounding(sounding) for sounding in content.soundings]
    lines = [f"{content.format}, {len(summaries)} sounding{'s' * (len(summaries) != 1)}"]
    for one in summaries:
        names = [one["station"], one["instrument"], "simulated" * one["simulated"]]
        lines += [
            "",
            ", ".join(filter(None, names)) or "Unnamed station",
            f"  Launch      {one['launch_time'] or 'unknown'}, latitude "
            f"{shown(one['latitude'], '.4f')}, longitude {shown(one['longitude'], '.4f')}",
            f"  Flight      {one['direction']}, {one['levels']} levels, "
            f"top at {one['top_pressure_hpa']:.4g} hPa",
            f"  At 500 hPa  temperature {shown(one['temperature_500hpa_k'], '.2f', 'K')}, "
            f"humidity {shown(one['relative_humidity_500hpa_percent'], '.1f', '%')}",
            *(f"  Warning: {warning}" for warning in one["warnings"]),
        ]
    return Report({"kind": "soundings", "format": content.format, "soundings": summaries}, lines)
