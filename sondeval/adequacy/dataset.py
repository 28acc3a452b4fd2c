"""An assessment's evidence as a CF dataset: what is stored, plotted and downloaded."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from sondeval._version import __version__
from sondeval.adequacy.result import Assessment

if TYPE_CHECKING:
    import xarray

_RADIANCE = "mW m-2 sr-1 cm"
_Variables = dict[str, tuple[str, Any, dict[str, str]]]


def _variable(
    dimension: str, values: Any, units: str, name: str
) -> tuple[str, Any, dict[str, str]]:
    stored = np.asarray(values).astype("i1" if np.asarray(values).dtype == bool else "f4")
    return dimension, stored, {"units": units, "long_name": name}


def evidence_dataset(assessment: Assessment) -> "xarray.Dataset":
    """An assessment's evidence as a CF dataset.

    Variables of steps that were not reached are absent.
    """
    import xarray  # slow to import, and a bare decision does not need it

    variables = _profile(assessment) | _radiances(assessment) | _state(assessment)
    coordinates = {
        name: variables.pop(name) for name in ("pressure", "wavenumber") if name in variables
    }
    attributes = {
        "Conventions": "CF-1.8",
        "title": "Evidence of an adequacy test"
        + (" (simulated data)" if assessment.simulated else ""),
        "source": f"sondeval {__version__}",
        "sondeval_evidence_version": 1,
        "instrument": assessment.instrument.label,
        "decision": assessment.decision.value,
        "cause": str(assessment.cause or ""),
        "simulated": int(assessment.simulated),
        "policy": json.dumps(assessment.policy.settings()),
        "coefficients_sha256": assessment.coefficients_sha256,
    }
    return xarray.Dataset(variables, coordinates, attributes)


def _profile(assessment: Assessment) -> _Variables:
    profile = assessment.profile
    air = profile.atmosphere
    return {
        name: _variable("layer", values, units, meaning)
        for name, values, units, meaning in (
            ("pressure", air.pressure, "hPa", "mean pressure of the layer"),
            ("temperature", air.temperature, "K", "temperature of the completed reference"),
            ("water_vapour", air.water_vapour, "mol/mol", "water vapour in moist air"),
            ("temperature_measured", profile.temperature_measured, "1", "0 where topped up"),
            ("humidity_measured", profile.humidity_measured, "1", "0 where topped up"),
        )
    }


def _radiances(assessment: Assessment) -> _Variables:
    if (radiances := assessment.radiances) is None:
        return {}
    sounder = assessment.instrument.name
    variables = {
        name: _variable("channel", getattr(radiances, name), units, meaning)
        for name, units, meaning in (
            ("wavenumber", "cm-1", "wavenumber of the channel"),
            ("observed", _RADIANCE, f"radiance that {sounder} observed"),
            ("calculated", _RADIANCE, "radiance calculated from the reference"),
            ("noise", _RADIANCE, f"{sounder}'s noise, one standard deviation"),
            ("expected_error", _RADIANCE, "noise, model error and effect of unmeasured layers"),
            (
                "spectroscopy_share",
                _RADIANCE,
                "part of the residual put down to the model, the gases and the emissivity",
            ),
            ("residual_size", _RADIANCE, "moving RMS of the rest of observed minus calculated"),
        )
    }
    if (unused := radiances.unused) is not None and len(unused.channel):
        for name, values, units, meaning in (
            ("wavenumber", radiances.instrument.wavenumber(unused.channel), "cm-1", "wavenumber"),
            ("residual", unused.residual, _RADIANCE, "observed minus calculated"),
        ):
            meaning += " of a channel that has no part in the decision"
            variables[f"unused_{name}"] = _variable("unused_channel", values, units, meaning)
    return variables


def _state(assessment: Assessment) -> _Variables:
    variables: _Variables = {}
    sounder = assessment.instrument.name
    for quantity, units in (("temperature", "K"), ("humidity", "1")):
        if (evidence := getattr(assessment, quantity)) is None:
            continue
        measure = "temperature" if quantity == "temperature" else "ln q"
        for name, meaning in (
            ("adequacy_error", f"collocation and adequacy error in {measure}"),
            ("retrieval_error", f"retrieval error in {measure}"),
            ("signed_difference", f"what {sounder} sees minus the reference, in {measure}"),
            ("signed_uncertainty", "standard deviation of that difference"),
        ):
            variables[f"{quantity}_{name}"] = _variable(
                "layer", getattr(evidence, name), units, meaning
            )
        variables[f"{quantity}_judged"] = _variable(
            "layer", evidence.judged, "1", "1 where the layer counts in the ratio"
        )
    return variables
