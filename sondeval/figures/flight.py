"""One flight: its profiles with their uncertainty, and its track among the footprints."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sondeval.arrays import Floats
from sondeval.figures.panel import (
    GUIDE,
    PALETTE,
    Axis,
    Band,
    Curve,
    Panel,
    Points,
    Symbol,
    pressure_axis,
)
from sondeval.geometry import distance_km
from sondeval.profiles import drift
from sondeval.profiles.sonde_types import with_uncertainties
from sondeval.profiles.sounding import Sounding

_MOST_LEVELS = 1500
_COVERAGE = 2
_SHADES = (PALETTE[1], PALETTE[2], PALETTE[4], PALETTE[3], "#8d99a3")
_SYMBOLS: tuple[Symbol, ...] = ("circle", "x", "triangle-up", "square", "diamond")


def profiles(sounding: Sounding) -> list[Panel]:
    sounding = with_uncertainties(_thinned(sounding))
    axis, panels = pressure_axis(max(0.9 * float(sounding.pressure[0]), 1.0)), []
    for name, unit in (("temperature", "K"), ("relative_humidity", "% over water")):
        known = np.isfinite(getattr(sounding, name))
        values, pressure = getattr(sounding, name)[known], sounding.pressure[known]
        spread = _COVERAGE * getattr(sounding, f"{name}_uncertainty")[known]
        if known.any():
            band = Band(
                "Uncertainty (k = 2)", values - spread, values + spread, pressure, PALETTE[0]
            )
            curve = Curve("Measured", values, pressure, PALETTE[0], width=1.2)
            title = name.replace("_", " ").capitalize()
            panels.append(Panel(title, Axis(unit), axis, [curve], [band]))
    return panels


def track(sounding: Sounding, footprints: Mapping[str, Sequence[tuple[float, float]]]) -> Panel:
    """Up to five groups of latitudes and longitudes, each with a mark of its own."""
    east, north = _from_launch(sounding, *drift.track(_thinned(sounding)))
    points = [
        Points(label, *_from_launch(sounding, *np.transpose(places)), shade, symbol, 11)
        for (label, places), shade, symbol in zip(
            footprints.items(), _SHADES, _SYMBOLS, strict=False
        )
        if places
    ]
    points.append(Points("Launch", np.zeros(1), np.zeros(1), GUIDE, "star", 11))
    offsets = np.concatenate([east, north, *(np.append(one.x, one.y) for one in points)])
    reach = 1.1 * max(float(np.abs(offsets).max()), 10)
    axes = (Axis(f"km {way} of the launch", (-reach, reach)) for way in ("east", "north"))
    curves = [Curve("Balloon", east, north, PALETTE[0])]
    return Panel("Track and footprints", next(axes), next(axes), curves, points=points)


def _thinned(sounding: Sounding) -> Sounding:
    every = -(-len(sounding.pressure) // _MOST_LEVELS)
    return sounding.select(np.arange(len(sounding.pressure) - 1, -1, -every)[::-1])


def _from_launch(sounding: Sounding, latitude: Any, longitude: Any) -> tuple[Floats, Floats]:
    """Azimuthal equidistant, so that distance and bearing are true at a pole too."""
    start, end = np.radians(sounding.latitude or 0), np.radians(latitude)
    turn = np.radians(longitude - sounding.longitude)
    bearing = np.arctan2(
        np.sin(turn) * np.cos(end),
        np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(turn),
    )
    distance = distance_km(sounding.latitude or 0, sounding.longitude or 0, latitude, longitude)
    return distance * np.sin(bearing), distance * np.cos(bearing)
