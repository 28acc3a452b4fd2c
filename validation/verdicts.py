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
from validation.models.assessment import INPUTS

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
    assessment.margin = _margin(assessment)
    same = {name: getattr(assessment, name) for name in INPUTS}
    with _turn(assessment.matchup):
        if not Assessment.objects.filter(**same).exists():
            assessment.save()
        _settle(assessment.matchup)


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
        _settle(assessment.matchup)
    return review


def settle(matchup: Matchup) -> None:
    with _turn(matchup):
        _settle(matchup)


def _turn(matchup: Matchup) -> AbstractContextManager[None]:
    return exclusive(f"verdicts {matchup.footprint_id}")


def _settle(subject: Matchup) -> None:
    """Its own verdict, and then which of its footprint's is the best."""
    rivals = Matchup.objects.filter(footprint=subject.footprint_id)
    matchups = rivals.select_related("site", "verdict__assessment").in_bulk()
    verdicts = {pk: one.verdict for pk, one in matchups.items() if hasattr(one, "verdict")}
    before = {pk: _state(verdict) for pk, verdict in verdicts.items()}

    matchup = matchups[subject.pk]
    present = Assessment.objects.filter(**inputs_of(matchup))
    adopted = present.filter(setup=matchup.site.setup, policy__adopted_at__isnull=False)
    assessment = adopted.order_by("policy__adopted_at", "id").last()
    # With new inputs and no assessment of them yet, the old verdict stands a moment longer.
    if assessment or not matchup.spectrum_sha256:
        # Only a matchup that had a verdict can have been reviewed.
        review = (
            Review.objects.filter(assessment__in=present).last() if matchup.pk in before else None
        )
        verdict = verdicts.setdefault(matchup.pk, Verdict(matchup_id=matchup.pk))
        decision = (review or assessment).decision if assessment else NOT_TESTED
        if verdict.decision != decision:
            verdict.decided_at = timezone.now()
        verdict.decision, verdict.assessment, verdict.review = decision, assessment, review

    standing = [pk for pk in verdicts if not matchups[pk].withdrawn]
    best = min(standing, key=lambda pk: _rank(matchups[pk], verdicts[pk]), default=None)
    for pk, verdict in verdicts.items():
        verdict.best = pk == best
        if _state(verdict) != before.get(pk):
            verdict.save(force_insert=pk not in before)
            Matchup.objects.filter(pk=pk).update(changed_at=timezone.now())


def _state(verdict: Verdict) -> tuple[Any, ...]:
    return verdict.decision, verdict.assessment_id, verdict.review_id, verdict.best


def _margin(assessment: Assessment) -> float | None:
    """The logarithm of the larger ratio over its limit, unsigned; None where it did not decide."""
    ratios = [assessment.temperature_ratio or 0, assessment.humidity_ratio or 0]
    if not all(ratios) or any(reason["code"] == "cloud" for reason in assessment.reasons):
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
