"""The one place that says which decision is in force, and which reference is a footprint's best.

The decision is the latest review of the matchup's present sounding and spectrum, and failing that
the assessment under the policy adopted last. A review outlasts a new policy, but not new data.
"""

import math
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from collocations.models import Matchup, Recipe
from jobs.locks import exclusive
from validation.models import NOT_TESTED, Assessment, Decision, Review, Verdict

_PREFERENCE = [Decision.ACCEPT, NOT_TESTED, Decision.REJECT, Decision.INCONCLUSIVE]


class StaleReview(Exception):
    """Something happened to the matchup after the reviewer looked at it."""


def inputs_of(matchup: Matchup) -> dict[str, Any]:
    return {
        "matchup": matchup,
        "sounding_sha256": matchup.sounding_sha256,
        "spectrum_sha256": matchup.spectrum_sha256,
    }


def record_assessment(assessment: Assessment) -> None:
    """Save it, unless another worker has just saved the same."""
    same = ("sounding_sha256", "spectrum_sha256", "coefficients_sha256", "setup", "policy")
    matchup = assessment.matchup
    with _turn(matchup):
        if not matchup.assessments.filter(**{name: getattr(assessment, name) for name in same}):
            assessment.margin = _margin(assessment)
            assessment.save()
        settle(matchup)


def record_review(
    assessment: Assessment, reviewer: User, decision: str, reason: str, seen_review: int | None
) -> Review:
    """``seen_review`` is the review that was in force on the reviewer's screen."""
    with _turn(assessment.matchup):
        verdict = Verdict.objects.filter(assessment=assessment).first()
        if verdict is None:
            raise StaleReview("A newer assessment has replaced this one; review that instead.")
        if verdict.review and verdict.review_id != seen_review:
            raise StaleReview(
                f"{verdict.review.reviewer} has reviewed this since you opened it. "
                "Read that review, then save again if you still differ."
            )
        review = Review.objects.create(
            assessment=assessment, reviewer=reviewer, decision=decision, reason=reason
        )
        settle(assessment.matchup)
    return review


def settle(matchup: Matchup) -> None:
    with _turn(matchup):
        matchup = Matchup.objects.select_related("site").get(pk=matchup.pk)
        present = Assessment.objects.filter(**inputs_of(matchup))
        adopted = present.filter(setup=matchup.site.setup).exclude(policy__adopted_at=None)
        assessment = adopted.order_by("policy__adopted_at", "id").last()
        review = Review.objects.filter(assessment__in=present).last()
        # With new inputs and no assessment of them yet, the old verdict stands a moment longer.
        if assessment or not matchup.spectrum_sha256:
            _put_in_force(matchup, assessment, review)
        _mark_best(matchup.footprint_id)


def _turn(matchup: Matchup) -> AbstractContextManager[None]:
    return exclusive(f"verdicts {matchup.footprint_id}")


def _put_in_force(matchup: Matchup, assessment: Assessment | None, review: Review | None) -> None:
    decision = (review or assessment).decision if assessment else NOT_TESTED
    verdict = Verdict.objects.filter(matchup=matchup).first() or Verdict(matchup=matchup)
    state = (decision, assessment and assessment.pk, review and review.pk)
    if (verdict.decision, verdict.assessment_id, verdict.review_id) != state:
        if verdict.decision != decision:
            verdict.decided_at = timezone.now()
        verdict.decision, verdict.assessment, verdict.review = decision, assessment, review
        _save(verdict)


def _save(verdict: Verdict) -> None:
    verdict.save()
    Matchup.objects.filter(pk=verdict.pk).update(changed_at=timezone.now())


def _mark_best(footprint_id: int) -> None:
    verdicts = Verdict.objects.filter(matchup__footprint=footprint_id)
    rivals = list(verdicts.select_related("matchup", "assessment"))
    best = min((one for one in rivals if not one.matchup.withdrawn), key=_rank, default=None)
    for verdict in rivals:
        if verdict.best != (verdict is best):
            verdict.best = verdict is best
            _save(verdict)


def _margin(assessment: Assessment) -> float | None:
    """The logarithm of the larger ratio over its limit, unsigned; None where it did not decide."""
    ratios = [assessment.temperature_ratio or 0, assessment.humidity_ratio or 0]
    if not all(ratios) or any(reason["code"] == "cloud" for reason in assessment.reasons):
        return None
    return abs(math.log(max(ratios) / assessment.threshold))


def _rank(verdict: Verdict) -> tuple[Any, ...]:
    matchup, assessment = verdict.matchup, verdict.assessment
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
