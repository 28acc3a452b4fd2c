"""Matchups, their profiles and their residuals as flat tables."""

from typing import Any

import numpy as np

from collocations import arrays
from collocations.models import Matchup
from core.rest.tables import Table
from sondeval.profiles.sonde_types import with_uncertainties
from sondeval.spectra.planck import planck_slope
from validation.models import Assessment

_OWN = "id site launch footprint recipe platform time latitude longitude distance_km time_offset_s"
_ASSESSED = "temperature_ratio humidity_ratio threshold skin_temperature_k channels_used"

#: Lookups by column name.
MATCHUP_COLUMNS = {
    **{name: name for name in _OWN.split()},
    "site_name": "site__name",
    "decision": "verdict__decision",
    "machine_decision": "verdict__assessment__decision",
    **{name: f"verdict__{name}" for name in ("best", "assessment", "review")},
    **{name: f"verdict__assessment__{name}" for name in _ASSESSED.split()},
    **{name: name for name in ("simulated", "withdrawn", "changed_at")},
    "cause": "verdict__cause",
    "instrument": "instrument",
}
PROFILE_COLUMNS = (
    "pressure_hpa",
    "temperature_k",
    "temperature_uncertainty_k",
    "water_vapour_ppmv",
    "water_vapour_uncertainty_percent",
)
_RADIANCES = ("observed", "calculated", "residual", "noise", "expected_error")
RESIDUAL_COLUMNS = ("wavenumber", *_RADIANCES, "residual_at_280_k")


def profiles(matchup: Matchup) -> Table:
    """The reference, then each usable retrieval. Uncertainties are standard (k = 1)."""
    sonde = with_uncertainties(matchup.sounding())
    assert sonde.relative_humidity_uncertainty is not None
    humidity = np.where(sonde.relative_humidity > 0, sonde.relative_humidity, np.nan)
    share = sonde.relative_humidity_uncertainty / humidity
    parts = {"reference": _levels(sonde, sonde.temperature_uncertainty, share)}
    for retrieval in matchup.footprint.retrievals.filter(in_force=True, usable=True).order_by("id"):
        one = retrieval.profile()
        parts[retrieval.product] = _levels(one, one.temperature_error, one.water_vapour_error)
    source = np.repeat(list(parts), [part.shape[1] for part in parts.values()])
    columns = dict(zip(PROFILE_COLUMNS, np.hstack(list(parts.values())), strict=True))
    return Table.of_arrays(f"{matchup}: profiles", {"source": source, **columns})


def residuals(assessment: Assessment) -> Table | None:
    evidence = arrays.load(assessment.evidence_sha256)
    if "observed" not in evidence:
        return None
    evidence["residual"] = evidence.observed.astype(float) - evidence.calculated
    evidence["residual_at_280_k"] = evidence.residual / planck_slope(
        evidence.wavenumber.values, 280
    )
    return Table.of_arrays(
        f"{assessment.matchup}: observed minus calculated",
        {name: evidence[name].values for name in RESIDUAL_COLUMNS},
        dict.fromkeys(_RADIANCES, evidence.observed.units) | {"wavenumber": "cm-1"},
    )


def _levels(profile: Any, temperature_error: Any, water_vapour_share: Any) -> Any:
    unknown = np.full(len(profile.pressure), np.nan)
    return np.array(
        [
            profile.pressure,
            profile.temperature,
            unknown if temperature_error is None else temperature_error,
            1e6 * profile.water_vapour,
            unknown if water_vapour_share is None else 100 * water_vapour_share,
        ]
    )
