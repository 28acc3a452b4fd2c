"""Panels with bands and points, drawn by matplotlib."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sondeval.errors import InputError
from sondeval.figures import static
from sondeval.figures.panel import BAND_OPACITY, Panel
from sondeval.figures.statistics import panels

if TYPE_CHECKING:
    from xarray import Dataset

_COLUMNS = 3


def draw(axes: Axes, panel: Panel) -> None:
    """Any panel. Users' text stays text."""
    for band in panel.bands:
        shading = {"color": band.colour, "alpha": BAND_OPACITY, "linewidth": 0}
        axes.fill_betweenx(band.y, band.low, band.high, label=band.label or None, **shading)  # type: ignore[arg-type]
    for points in panel.points:
        axes.plot(points.x, points.y, ".", color=points.colour, label=points.label or None)
    axes.title.set_parse_math(False)
    static.draw(axes, panel)
    axes.set_title(textwrap.fill(panel.title, 48), fontsize="medium")
    if axes.get_legend() is None and axes.get_legend_handles_labels()[0]:
        for text in axes.legend(fontsize="small").get_texts():
            text.set_parse_math(False)


def plot_statistics(result: "Dataset", path: Path) -> None:
    """All of a method's figures on one sheet. The file's ending chooses its format."""
    if not (found := panels(result.method, result)):
        raise InputError("there are too few cases for any figure", path)
    rows, columns = -(-len(found) // _COLUMNS), min(len(found), _COLUMNS)
    figure = Figure(figsize=(5 * columns, 4.2 * rows), layout="constrained")
    for place, panel in enumerate(found, start=1):
        draw(figure.add_subplot(rows, columns, place), panel)
    figure.suptitle(result.title)
    static.save(figure, path)
