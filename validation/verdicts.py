"""The one place that says which decision is in force, and which reference is a footprint's best.

The decision is the latest review of the matchup's present sounding and spectrum, and failing that
the assessment under the policy adopted last. A review outlasts a new policy, but not new data.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from collocations.models import Matchup, Recipe
from core.jobs.locks import exclusive
from validation import queue
from validation.models import NOT_TESTED, Assessment, Cause, Decision, Review, Verdict
from validation.models.assessment import INPUTS

_PREFERENCE = [Decision.ACCEPT, NOT_TESTED, Decision.REJECT, Decision.INCONCLUSIVE]


class StaleReview(Exception):
    """Something happened to the matchup after the reviewer looked at it."""


def _missing_reason(assessment: Assessment, decision: str, reason: str) -> str:
    """Why this review may not go without a reason; empty if it may, or has one."""
    verdict = Verdict.objects.filter(assessment=assessment).first()
    if reason.strip():
        return ""
    if verdict and verdict.review and decision != verdict.decision:
        return f"Say why you change the decision of {verdict.review.reviewer}."
    return "Say why you overrule the machine." * (decision != assessment.decision)


def check_current(assessment: Assessment, seen_review: int | None) -> None:
    """``seen_review`` is the review that was in force on the reviewer's screen."""
    verdict = Verdict.objects.filter(assessment=assessment).first()
    if verdict is None:
        raise StaleReview("A newer assessment has replaced this one; review that instead.")
    if verdict.review and verdict.review_id != seen_review:
        raise StaleReview(
            f"{verdict.review.reviewer} has reviewed this since you opened it, and the decision "
            f"is now {verdict.decision}. Read that review, then choose again if you still differ."
        )


def inputs_assessed(assessments: QuerySet[Assessment]) -> set[tuple[Any, ...]]:
    return set(assessments.values_list(*INPUTS))


def is_among(assessment: Assessment, inputs: set[tuple[Any, ...]]) -> bool:
    return tuple(map(assessment.serializable_value, INPUTS)) in inputs


def settle(matchups: Sequence[Matchup], new: Sequence[Assessment]) -> None:
    """With their ``new`` assessments, less any that another worker has just saved."""
    for assessment in new:
        assessment.margin = _margin(assessment)
    with _turn(*matchups):
        saved = inputs_assessed(Assessment.objects.filter(matchup__in=matchups))
        Assessment.objects.bulk_create(one for one in new if not is_among(one, saved))
        _settle(*matchups)


def record_review(
    assessment: Assessment, reviewer: User, decision: str, reason: str, seen_review: int | None
) -> Review:
    with _turn(assessment.matchup):
        check_current(assessment, seen_review)
        if why := _missing_reason(assessment, decision, reason):
            raise ValidationError({"reason": why})
        review = Review.objects.create(
            assessment=assessment, reviewer=reviewer, decision=decision, reason=reason
        )
        _settle(assessment.matchup)
    return review


def _turn(*matchups: Matchup) -> AbstractContextManager[None]:
    return exclusive(
        *(f"verdicts {one.footprint_id}" for one in matchups),
        *(f"queue {one.launch_id}" for one in matchups),
    )


def _settle(*subjects: Matchup) -> None:
    """Their own verdicts, and then which of each footprint's is the best."""
    rivals = Matchup.objects.filter(footprint__in={one.footprint_id for one in subjects})
    matchups = rivals.select_related("site", "verdict__assessment").in_bulk()
    verdicts = {pk: one.verdict for pk, one in matchups.items() if hasattr(one, "verdict")}
    before = {pk: _state(verdict) for pk, verdict in verdicts.items()}

    for matchup, assessment, review in _in_force([matchups[one.pk] for one in subjects]):
        # With new inputs and no assessment of them yet, the old verdict stands a moment longer.
        if assessment or not matchup.spectrum_sha256:
            verdict = verdicts.setdefault(matchup.pk, Verdict(matchup_id=matchup.pk))
            decision = (review or assessment).decision if assessment else NOT_TESTED
            if verdict.decision != decision:
                verdict.decided_at = timezone.now()
            verdict.decision, verdict.assessment, verdict.review = decision, assessment, review
            verdict.cause = _cause(decision, assessment)

    standing = [pk for pk in verdicts if not matchups[pk].withdrawn]
    standing.sort(key=lambda pk: _rank(matchups[pk], verdicts[pk]), reverse=True)
    best = {matchups[pk].footprint_id: pk for pk in standing}.values()
    for pk, verdict in verdicts.items():
        verdict.best = pk in best
    changed = [pk for pk, verdict in verdicts.items() if _state(verdict) != before.get(pk)]
    Verdict.objects.bulk_create(verdicts[pk] for pk in changed if pk not in before)
    for pk in before.keys() & changed:
        verdicts[pk].save()
    Matchup.objects.filter(pk__in=changed).update(changed_at=timezone.now())
    queue.refresh({one.launch_id for one in subjects})


def _in_force(
    matchups: Sequence[Matchup],
) -> Iterator[tuple[Matchup, Assessment | None, Review | None]]:
    """Each with the assessment and the review that count for its present inputs."""

    def pair(row: Matchup | Assessment, matchup_id: int) -> tuple[int, str, str]:
        return matchup_id, row.sounding_sha256, row.spectrum_sha256

    adopted = Assessment.objects.filter(matchup__in=matchups, policy__adopted_at__isnull=False)
    assessments = {
        (pair(one, one.matchup_id), one.setup): one
        for one in adopted.order_by("policy__adopted_at", "id")
    }
    given = Review.objects.filter(assessment__matchup__in=matchups).select_related("assessment")
    reviews = {pair(one.assessment, one.assessment.matchup_id): one for one in given.order_by("id")}
    for matchup in matchups:
        present = pair(matchup, matchup.pk)
        yield matchup, assessments.get((present, matchup.site.setup)), reviews.get(present)


def _cause(decision: str, assessment: Assessment | None) -> str:
    """A reviewer who turns down what the machine accepted gives words, and no cause."""
    if assessment is None or decision == Decision.ACCEPT:
        return ""
    return assessment.cause or Cause.UNEXPLAINED


def _state(verdict: Verdict) -> tuple[Any, ...]:
    return verdict.decision, verdict.assessment_id, verdict.review_id, verdict.best


def _margin(assessment: Assessment) -> float | None:
    """The logarithm of the larger ratio over its limit, unsigned; None where it did not decide."""
    ratios = [assessment.temperature_ratio or 0, assessment.humidity_ratio or 0]
    if not all(ratios) or assessment.cause == Cause.CLOUD:
        return None
    return abs(math.log(max(ratios) / assessment.threshold))


def _rank(matchup: Matchup, verdict: Verdict) -> tuple[Any, ...]:
    assessment = verdict.assessment
    ratios = (assessment.temperature_ratio, assessment.humidity_ratio) if assessment else ()
    return rank(verdict.decision, matchup.recipe, ratios, matchup.time_offset_s, matchup.pk)


def rank(
    decision: str,
    recipe: str,
    ratios: Iterable[float | None],
    time_offset_s: float,
    matchup_id: int,
) -> tuple[Any, ...]:
    """By decision; then a sonde before a model; then the smaller ratio, or the richer recipe."""
    return (
        _PREFERENCE.index(decision),
        recipe == Recipe.MODEL,
        max(filter(None, ratios), default=math.inf),
        Recipe.values.index(recipe),
        abs(time_offset_s),
        matchup_id,
    )
