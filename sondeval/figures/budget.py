"""Figures 6 to 9 of Borger (2018), as the mean of the scenes."""

import re
from typing import TYPE_CHECKING

from sondeval.figures.adequacy import WAVENUMBER, spectral
from sondeval.figures.panel import Axis, Curve, Panel, colour

if TYPE_CHECKING:
    from xarray import Dataset

#: Each pair of panels, by how the names of its sources start.
_GROUPS = {
    "Noise and emissivity": ("noise", "emissivity"),
    "Temperature": ("temperature",),
    "Spectroscopy": ("continuum", "line", "pressure"),
    "Opaque cloud": ("opaque",),
    "Cirrus": ("cirrus",),
    "Dust": ("dust",),
}


def budget_panels(budgets: "Dataset") -> list[tuple[Panel, Panel]]:
    """For each group of sources, the spectral response and the error profile."""
    mean, pairs = budgets.mean("scene"), []
    for title, starts in _GROUPS.items():
        responses, errors = [], []
        names = [str(name) for name in mean.source.values if str(name).startswith(starts)]
        for index, name in enumerate(names):
            term, shade = mean.sel(source=name), colour(index)
            response = spectral(term, term.response.values)
            responses.append(Curve(_in_words(name), *response, shade, width=0.8))
            errors.append(Curve("", term.error.values, term.height.values, shade))
        pairs.append(
            (
                Panel(f"{title}: response", WAVENUMBER, Axis("K at 280 K"), responses),
                Panel(f"{title}: error", Axis("% (100 Δ ln q)"), Axis("Height (km)"), errors),
            )
        )
    return pairs


def _in_words(source: str) -> str:
    """``dust_0_2km`` is "dust 0–2 km"."""
    words = re.sub(r"(?<=\d)_(?=\d)", "–", source).replace("_", " ")
    return words.replace("km", " km").replace("1295", "1295 cm⁻¹")
