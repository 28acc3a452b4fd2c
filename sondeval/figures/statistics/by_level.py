"""Figures 2 to 5 of Pougatchev et al. (2009), 2 to 9 of Finazzi et al. (2018), and the rest."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sondeval.figures.panel import GUIDE, Axis, Curve, Panel, Points, colour
from sondeval.figures.statistics.profiles import Profiles

if TYPE_CHECKING:
    from xarray import Dataset

_PARTS = (
    "sonde",
    "sparseness",
    "time",
    "distance",
    "smoothing",
    "noise",
    "unexplained",
    "interference",
)


def assessment_panels(result: "Dataset") -> Iterator[Panel]:
    shown = Profiles(result)
    yield shown.both("Bias", "bias", shown.guide())
    totals = {
        "expected_error": "Expected",
        "assessed_error": "Assessed",
        "smoothing_error": "Smoothing alone",
    }
    yield shown.both("Assessed error", "assessed_error", shown.guide())
    for selection in shown.selections:
        yield shown.several(f"Total error: {selection} pairs", selection, totals)
    # Over several climates it is many times any error, so it has an axis of its own.
    yield shown.both("Variability of the references", "variability", shown.guide())
    parts = {
        "retrieval_noise": "Retrieval noise",
        "temporal_error": "Time",
        "spatial_error": "Distance",
        "sonde_error": "Sonde",
    }
    yield shown.several(f"Noise and non-coincidence: {shown.best} pairs", shown.best, parts)
    yield _structure(shown)
    if "non_coincidence" in result:
        curves = []
        for index, lag in enumerate(result.lag.values):
            error = shown.values("non_coincidence", "all")[index]
            curves += shown.curve(f"{lag:.1f} h", error, colour(index))
        yield shown.panel("Error of a flight at another time", [*curves, shown.guide()])


def _structure(shown: Profiles) -> Panel:
    every, curves, points = shown.result.sel(selection="all"), [], []
    apart = every.separation.values
    for index, at in enumerate(shown.marked(3)):
        measured, fitted = (
            shown.scale**2 * every[name].values[:, at] for name in ("structure", "structure_fit")
        )
        if (known := np.isfinite(fitted)).any():
            label = f"{shown.pressure[at]:.0f} hPa"
            curves.append(Curve(label, apart[known], fitted[known], colour(index), "dash"))
            points.append(Points("", apart[known], measured[known], colour(index)))
    axes = Axis("Distance between footprints (km)"), Axis(f"D ({shown.unit})²")
    return Panel("Structure function and its fit: all pairs", *axes, curves, points=points)


def harmonise_panels(result: "Dataset") -> Iterator[Panel]:
    shown = Profiles(result)
    yield shown.both("Bias", "bias", shown.guide())
    names = {
        "raw_uncertainty": "Raw",
        "harmonised_uncertainty": "Harmonised",
        "smoothing_uncertainty": "Smoothing (eq. 13)",
        "smoothing_difference": "Raw − harmonised",
        "cross_validated_uncertainty": "Cross-validated",
    }
    for selection in shown.selections:
        yield shown.several(f"Uncertainties: {selection} pairs", selection, names)
    best, curves = shown.result.sel(selection=shown.best), []
    for index, at in enumerate(shown.marked()):
        label = f"{shown.pressure[at]:.0f} hPa"
        curves.append(Curve(label, best.gev_weights.values[at], result.node.values, colour(index)))
    yield shown.panel(f"Fitted GEV weights: {shown.best} pairs", curves, label="Weight per ln p")
    curves = []
    for index, shape in enumerate(result["shape"].values):
        curves += shown.curve(shape, best.shape_cross_validated.values[index], colour(index))
    yield shown.panel(f"Shapes, cross-validated: {shown.best} pairs", [*curves, shown.guide()])
    if "spline_misfit" in result:
        names = {
            f"{name}_uncertainty": name.capitalize()
            for name in ("mismatch", "processing", "sparseness")
        }
        yield shown.several("Sparse against full flights", "all", names)
        curves = [
            Curve(kind, result.tolerance.values, result.spline_misfit.values[index], colour(index))
            for index, kind in enumerate(result.spline.values)
        ]
        axes = Axis(f"Tolerance ({shown.unit})"), Axis(f"RMS misfit ({shown.unit})")
        yield Panel("Splines against full flights", *axes, curves)


def layer_panels(result: "Dataset") -> Iterator[Panel]:
    shown = Profiles(result)
    yield shown.both("Bias", "bias", shown.guide())
    yield shown.both("Scatter", "scatter", shown.guide())
    yield shown.both("RMS", "rms", *requirement(shown))
    if "median_bias" in result:
        names = {
            "bias": "Mean",
            "median_bias": "Median",
            "scatter": "Scatter",
            "robust_scatter": "Robust scatter",
        }
        yield shown.several("Plain and robust figures: all pairs", "all", names)


def requirement(shown: Profiles) -> list[Curve]:
    """Over the layers where it is set. Results of release 1 do not say which those are."""
    if "required_rms" not in shown.result:
        return [shown.guide(float(shown.result.requirement), "Requirement")]
    return shown.curve("Requirement", shown.values("required_rms", "all"), GUIDE, "dot")


def triple_panels(result: "Dataset") -> Iterator[Panel]:
    shown = Profiles(result)
    names = {"retrieval_error": "Retrieval", "reference_error": "Sonde", "model_error": "Model"}
    for selection in shown.selections:
        title = f"Errors, with 95 % intervals: {selection} pairs"
        yield shown.several(title, selection, names, intervals=True)


def consistency_panels(result: "Dataset") -> Iterator[Panel]:
    shown = Profiles(result)
    expected = shown.guide(0.954, "Expected")
    yield shown.both("Consistent at k = 2", "consistent", expected, label="Share of the pairs")


def budget_panels(result: "Dataset") -> Iterator[Panel]:
    shown = Profiles(result)
    names = {f"{part}_part": part.capitalize() for part in _PARTS}
    for selection in shown.selections:
        observed = shown.curve("Observed", shown.values("scatter", selection), GUIDE)
        yield shown.several(f"Parts of the scatter: {selection} pairs", selection, names, *observed)
    yield shown.both("Unexplained", "unexplained_part", shown.guide())
