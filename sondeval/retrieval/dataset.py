"""A retrieval as a CF dataset."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sondeval._version import __version__
from sondeval.retrieval.result import Estimate, Retrieval

if TYPE_CHECKING:
    import xarray

_RADIANCE = "mW m-2 sr-1 cm"
_STATE = "T by layer in K, then ln q by layer, then the skin temperature in K"


def retrieval_dataset(retrieval: Retrieval) -> "xarray.Dataset":
    """All of a retrieval as a CF dataset.

    One that did not converge holds its last state, and one that did not start holds none.
    """
    import xarray  # slow to import, and a bare retrieval does not need it

    attributes = {
        "Conventions": "CF-1.8",
        "title": "Retrieval from an infrared sounder"
        + (" (simulated data)" if retrieval.simulated else ""),
        "source": f"sondeval {__version__}",
        "sondeval_retrieval_version": 1,
        "setup": retrieval.setup,
        "converged": int(retrieval.converged),
        "reason": retrieval.reason,
        "iterations": retrieval.iterations,
        "simulated": int(retrieval.simulated),
        "state_vector": _STATE,
        "coefficients_sha256": retrieval.coefficients_sha256,
    }
    variables = _variables(retrieval.estimate) if retrieval.estimate else {}
    coordinates = {
        name: variables.pop(name) for name in ("pressure", "wavenumber") if name in variables
    }
    return xarray.Dataset(variables, coordinates, attributes)


def _variables(estimate: Estimate) -> dict[str, Any]:
    air, problem = estimate.scene.atmosphere, estimate.problem
    square = ("state", "true_state")
    rows = (
        ("pressure", "layer", air.pressure, "hPa", "mean pressure of the layer"),
        ("temperature", "layer", air.temperature, "K", "retrieved temperature"),
        ("water_vapour", "layer", air.water_vapour, "mol/mol", "water vapour in moist air"),
        ("skin_temperature", (), estimate.state[-1], "K", "retrieved skin temperature"),
        ("wavenumber", "channel", problem.model.wavenumber, "cm-1", "wavenumber of the channel"),
        ("observed", "channel", problem.observed, _RADIANCE, "radiance that the sounder observed"),
        ("residual", "channel", estimate.residual, _RADIANCE, "observed minus calculated"),
        ("retrieved_state", "state", estimate.state, "", "x"),
        ("prior_state", "state", problem.prior.state, "", "xa"),
        ("covariance", square, estimate.covariance, "", "Sx"),
        ("averaging_kernel", square, estimate.averaging_kernel, "", "A"),
        ("gain", ("state", "channel"), estimate.gain, "", f"G, per {_RADIANCE}"),
    )
    return {
        name: (
            shape,
            np.asarray(values),
            {"long_name": meaning} | ({"units": unit} if unit else {}),
        )
        for name, shape, values, unit, meaning in rows
    }
