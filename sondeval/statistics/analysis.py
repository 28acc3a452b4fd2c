"""Run any method on a pairs file."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sondeval._version import __version__
from sondeval.errors import InputError
from sondeval.profiles.sounding import Sounding
from sondeval.progress import Progress, no_progress
from sondeval.statistics.summary import drift_flags, findings, statements

if TYPE_CHECKING:
    from xarray import Dataset

__all__ = ["METHODS", "analyse", "drift_flags", "findings", "statements"]

METHODS = {
    "kernel": "Kernel comparison",
    "vam": "Validation Assessment Model",
    "harmonise": "Harmonisation without kernels",
    "layers": "Coarse layers",
    "consistency": "GRUAN's consistency test",
    "budget": "Budget of the scatter",
    "drift": "Time series",
}


def analyse(
    path: Path | str,
    method: str,
    *,
    series: Sequence[Sounding] = (),
    twins: Sequence[Sequence[Sounding]] = (),
    seed: int = 0,
    progress: Progress = no_progress,
) -> "Dataset":
    """The results for all pairs and for the accepted, with levels from the top down.

    ``series`` are flights that show how fast the air changes, and each of ``twins`` is one
    flight's sparse and full form. Where the method cannot be applied to these pairs, the result
    holds only ``statements``, and the attribute ``refusal`` says why.
    """
    # They bring most of SciPy, which would slow the start of every command.
    from sondeval.statistics import catalogue, results
    from sondeval.statistics.pairs import reading

    if method not in METHODS:
        raise InputError(f"there is no method named {method!r}; use one of {', '.join(METHODS)}")
    with reading.open_pairs(path) as pairs:
        prepared = catalogue.PREPARERS[method](pairs, results.Extras(series, twins, seed, progress))
        common, accepted = prepared.common, pairs.accepted
        tables = [prepared.of(np.ones(pairs.count, bool))]
        if accepted.all():
            tables *= 2
        elif accepted.any():
            tables.append(prepared.of(accepted))
        else:
            cause = "no pair is accepted" if pairs.has("decision") else "the pairs give no decision"
            tables.append(results.Table(statements=[f"Too few cases: {cause}."]))
        if prepared.refusal:
            common.statements.append(prepared.refusal)
        elif not pairs.has("launch"):
            common.statements.append(
                "The pairs name no launch, so the intervals take each to have a sonde of its own."
            )
        common.add("pressure", prepared.pressure, "hPa", "pressure")
        label = " (simulated data)" if pairs.simulated else ""
        return results.dataset_of(
            common,
            tables,
            title=f"{METHODS[method]}: {pairs.quantity.words}{label}",
            source=f"sondeval {__version__}",
            sondeval_statistics_version=1,
            method=method,
            quantity=pairs.quantity.name,
            simulated=int(pairs.simulated),
            seed=str(seed),
            **({"refusal": prepared.refusal} if prepared.refusal else {}),
        )
