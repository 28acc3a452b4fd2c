"""One sentence for a launch, from the verdicts of all its footprints."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import sondeval
from collocations.models import Launch, Recipe
from sondeval.adequacy import launch as science
from validation.advice import TROUBLES, main_trouble
from validation.models import NOT_TESTED, Cause, Decision, Verdict

#: The sonde is judged as it measured. Its corrections stand in only where a site skips that.
_OWN_FIRST = [Recipe.AS_MEASURED, Recipe.MODEL, Recipe.VOMEL, Recipe.IN_SITU, Recipe.BEST_ESTIMATE]


class Answer(NamedTuple):
    """The library's code and message, and what the station can check."""

    code: str
    message: str
    advice: str


class _Row(NamedTuple):
    launch: int
    footprint: int
    recipe: Recipe
    decision: str
    cause: str
    reasons: list[dict[str, str]]


def answers(launches: Iterable[Launch]) -> dict[int, Answer]:
    """By the launch's identifier, in one query. A launch with no assessed matchup has none."""
    verdicts = Verdict.objects.filter(matchup__launch__in=list(launches), matchup__withdrawn=False)
    fields = [f"matchup__{name}" for name in _Row._fields[:3]]
    rows: dict[int, list[_Row]] = defaultdict(list)
    values: Any = verdicts.exclude(decision=NOT_TESTED).values_list(
        *fields, "decision", "cause", "assessment__reasons"
    )
    for row in map(_Row._make, values.order_by("pk")):
        rows[row.launch].append(row)
    return {pk: _answer(theirs) for pk, theirs in rows.items()}


def _answer(rows: list[_Row]) -> Answer:
    by_preference = sorted(rows, key=lambda row: _OWN_FIRST.index(row.recipe), reverse=True)
    own = list({row.footprint: row for row in by_preference}.values())
    subject = "model" if own[0].recipe == Recipe.MODEL else "sonde"
    found = science.answer(list(map(_outcome, own)), subject)
    advice = ""
    if found.finding and subject == "sonde":
        advice = TROUBLES[found.finding].advice
        if mended := next((row for row in rows if row.decision == Decision.ACCEPT), None):
            advice += f" The reference “{Recipe(mended.recipe).label}” is accepted."
    elif found.code in (Cause.COVERAGE, Cause.UNEXPLAINED):
        reasons = next((row.reasons for row in own if row.cause == found.code), [])
        advice = main_trouble(Decision.REJECT, reasons).advice
    return Answer(str(found.code), found.message, advice)


def _outcome(row: _Row) -> science.Outcome:
    codes = (reason["code"] for reason in row.reasons if row.cause == Cause.REFERENCE)
    finding = next((code for code in codes if code.startswith("reference_")), "")
    return science.Outcome(sondeval.Cause(row.cause) if row.cause else None, finding)
