"""The trials as error rates."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from sondeval.adequacy.result import Decision
from sondeval.simulation.study.cases import CLIMATES
from sondeval.simulation.study.trials import Trial

_Z = 1.96
_STEEP = 40.0  # degrees
_PERCENTILES = (50, 90, 95, 98, 99)


def rejection_rate(trials: Sequence[Trial]) -> dict[str, Any]:
    """Among the trials that were decided, with Wilson's (1927) 95 % interval."""
    counts = Counter(trial.decision for trial in trials)
    rejected = counts[Decision.REJECT]
    rate = interval = None
    if decided := rejected + counts[Decision.ACCEPT]:
        rate = rejected / decided
        reach = _Z * np.sqrt(decided * rate * (1 - rate) + _Z**2 / 4)
        interval = [float((rejected + _Z**2 / 2 + r) / (decided + _Z**2)) for r in (-reach, reach)]
    return {
        "decided": decided,
        "rejected": rejected,
        "inconclusive": counts[Decision.INCONCLUSIVE],
        "rate": rate,
        "interval": interval,
    }


def summarise(trials: Sequence[Trial]) -> dict[str, Any]:
    sound = [trial for trial in trials if trial.kind == "sound"]
    groups = {"all": sound} | {
        climate: [trial for trial in sound if trial.climate == climate] for climate in CLIMATES
    }
    groups[f"zenith over {_STEEP:g}"] = [trial for trial in sound if trial.zenith_angle > _STEEP]
    ratios = [trial.ratio for trial in sound if trial.ratio is not None]
    cells = defaultdict(list)
    for trial in trials:
        if trial.kind != "sound":
            cells[trial.kind, trial.size, trial.height].append(trial)
    return {
        "simulated": True,
        "cases": len(sound),
        "assessments": len(trials),
        "false_rejects": {name: rejection_rate(group) for name, group in groups.items()},
        "sound_reasons": dict(Counter(trial.reason for trial in sound)),
        "sound_ratio_percentiles": {
            str(share): float(np.percentile(ratios, share)) if ratios else None
            for share in _PERCENTILES
        },
        "detection": [
            {"fault": kind, "size": size, "height": height} | rejection_rate(cell)
            for (kind, size, height), cell in sorted(cells.items())
        ],
    }
