"""A site's signed differences as two heat maps, with a column for each launch."""

import html
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from collocations.models import Site
from validation import differences
from validation.differences import Column, Layers

_LAYERS = [f"{low}–{high}" for low, high in pairwise(("Ground", *differences.EDGES_HPA[1:]))]
_MOST_TICKS = 4
#: The ends of ColorBrewer's RdBu and BrBG, which colour-blind readers can tell apart.
_COLD_TO_WARM, _DRY_TO_MOIST = ("#2166ac", "#b2182b"), ("#8c510a", "#01665e")


def difference_context(site: Site) -> dict[str, Any]:
    """For the site's page."""
    if not (columns := differences.of_site(site)):
        return {}
    percent = [
        [None if value is None else 100 * math.expm1(value) for value in one.humidity]
        for one in columns
    ]
    kelvin = [one.temperature for one in columns]
    return {
        "charted": len(columns),
        "difference_figures": [
            {
                "title": "Temperature: red is a warm sonde, blue a cold one",
                "plot": _heat_map(columns, kelvin, "K", 2, _COLD_TO_WARM),
            },
            {
                "title": "Humidity: green is a moist sonde, brown a dry one",
                "plot": _heat_map(columns, percent, "%", 40, _DRY_TO_MOIST),
            },
        ],
    }


def _heat_map(
    columns: Sequence[Column], values: list[Layers], unit: str, limit: float, ends: tuple[str, str]
) -> dict[str, Any]:
    """The scale is fixed, so that a sound site looks pale. Plotly reads markup in labels."""
    launches = [one.launch for one in columns]
    names = [
        html.escape(f"{one.launch_time:%Y-%m-%d %H:%M} {one.instrument} (launch {one.pk})", False)
        for one in launches
    ]
    ticks = range(0, len(names), math.ceil(len(names) / _MOST_TICKS))
    trace = {
        "type": "heatmap",
        "name": unit,
        "x": names,
        "y": _LAYERS,
        "z": [
            [None if value is None else round(value, 2) for value in layer]
            for layer in zip(*values, strict=True)
        ],
        "zmin": -limit,
        "zmax": limit,
        "colorscale": [[0, ends[0]], [0.5, "#ffffff"], [1, ends[1]]],
        "colorbar": {"title": {"text": unit}, "thickness": 10},
        "hoverongaps": False,
        "hovertemplate": f"%{{x}}<br>%{{y}} hPa: %{{z:+.1f}} {unit}<extra></extra>",
    }
    plain = {"type": "category", "showgrid": False}
    along = {
        "title": {"text": "Launch (UTC)"},
        "tickvals": [names[at] for at in ticks],
        "ticktext": [f"{launches[at].launch_time:%Y-%m-%d<br>%H:%M}" for at in ticks],
        "ticks": "outside",
    }
    layout = {
        "xaxis": plain | along,
        "yaxis": plain | {"title": {"text": "Layer (hPa)"}},
        "plot_bgcolor": "#d9dfe4",
    }
    return {"data": [trace], "layout": layout}
