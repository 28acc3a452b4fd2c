"""Panels as the JSON that plotly.js draws, for pages."""

import html
import math
from typing import Any

from sondeval._common import Floats
from sondeval.figures.panel import Axis, Panel


def plotly_figure(panel: Panel) -> dict[str, Any]:
    """The title is left to the page. Labels are escaped, since plotly.js reads markup in them."""
    traces = [
        {
            "name": html.escape(curve.label, quote=False),
            "showlegend": bool(curve.label),
            "mode": "lines",
            "x": _numbers(curve.x),
            "y": _numbers(curve.y),
            "line": {"color": curve.colour, "dash": curve.dash, "width": curve.width},
        }
        for curve in panel.curves
    ]
    return {"data": traces, "layout": {"xaxis": _axis(panel.x), "yaxis": _axis(panel.y)}}


def _numbers(values: Floats) -> list[float | None]:
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values.tolist()]


def _axis(axis: Axis) -> dict[str, Any]:
    settings: dict[str, Any] = {"title": {"text": html.escape(axis.label, quote=False)}}
    if axis.log_ticks:
        settings |= {"type": "log", "tickvals": axis.log_ticks}
    if axis.limits:
        settings["range"] = [math.log10(end) if axis.log_ticks else end for end in axis.limits]
    return settings
