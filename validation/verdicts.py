"""The one place that says which decision is in force.

It is the latest review of the matchup's present sounding and spectrum, and failing that the
assessment under the newest policy. So a review outlasts a new policy, but not corrected data.
"""

from django.contrib.auth.models import User

from jobs.locks import exclusive
from validation.models import Assessment, Review, Verdict


class StaleReview(Exception):
    """Something happened to the matchup after the reviewer looked at it."""


def record_assessment(assessment: Assessment) -> None:
    """Save it, unless another worker has just saved the same."""
    same = ("matchup", "policy", "sounding_sha256", "spectrum_sha256", "coefficients_sha256")
    with exclusive(f"verdict {assessment.matchup_id}"):
        if not Assessment.objects.filter(**{name: getattr(assessment, name) for name in same}):
            assessment.save()
        _settle(assessment.matchup_id)


def record_review(
    assessment: Assessment, reviewer: User, decision: str, reason: str, seen_review: int | None
) -> Review:
    """``seen_review`` is the review that was in force on the reviewer's screen."""
    with exclusive(f"verdict {assessment.matchup_id}"):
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
        _settle(assessment.matchup_id)
    return review


def _settle(matchup_id: int) -> None:
    assessment = Assessment.objects.filter(matchup_id=matchup_id).latest("policy__version", "id")
    review = Review.objects.filter(
        assessment__matchup_id=matchup_id,
        assessment__sounding_sha256=assessment.sounding_sha256,
        assessment__spectrum_sha256=assessment.spectrum_sha256,
    ).last()
    state = {
        "assessment": assessment,
        "review": review,
        "decision": (review or assessment).decision,
    }
    if not Verdict.objects.filter(matchup_id=matchup_id, **state).exists():
        Verdict.objects.update_or_create(matchup_id=matchup_id, defaults=state)
