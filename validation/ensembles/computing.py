"""Hand a run's frozen members to the library, and store what comes back."""

import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from django.core.files import File

from collocations import arrays, storage
from sondeval import Sounding, View
from sondeval.statistics import analysis
from sondeval.statistics.methods import radiances
from sondeval.statistics.pairs import writing as pairs
from sondeval.text import iso_time
from validation.ensembles import frozen
from validation.models import EnsembleRun

QUANTITIES = ("temperature", "water_vapour")

#: Called with the share that is done and what is going on. It raises if the run was cancelled.
Reporter = Callable[[float, str], None]

_LEVELS_IN_A_SERIES = 400


def compute(run: EnsembleRun, report: Reporter) -> dict[str, Any]:
    """The fields of the run that hold its results."""
    if not run.matchups:
        return {"findings": ["No matchup with a usable retrieval meets this selection."]}
    series = [
        _thinned(arrays.load_sounding(one)) for one in frozen.rows(run.members_sha256, "flight")
    ]
    twins = [
        tuple(map(arrays.load_sounding, pair)) for pair in frozen.rows(run.members_sha256, "twins")
    ]
    steps = iter(
        np.linspace(0, 1, len(QUANTITIES) * (len(analysis.METHODS) + 1) + 1, endpoint=False)
    )
    files, results = {}, {}

    def step(stage: str) -> Callable[..., None]:
        share = float(next(steps))
        report(share, stage)
        return lambda *counts: report(share, stage)

    with tempfile.TemporaryDirectory() as folder:
        for quantity in QUANTITIES:
            path, name = Path(folder, quantity), quantity.replace("_", " ")
            pairs.write_pairs(path, quantity, _members(run, step(f"Pairs of {name}")))
            with path.open("rb") as stream:
                files[f"{quantity}-pairs"] = storage.keep("arrays", File(stream))
            for method in analysis.METHODS:
                progress = step(f"Statistics of {name}: {method}")
                results[quantity, method] = analysis.analyse(
                    path, method, series=series, twins=twins, seed=run.seed, progress=progress
                )
                files[f"{quantity}-{method}"] = arrays.save(results[quantity, method])
    files["radiance"] = arrays.save(
        radiances.radiance_statistics(_evidence(run, step("Radiances")))
    )
    flags = [
        {"quantity": quantity, "group": group, "since": iso_time(start), "message": message}
        for quantity in QUANTITIES
        for group, start, message in analysis.drift_flags(results[quantity, "drift"])
    ]
    return {"files": files, "findings": analysis.findings(results), "drift_flags": flags}


def _thinned(flight: Sounding) -> Sounding:
    """Years of 1-second flights would not fit in memory. The lowest level stays."""
    every = -(-len(flight.pressure) // _LEVELS_IN_A_SERIES)
    return flight.select(np.arange(len(flight.pressure) - 1, -1, -every)[::-1])


def _members(run: EnsembleRun, tick: Callable[[], None]) -> Iterator[pairs.Member]:
    load_sounding = lru_cache(maxsize=64)(arrays.load_sounding)
    for row in frozen.rows(run.members_sha256, "member"):
        tick()
        zenith = row["satellite_zenith_angle"]
        view = View(
            datetime.fromisoformat(row["time"]),
            row["latitude"],
            row["longitude"],
            np.nan if zenith is None else zenith,
            row["solar_zenith_angle"],
        )
        same = (
            "launch",
            "platform",
            "sonde_type",
            "recipe",
            "decision",
            "distance_km",
            "time_offset_s",
        )
        yield pairs.Member(
            matchup=row["id"],
            site=row["site_name"],
            view=view,
            simulated=run.simulated,
            reference=load_sounding(row["sounding_sha256"]),
            retrieved=arrays.load_retrieved(row["profile_sha256"]),
            **{name: row[name] for name in same},
        )


def _evidence(run: EnsembleRun, tick: Callable[[], None]) -> Iterator[Any]:
    for row in frozen.rows(run.members_sha256, "member"):
        tick()
        if row["evidence_sha256"]:
            evidence = arrays.load(row["evidence_sha256"])
            yield evidence, row["launch"], row["site_name"], row["sonde_type"], row["decision"]
