"""Results over time, and over wavenumber."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sondeval.arrays import Floats
from sondeval.figures.adequacy import WAVENUMBER
from sondeval.figures.panel import GUIDE, Axis, Curve, Panel, Points, colour
from sondeval.figures.statistics.profiles import COLOURS, SYMBOLS, distinct

if TYPE_CHECKING:
    from xarray import Dataset

_MOST_GROUPS = 12
_WIDEST_JOINED_GAP = 5.0  # cm⁻¹
_AVERAGED_CHANNELS = 20


def drift_panels(result: "Dataset") -> Iterator[Panel]:
    """The flagged series come first, and then the longest."""
    flagged = result.flag_group.values if "flag_group" in result else np.array([], str)
    groups = result.group.values
    length = result.series.sel(selection="all").count("day").values
    scale, unit = (100, "%, as 100 Δ ln q") if result.series.units == "1" else (1, "K")
    time, names = Axis("Day (UTC)", is_date=True), distinct(result)
    for index in np.lexsort((-length, ~np.isin(groups, flagged)))[:_MOST_GROUPS]:
        series, points, curves = scale * result.series.sel(selection=names).values[:, index], [], []
        for selection, values in zip(names, series, strict=True):
            if (known := np.isfinite(values)).any():
                days, shade, symbol = (
                    result.day.values[known],
                    COLOURS[selection],
                    SYMBOLS[selection],
                )
                points.append(Points(selection.capitalize(), days, values[known], shade, symbol, 6))
        for flag in np.flatnonzero(flagged == groups[index]):
            start = np.full(2, result.flag_day.values[flag])
            span = np.array([np.nanmin(series), np.nanmax(series)])
            label = f"A {result.flag_kind.values[flag]} begins"
            curves.append(Curve(label, start, span, GUIDE, "dash"))
        axis = Axis(f"Retrieved − reference ({unit})")
        yield Panel(_capital(groups[index]), time, axis, curves, points=points)


def radiance_panels(result: "Dataset") -> Iterator[Panel]:
    wavenumber, axis = result.wavenumber.values, Axis("Observed − calculated (K)")

    def curve(label: str, values: Floats, shade: str) -> list[Curve]:
        gaps = np.flatnonzero(np.diff(wavenumber) > _WIDEST_JOINED_GAP) + 1
        x, y = np.insert(wavenumber, gaps, wavenumber[gaps] - 1), np.insert(values, gaps, np.nan)
        return [Curve(label, x, y, shade, width=0.8)] if np.isfinite(values).any() else []

    for name, title in (("bias", "Mean"), ("scatter", "Scatter")):
        curves = []
        for selection in distinct(result):
            values = result[name].sel(selection=selection, group="all pairs").values
            curves += curve(selection.capitalize(), values, COLOURS[selection])
        if name == "bias" and "bias_reference_uncertainty" in result:
            shared = (
                2 * result.bias_reference_uncertainty.sel(selection="all", group="all pairs").values
            )
            if (shared > 0).any():
                curves += curve("± 2 σ of what the sondes share", shared, GUIDE) + curve(
                    "", -shared, GUIDE
                )
        yield Panel(f"{title} by channel", WAVENUMBER, axis, curves)
    every = result.sel(selection="all")
    for kind in ("site", "sonde type"):
        order, curves = every.group.values[np.argsort(-every.launches.values, kind="stable")], []
        for index, group in enumerate([one for one in order if one.startswith(kind)][:6]):
            mean = every.bias.sel(group=group).rolling(channel=_AVERAGED_CHANNELS, center=True)
            curves += curve(group.removeprefix(f"{kind} "), mean.mean().values, colour(index))
        title = f"Mean by {kind}, over {_AVERAGED_CHANNELS} channels: all pairs"
        yield Panel(title, WAVENUMBER, axis, curves)


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
