"""The one place that says which decision is in force, and which reference is a footprint's best.

The decision is the latest review of the matchup's present sounding and spectrum, and failing that
the assessment under the newest policy. So a review outlasts a new policy, but not corrected data.
"""

from contextlib import AbstractContextManager
from typing import Any

from django.contrib.auth.models import User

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
            assessment.save()
        settle(matchup)


def record_review(
    assessment: Assessment, reviewer: User, decision: str, reason: str, seen_review: int | None
) -> Review:
    """``seen_review`` is the review that was in force on the reviewer's screen."""
    with _turn(assessment.matchup):
        verdict = Verdict.objects.get(matchup_id=assessment.matchup_id)
        if verdict.assessment_id != assessment.pk:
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
        assessment = (
            present.filter(setup=matchup.site.setup).order_by("policy__version", "id").last()
        )
        review = Review.objects.filter(assessment__in=present).last()
        # With new inputs and no assessment of them yet, the old verdict stands a moment longer.
        if assessment or not matchup.spectrum_sha256:
            decision = (review or assessment).decision if assessment else NOT_TESTED
            state = {"assessment": assessment, "review": review, "decision": decision}
            if not Verdict.objects.filter(matchup=matchup, **state).exists():
                Verdict.objects.update_or_create(matchup=matchup, defaults=state)
        _mark_best(matchup.footprint_id)


def _turn(matchup: Matchup) -> AbstractContextManager[None]:
    return exclusive(f"verdicts {matchup.footprint_id}")


def _mark_best(footprint_id: int) -> None:
    verdicts = Verdict.objects.filter(matchup__footprint=footprint_id)
    rivals = list(verdicts.select_related("matchup", "assessment"))
    best = min((one for one in rivals if not one.matchup.withdrawn), key=_rank, default=None)
    for verdict in rivals:
        if verdict.best != (verdict is best):
            verdict.best = verdict is best
            verdict.save()


def _rank(verdict: Verdict) -> tuple[Any, ...]:
    """By decision; then a sonde before a model; then the smaller ratio, or the richer recipe."""
    matchup, assessment = verdict.matchup, verdict.assessment
    ratios = (assessment.temperature_ratio, assessment.humidity_ratio) if assessment else ()
    return (
        _PREFERENCE.index(verdict.decision),
        matchup.recipe == Recipe.MODEL,
        max(filter(None, ratios), default=float("inf")),
        Recipe.values.index(matchup.recipe),
        abs(matchup.time_offset_s),
        matchup.pk,
    )
