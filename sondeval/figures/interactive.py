"""Panels as the JSON that plotly.js draws, for pages."""

import html
import math
from typing import Any

import numpy as np

from sondeval.arrays import Floats
from sondeval.figures.panel import BAND_OPACITY, Axis, Band, Panel


def plotly_figure(panel: Panel) -> dict[str, Any]:
    """The title is left to the page. Labels are escaped, since plotly.js reads markup in them."""
    traces = [_band(band) for band in panel.bands]
    traces += [
        _trace(points.label, points.x, points.y)
        | {
            "mode": "markers",
            "marker": {"color": points.colour, "symbol": points.symbol, "size": points.size},
        }
        for points in panel.points
    ]
    traces += [
        _trace(curve.label, curve.x, curve.y)
        | {"line": {"color": curve.colour, "dash": curve.dash, "width": curve.width}}
        for curve in panel.curves
    ]
    if panel.x.is_date:
        days = [points.x for points in panel.points] + [curve.x for curve in panel.curves]
        for trace, x in zip(traces, days, strict=True):
            trace["x"] = x.astype("datetime64[D]").astype(str).tolist()
    return {"data": traces, "layout": {"xaxis": _axis(panel.x), "yaxis": _axis(panel.y)}}


def _trace(label: str, x: Floats, y: Floats) -> dict[str, Any]:
    name = html.escape(label, quote=False)
    return {
        "name": name,
        "showlegend": bool(label),
        "mode": "lines",
        "x": _numbers(x),
        "y": _numbers(y),
    }


def _band(band: Band) -> dict[str, Any]:
    """Each unbroken stretch is a closed outline: down one side and up the other."""
    known = np.flatnonzero(np.isfinite(band.low + band.high))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    x = np.concatenate([[*band.low[run], *band.high[run[::-1]], np.nan] for run in runs])
    y = np.concatenate([[*band.y[run], *band.y[run[::-1]], np.nan] for run in runs])
    shading = {"fill": "toself", "fillcolor": band.colour, "opacity": BAND_OPACITY}
    return _trace(band.label, x, y) | shading | {"line": {"width": 0}, "hoverinfo": "skip"}


def _numbers(values: Floats) -> list[float | None]:
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values.tolist()]


def _axis(axis: Axis) -> dict[str, Any]:
    settings: dict[str, Any] = {"title": {"text": html.escape(axis.label, quote=False)}}
    if axis.log_ticks:
        settings |= {"type": "log", "tickvals": axis.log_ticks}
    if axis.limits:
        settings["range"] = [math.log10(end) if axis.log_ticks else end for end in axis.limits]
    return settings
