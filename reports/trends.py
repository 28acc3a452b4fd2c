"""Decisions over time, as figures."""

from datetime import timedelta

import numpy as np
from django.db.models import Max, Min, QuerySet

from collocations.models import Matchup
from reports import summaries
from sondeval.figures.decisions import over_time
from sondeval.figures.panel import Panel


def trend_panels(matchups: QuerySet[Matchup]) -> list[Panel]:
    """None unless there are two steps to compare."""
    first, last = matchups.aggregate(Min("time"), Max("time")).values()
    step, tallies = summaries.over_time(matchups, last - first if first else timedelta())
    if len(tallies) < 2:
        return []
    counts = np.array(
        [
            [one.accept, one.reference, one.unexplained, one.cloud + one.inconclusive]
            for one in tallies.values()
        ]
    )
    return over_time(step, list(tallies), *counts.T)
