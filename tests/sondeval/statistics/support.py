from datetime import UTC, datetime, timedelta

import numpy as np

from benchmarks.accuracy import coverage, weathers
from sondeval import View
from sondeval.simulation.ensembles import append
from sondeval.statistics.pairs.writing import Member

NOON = datetime(2024, 7, 1, 12, tzinfo=UTC)


def changed(path, model, launches, change=None, without=(), seed=0):
    """A simulated file after ``change`` has edited its arrays in place."""
    block = model.block(np.arange(launches), np.random.default_rng(seed))
    arrays = {name: np.array(values) for name, (_, values) in block.items()}
    if change:
        change(arrays)
    axes = {name: block[name][0] if name in block else ("matchup",) for name in arrays}
    kept = {name: (axes[name], values) for name, values in arrays.items() if name not in without}
    return append(path, model.quantity, kept)


def known(path, weather, method, launches, seed=0):
    """A method's result for all pairs in one of the benchmark's weathers, and its truths."""
    trial = coverage.in_weather(weathers.simulated(weathers.SIMULATED[weather]), method)
    result, truths = trial(path, launches, seed)
    return result.sel(selection="all"), truths


def member(number, reference, retrieved, **changes):
    facts = {
        "matchup": number,
        "launch": number,
        "site": "Sodankylä $x^$",
        "view": View(NOON + timedelta(days=number), 67.0, 26.0, 10.0),
        "platform": "Metop-B",
        "sonde_type": "RS41",
        "recipe": "as measured",
        "decision": "accept",
        "distance_km": 10.0,
        "time_offset_s": 600.0,
        "simulated": True,
    }
    return Member(**facts | changes, reference=reference, retrieved=retrieved)
