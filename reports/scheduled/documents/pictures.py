"""A report's figures and its map as SVG, which stays sharp and keeps the mail small."""

import io
import re
from importlib.resources import files

import matplotlib
import numpy as np
from matplotlib.figure import Figure as Sheet
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from reports.scheduled.documents.parts import Figure, Map
from sondeval.figures.static import draw

_WIDTH = 6.8  # inches, that of the page's text
_MAP_HEIGHT = 2.1
_MOST_LABELS = 12
_INK = "#16384f"


def svg(picture: Figure | Map) -> bytes:
    with matplotlib.rc_context({"font.size": 7.5, "svg.hashsalt": "sondeval"}):
        sheet = _map(picture) if isinstance(picture, Map) else _panels(picture)
        sheet.savefig(stream := io.BytesIO(), format="svg", metadata={"Date": None})
    return stream.getvalue()


def _panels(figure: Figure) -> Sheet:
    rows = -(-len(figure.panels) // figure.columns)
    sheet = Sheet(figsize=(_WIDTH, rows * figure.height), layout="constrained")
    for place, panel in enumerate(figure.panels, start=1):
        draw(sheet.add_subplot(rows, figure.columns, place), panel)
    return sheet


def _map(chart: Map) -> Sheet:
    sheet = Sheet(figsize=(_WIDTH, _MAP_HEIGHT), layout="constrained")
    axes = sheet.add_subplot(aspect="equal")
    axes.add_artist(PathPatch(_land(), facecolor="#d5dde2", linewidth=0))
    east = np.array([(one.longitude + 180) % 360 - 180 for one in chart.places])
    north = np.array([one.latitude for one in chart.places])
    height = max(np.ptp(north) + 30, (np.ptp(east) + 60) / 3)
    axes.set(xlim=_around(east, 3 * height, 180), ylim=_around(north, height, 90))
    fills = [_INK if one.has_matchups else "white" for one in chart.places]
    axes.scatter(east, north, 18, fills, edgecolors=_INK, linewidths=0.8, zorder=3)
    for place, x in zip(chart.places, east, strict=True):
        if len(chart.places) <= _MOST_LABELS:
            name = place.name if len(place.name) <= 32 else f"{place.name[:31]}…"
            side = -1 if x > np.dot(axes.get_xlim(), (0.25, 0.75)) else 1
            axes.annotate(
                " ".join(name.split()),
                (x, place.latitude),
                (5 * side, 3),
                textcoords="offset points",
                horizontalalignment="left" if side > 0 else "right",
                parse_math=False,
                in_layout=False,
            )
    axes.xaxis.set_major_formatter(lambda x, _: _degrees(x, "WE"))
    axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "SN"))
    return sheet


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):g}°{sides[int(value > 0)] if value else ''}"


def _around(degrees: np.ndarray, span: float, edge: float) -> tuple[float, float]:
    half = min(span / 2, edge)
    middle = np.clip((degrees.min() + degrees.max()) / 2, half - edge, edge - half)
    return middle - half, middle + half


def _land() -> Path:
    """The dashboard's coastlines: outlines of relative steps, in tenths of a degree."""
    drawing = (files("reports") / "static/reports/world.svg").read_text()
    outlines = []
    for stroke in re.findall(r"M([-\d l]+)z", drawing):
        steps = np.array(re.findall(r"-?\d+", stroke), float).reshape(-1, 2)
        outlines.append(Path(steps.cumsum(axis=0) * (0.1, -0.1) + (-180, 90)))
    return Path.make_compound_path(*outlines)
