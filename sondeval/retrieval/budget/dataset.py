"""The budgets of one scene or of many, on common heights and channels."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sondeval._version import __version__
from sondeval.retrieval.budget.propagation import ErrorBudget

if TYPE_CHECKING:
    import xarray

_HEIGHTS = np.arange(0.25, 16.01, 0.25)
_HEIGHT = {
    "units": "km",
    "standard_name": "height",
    "long_name": "height above the ground",
    "positive": "up",
}
_WAVENUMBER = {"units": "cm-1", "standard_name": "sensor_band_central_radiation_wavenumber"}


def budget_dataset(budgets: Sequence[ErrorBudget]) -> "xarray.Dataset":
    """A response is NaN in a channel that its scene did not use."""
    import xarray  # slow to import

    names = list(budgets[0].terms)
    grids = [budget.instrument.wavenumber(budget.channel) for budget in budgets]
    wavenumber = np.unique(np.concatenate(grids))
    response = np.full((len(budgets), len(names), len(wavenumber)), np.nan, np.float32)
    error = np.empty((len(budgets), len(names), len(_HEIGHTS)))
    for scene, budget in enumerate(budgets):
        for row, term in enumerate(budget.terms.values()):
            response[scene, row, np.searchsorted(wavenumber, grids[scene])] = term.response
            error[scene, row] = 100 * np.interp(-_HEIGHTS, -budget.height, term.error)
    kinds = [term.kind for term in budgets[0].terms.values()]
    simulated = any(budget.simulated for budget in budgets)
    dataset = xarray.Dataset(
        {
            "response": (
                ("scene", "source", "wavenumber"),
                response,
                {"units": "mW m-2 sr-1 cm", "long_name": "spectral response"},
            ),
            "error": (
                ("scene", "source", "height"),
                error,
                {"units": "percent", "long_name": "error of the humidity, 100 times that of ln q"},
            ),
            "humidity_dofs": (
                "scene",
                [budget.humidity_dofs for budget in budgets],
                {"units": "1", "long_name": "degrees of freedom of the humidity"},
            ),
        },
        {
            "source": ("source", names, {"long_name": "source of error"}),
            "kind": ("source", kinds, {"long_name": "kind of error"}),
            "height": ("height", _HEIGHTS, _HEIGHT),
            "wavenumber": ("wavenumber", wavenumber, _WAVENUMBER),
        },
        {
            "Conventions": "CF-1.8",
            "history": f"Written by sondeval {__version__}",
            "title": "Error budget of a humidity retrieval" + " (simulated data)" * simulated,
            "source": f"sondeval {__version__}",
            "sondeval_budget_version": np.int32(1),
            "simulated": np.int32(simulated),
        },
    )
    # CF lets no coordinate have gaps, and takes words only as labels made of characters.
    for name in ("height", "wavenumber"):
        dataset[name].encoding["_FillValue"] = None
    for name in ("source", "kind"):
        dataset[name].encoding["dtype"] = "S1"
    return dataset
