"""Which assessments wait for a review, and which of them are doubtful."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.db.models import F

from validation.models import Cause, Decision, Doubt, QueueEntry, Verdict

#: Every doubtful case has a place below this, and no other has.
DOUBTFUL_BELOW = 100.0
_NEAR_LIMIT = math.log(1.1)
_NO_MARGIN = 50.0
_ONE_OVERPASS = timedelta(minutes=10)
_OPPOSITE = {Decision.ACCEPT: Decision.REJECT, Decision.REJECT: Decision.ACCEPT}

_Row = dict[str, Any]


def refresh(launch_ids: Collection[int]) -> None:
    """For whole launches, since each footprint's decision bears on its neighbours' doubts."""
    standing = Verdict.objects.filter(
        matchup__launch__in=launch_ids, matchup__withdrawn=False, assessment__isnull=False
    )
    rows = standing.order_by("matchup__time").values(
        *("assessment", "review", "decision", "cause"),
        **{name: F(f"matchup__{name}") for name in ("launch", "recipe", "time")},
        margin=F("assessment__margin"),
    )
    wanted = {}
    for neighbours in _by_overpass(list(rows)):
        votes = Counter(row["decision"] for row in neighbours if row["cause"] != Cause.CLOUD)
        for row in (row for row in neighbours if not row["review"]):
            doubts = _doubts(row, votes)
            margin = _NO_MARGIN if row["margin"] is None else min(row["margin"], _NO_MARGIN)
            wanted[row["assessment"]] = " ".join(doubts), margin + DOUBTFUL_BELOW * (not doubts)
    entries = QueueEntry.objects.filter(assessment__matchup__launch__in=launch_ids)
    present = {pk: tuple(facts) for pk, *facts in entries.values_list("pk", "doubts", "place")}
    if outdated := [pk for pk, facts in present.items() if wanted.get(pk) != facts]:
        QueueEntry.objects.filter(pk__in=outdated).delete()
    QueueEntry.objects.bulk_create(
        QueueEntry(assessment_id=pk, doubts=facts[0], place=facts[1])
        for pk, facts in wanted.items()
        if present.get(pk) != facts
    )


def _by_overpass(rows: list[_Row]) -> list[list[_Row]]:
    """Neighbours test the same reference on the same pass."""
    passes: dict[tuple[int, str], list[list[_Row]]] = defaultdict(list)
    for row in rows:
        own = passes[row["launch"], row["recipe"]]
        if not own or row["time"] - own[-1][0]["time"] > _ONE_OVERPASS:
            own.append([])
        own[-1].append(row)
    return [group for own in passes.values() for group in own]


def _doubts(row: _Row, votes: Counter[str]) -> list[str]:
    """Cloud differs from one footprint to the next, so it puts no one at odds."""
    opposite = _OPPOSITE.get(row["decision"]) if row["cause"] != Cause.CLOUD else None
    tests = {
        Doubt.NEAR_LIMIT: row["margin"] is not None and row["margin"] < _NEAR_LIMIT,
        Doubt.UNEXPLAINED: row["cause"] == Cause.UNEXPLAINED,
        Doubt.AT_ODDS: opposite and votes[opposite] > votes[row["decision"]],
    }
    return [doubt for doubt, holds in tests.items() if holds]
