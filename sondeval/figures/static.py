"""Panels drawn by matplotlib, for files."""

import textwrap
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation

from sondeval.adequacy.dataset import evidence_dataset
from sondeval.adequacy.result import Assessment
from sondeval.errors import InputError
from sondeval.figures import adequacy, statistics
from sondeval.figures.budget import budget_panels
from sondeval.figures.panel import BAND_OPACITY, Panel
from sondeval.files import written_whole

if TYPE_CHECKING:
    from xarray import Dataset

_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_MARKERS = {"circle": "o", "x": "X", "triangle-up": "^", "square": "s", "diamond": "D", "star": "*"}
_COLUMNS = 3


def draw(axes: Axes, panel: Panel) -> None:
    """Users' text stays text."""
    for band in panel.bands:
        shading: dict[str, Any] = {"color": band.colour, "alpha": BAND_OPACITY, "linewidth": 0}
        axes.fill_betweenx(band.y, band.low, band.high, label=band.label or None, **shading)
    for points in panel.points:
        marks: dict[str, Any] = {"color": points.colour, "markersize": 0.75 * points.size}
        axes.plot(points.x, points.y, _MARKERS[points.symbol], label=points.label or None, **marks)
    for curve in panel.curves:
        axes.plot(
            curve.x,
            curve.y,
            _DASHES[curve.dash],
            color=curve.colour,
            linewidth=curve.width,
            label=curve.label or None,
        )
    axes.set_title(textwrap.fill(panel.title, 48), fontsize="medium", parse_math=False)
    axes.set(xlabel=panel.x.label, ylabel=panel.y.label)
    for name, ticks, axis in (("x", axes.xaxis, panel.x), ("y", axes.yaxis, panel.y)):
        if axis.log_ticks:
            axes.set(**{f"{name}scale": "log"})
            ticks.set_ticks(axis.log_ticks, [f"{tick:g}" for tick in axis.log_ticks])
            ticks.set_minor_locator(NullLocator())
        if axis.is_date:
            ticks.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=7))
            ticks.set_major_formatter(ConciseDateFormatter(locator))
        if axis.limits:
            axes.set(**{f"{name}lim": axis.limits})
    axes.grid(alpha=0.3)
    _legend_below(axes)


def _legend_below(axes: Axes) -> None:
    """Under the axis's label, since inside a full panel any place would hide a curve."""
    if not (labels := axes.get_legend_handles_labels()[1]):
        return
    figure, letter = axes.get_figure(root=True), rcParams["font.size"] / 72
    assert figure
    width = axes.get_position().width * figure.get_figwidth()
    widest = sorted((letter * (3.2 + 0.46 * len(label)) for label in labels), reverse=True)
    below = axes.transAxes + ScaledTranslation(0, -3.1 * letter - 0.06, figure.dpi_scale_trans)
    legend = axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=max(1, sum(row <= width for row in accumulate(widest))),
        fontsize="small",
        frameon=False,
        borderaxespad=0,
        columnspacing=1,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def plot_assessment(assessment: Assessment, path: Path) -> None:
    """One page of evidence. The file's ending chooses its format."""
    figure = Figure(figsize=(15, 12.5), layout="constrained")
    candidates = {"Reference": evidence_dataset(assessment)}
    size = adequacy.residual_size(candidates)
    rows = [
        [
            adequacy.profiles(candidates),
            *adequacy.signed_differences(candidates["Reference"]),
            *adequacy.state_errors(candidates),
        ],
        *([panel] for panel in adequacy.residuals(candidates).values()),
        *([[size]] if size else []),
    ]
    grid = figure.add_gridspec(len(rows), 1, height_ratios=[1.7, 1, 1][: len(rows)])
    for row, panels in enumerate(rows):
        cells = grid[row].subgridspec(1, len(panels))
        for column, panel in enumerate(panels):
            draw(figure.add_subplot(cells[column]), panel)
    heading = assessment.decision.value.capitalize()
    if assessment.cause:
        heading += f": {assessment.cause}"
    if assessment.simulated:
        heading += " (simulated data)"
    reasons = textwrap.fill(" ".join(reason.message for reason in assessment.reasons), 140)
    figure.suptitle(f"{heading}\n{reasons}", fontsize="medium", parse_math=False)
    save(figure, path)


def plot_budget(budgets: "Dataset", path: Path) -> None:
    pairs = budget_panels(budgets)
    figure = Figure(figsize=(12, 3.1 * len(pairs)), layout="constrained")
    grid = figure.add_gridspec(len(pairs), 2, width_ratios=[2, 1])
    for row, pair in enumerate(pairs):
        for column, panel in enumerate(pair):
            draw(figure.add_subplot(grid[row, column]), panel)
    figure.suptitle(f"{budgets.title}. Scenes averaged: {budgets.sizes['scene']}")
    save(figure, path)


def plot_statistics(result: "Dataset", path: Path) -> None:
    """All of a method's figures on one sheet."""
    if not (found := statistics.panels(result.method, result)):
        raise InputError("there are too few cases for any figure", path)
    rows, columns = -(-len(found) // _COLUMNS), min(len(found), _COLUMNS)
    figure = Figure(figsize=(5 * columns, 4.8 * rows), layout="constrained")
    for place, panel in enumerate(found, start=1):
        draw(figure.add_subplot(rows, columns, place), panel)
    figure.suptitle(result.title)
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    if (kind := path.suffix[1:].lower()) not in figure.canvas.get_supported_filetypes():
        raise InputError("a plot's name must end in .png, .pdf or .svg", path)
    with written_whole(path) as scratch:
        figure.savefig(scratch, format=kind, dpi=110)
