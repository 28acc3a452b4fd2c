"""Hand a run's frozen members to the library, and store what comes back."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from django.core.files import File

import sondeval
from collocations import arrays, storage
from collocations.models import Site
from sondeval.retrieval.budget.dataset import budget_dataset
from sondeval.statistics import analysis
from sondeval.statistics.methods.radiances import radiance_statistics
from sondeval.text import counted, iso_time
from validation import site_setup
from validation.ensembles import frozen, members
from validation.ensembles.results import ERROR_BUDGET, PRODUCTS, QUANTITIES, RADIANCE, file_name
from validation.ensembles.selection import SITE_SETUP, Selection
from validation.models import EnsembleRun

if TYPE_CHECKING:
    from xarray import Dataset

#: Called with the share that is done and what is going on. It raises if the run was cancelled.
Reporter = Callable[[float, str], None]

_SCENES_IN_A_BUDGET = 8


def compute(run: EnsembleRun, report: Reporter) -> dict[str, Any]:
    """The fields of the run that hold its results."""
    if not run.matchups:
        return {"findings": ["No matchup with a usable retrieval meets this selection."]}
    selection = Selection(**run.selection)
    compares = any(frozen.rows(run.members_sha256, "other"))
    options: dict[str, Any] = {"series": members.series(run), "twins": members.twins(run)}
    options |= {"seed": run.seed, "fill": selection.fill}
    count = len(QUANTITIES) * (len(analysis.METHODS) + 1 + 2 * compares) + 2
    steps, files, results = iter(np.arange(count) / count), {}, {}

    def step(stage: str) -> Callable[..., None]:
        share = float(next(steps))
        report(share, stage)
        return lambda *counts: report(share, stage)

    def export(folder: str, quantity: str, name: str, *kinds: str) -> Path:
        path, tick = Path(folder, name), step(f"Pairs of {quantity.replace('_', ' ')}")
        sondeval.write_pairs(path, quantity, members.pairs(run, kinds, tick))
        with path.open("rb") as stream:
            files[f"{quantity}-{name}"] = storage.keep("arrays", File(stream))
        return path

    def analyse(path: Path, quantity: str, name: str, method: str, **more: Any) -> None:
        progress = step(f"Statistics of {quantity.replace('_', ' ')}: {name}")
        found = analysis.analyse_splits(
            path, method, selection.splits, progress=progress, **options, **more
        )
        results[quantity, name] = found[""]
        for split, result in found.items():
            files[file_name(f"{quantity}-{name}", split)] = arrays.save(result)

    with tempfile.TemporaryDirectory() as folder:
        for quantity in QUANTITIES:
            path = export(folder, quantity, "pairs", "member", "failure")
            for method in analysis.METHODS:
                analyse(path, quantity, method, method)
            if compares:
                other = export(folder, quantity, "other-pairs", "other")
                analyse(path, quantity, PRODUCTS, "layers", against=other)
    files[RADIANCE] = arrays.save(radiance_statistics(members.radiances(run, step("Radiances"))))
    if selection.product == "sondeval" and (budget := _error_budget(run, step("Error budget"))):
        files[f"water_vapour-{ERROR_BUDGET}"] = arrays.save(budget)
    flags = [
        {"quantity": quantity, "group": group, "since": iso_time(start), "message": message}
        for quantity in QUANTITIES
        for group, start, message in analysis.drift_flags(results[quantity, "drift"])
    ]
    findings = analysis.findings(results)
    if selection.other and not compares:
        findings.append("The other product has no usable retrieval at these matchups.")
    return {"files": files, "findings": findings, "drift_flags": flags}


def _error_budget(run: EnsembleRun, tick: Callable[[], None]) -> "Dataset | None":
    """Of a few scenes from across the run, each of which is retrieved again.

    They are accepted ones if there are any, since a retrieval under cloud is of the wrong air.
    """
    passed = [row["decision"] == "accept" for row in frozen.rows(run.members_sha256, "member")]
    among = np.flatnonzero(passed) if any(passed) else np.arange(len(passed))
    chosen = among[np.linspace(0, len(among) - 1, _SCENES_IN_A_BUDGET).round().astype(int)]
    budgets = []
    for number, row in enumerate(frozen.rows(run.members_sha256, "member")):
        if number in chosen and row.get("spectrum_sha256"):
            tick()
            site = Site(name=row["site_name"], **{one: row[f"site_{one}"] for one in SITE_SETUP})
            spectrum = arrays.load_spectrum(row["spectrum_sha256"])
            found = site_setup.retrieval(
                site, spectrum, arrays.load_sounding(row["sounding_sha256"])
            )
            budgets += [sondeval.error_budget(found)] if found.converged else []
    if not budgets:
        return None
    comment = (
        "What each assumed error would do to the retrieved humidity, as the mean of "
        f"{counted(len(budgets), 'scene')} of this run. It is calculated, and not measured. "
        "The calculation is linear, so an error of 100 % says only that the retrieval is spoilt. "
        "The manual's page on the error budget gives the size that is assumed of each source."
    )
    return budget_dataset(budgets).assign_attrs(comment=comment)
