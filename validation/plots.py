"""Figures for a page: ``validation/figure.html`` places each, and ``plots.html`` draws them all."""

from typing import Any

from sondeval.figures.interactive import plotly_figure
from sondeval.figures.panel import Panel


def drawn(panel: Panel, title: str = "") -> dict[str, Any]:
    return {"title": title or panel.title, "plot": plotly_figure(panel)}
