"""The papers' figures, from the results of the ensemble statistics."""

from typing import TYPE_CHECKING

from sondeval.figures.panel import Panel
from sondeval.figures.statistics import by_level, contrasts, kernels, series

if TYPE_CHECKING:
    from xarray import Dataset

_FIGURES = {
    "kernel": kernels.kernel_panels,
    "vam": by_level.assessment_panels,
    "harmonise": by_level.harmonise_panels,
    "layers": by_level.layer_panels,
    "consistency": by_level.consistency_panels,
    "budget": by_level.budget_panels,
    "drift": series.drift_panels,
    "triple": by_level.triple_panels,
    "radiance": series.radiance_panels,
}


def panels(method: str, result: "Dataset") -> list[Panel]:
    """Only those that have something to show. ``radiance`` counts as a method."""
    if "bias" not in result or not result.bias.count():
        return []
    figures = contrasts.product_panels if "rms_difference" in result else _FIGURES[method]
    if "subset" in result.dims:
        figures = contrasts.split_panels
    return [panel for panel in figures(result) if _shows_data(panel)]


def _shows_data(panel: Panel) -> bool:
    return bool(panel.points) or any(len(curve.x) > 2 for curve in panel.curves)
