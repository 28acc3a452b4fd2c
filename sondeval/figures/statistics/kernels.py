"""Figures 3 and 11 to 15 of Borger et al. (2018)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sondeval.figures.panel import GUIDE, PALETTE, Axis, Band, Curve, Panel, Points, colour
from sondeval.figures.statistics.profiles import COLOURS, SYMBOLS, Profiles

if TYPE_CHECKING:
    from xarray import Dataset

_PPMV_TICKS = tuple(first * 10.0**power for power in range(5) for first in (1, 3))


def kernel_panels(result: "Dataset") -> Iterator[Panel]:
    shown = Profiles(result)
    yield shown.both("Bias", "bias", shown.guide())
    yield shown.both("Scatter", "scatter", shown.guide())
    yield from (_skill(shown, selection) for selection in shown.selections)
    yield shown.both("R²", "r_squared", label="R²")
    if "swapped_scatter" in result:
        names = {
            "scatter": "Scatter",
            "predicted_scatter": "Predicted",
            "swapped_scatter": "Scatter, swapped",
            "swapped_predicted_scatter": "Predicted, swapped",
        }
        yield shown.several(f"Temperature swap: {shown.best} pairs", shown.best, names)
    yield _rows(shown, result)
    yield from (_correlation(shown, at) for at in shown.marked()[::-1])


def _skill(shown: Profiles, selection: str) -> Panel:
    bias, scatter, predicted, variability = (
        shown.values(name, selection)
        for name in ("bias", "scatter", "predicted_scatter", "variability")
    )
    curves = [
        *shown.curve("Bias", bias, GUIDE),
        *shown.curve("± scatter", bias + scatter, GUIDE, "dash"),
        *shown.curve("", bias - scatter, GUIDE, "dash"),
        *shown.curve("± variability", variability, PALETTE[1], "dot"),
        *shown.curve("", -variability, PALETTE[1], "dot"),
        shown.guide(),
    ]
    band = Band("± predicted", bias - predicted, bias + predicted, shown.pressure, PALETTE[2])
    bands = [band] if np.isfinite(predicted).any() else []
    panel = shown.panel(f"Observed and predicted scatter: {selection} pairs", curves, bands)
    # Over several climates the variability would dwarf the rest.
    reach = 2 * float(np.fmax.reduce(np.abs(bias) + scatter))
    return replace(panel, x=replace(panel.x, limits=(-reach, reach)))


def _rows(shown: Profiles, result: "Dataset") -> Panel:
    kernel = shown.result.mean_kernel.sel(selection="all").values[:, shown.levels]
    marked, curves = shown.marked(), []
    for index, at in enumerate(marked):
        curves += shown.curve(f"{shown.pressure[at]:.0f} hPa", kernel[at], colour(index))
    freedom = float(result.degrees_of_freedom.sel(selection="all", season="year"))
    title = f"Mean kernel: {freedom:.1f} degrees of freedom"
    return shown.panel(title, [*curves, shown.guide()], label="Response")


def _correlation(shown: Profiles, at: int) -> Panel:
    level = shown.result.isel(level=at)
    x, y = level.point_smoothed.values, level.point_retrieved.values
    known, accepted = np.isfinite(x + y), level.point_accepted.values > 0
    points = [
        Points(label, x[known & chosen], y[known & chosen], COLOURS[selection], SYMBOLS[selection])
        for label, chosen, selection in (
            ("Not accepted" if accepted.any() else "", ~accepted, "all"),
            ("Accepted", accepted, "accepted"),
        )
        if (known & chosen).any()
    ]
    both = np.append(x[known], y[known])
    ends = np.array([both.min(), both.max()]) if len(both) else np.ones(2)
    unit = level.point_smoothed.units
    ticks: tuple[float, ...] = ()
    limits = None
    if unit == "ppmv":
        ticks, limits = _PPMV_TICKS, (float(ends[0]) / 1.3, float(ends[1]) * 1.3)
    r_squared = float(level.r_squared.sel(selection="all"))
    return Panel(
        f"{float(level.pressure):.0f} hPa: R² = {r_squared:.2f}",
        Axis(f"Smoothed reference ({unit})", limits, ticks),
        Axis(f"Retrieved ({unit})", limits, ticks),
        [Curve("", ends, ends, GUIDE, "dot", 1.0)],
        points=points,
    )
