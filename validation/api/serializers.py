from typing import Any

from rest_framework import serializers

from collocations.models import Matchup
from core.rest.fields import Row, Words
from validation.models import DECISIONS_IN_FORCE, Assessment, Cause, Decision, Policy, Review


class PolicySerializer(serializers.ModelSerializer):
    class Meta:
        model = Policy
        fields = ["id", "version", "settings", "note", "created_at", "adopted_at"]


class ReasonSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class CauseField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(Cause.choices, allow_null=True, help_text="Null if accepted.", **options)

    def to_representation(self, value: Any) -> Any:
        return value or None


class AssessmentSerializer(serializers.ModelSerializer):
    cause = CauseField()
    reasons = ReasonSerializer(many=True)
    warnings = Words()

    class Meta:
        model = Assessment
        fields = [
            "id",
            "matchup",
            "policy",
            "decision",
            "cause",
            "reasons",
            "warnings",
            "temperature_ratio",
            "humidity_ratio",
            "threshold",
            "skin_temperature_k",
            "channels_used",
            "bands",
            "diagnostics",
            "simulated",
            "sounding_sha256",
            "spectrum_sha256",
            "coefficients_sha256",
            "setup",
            "program_version",
            "created_at",
        ]


class ReviewSerializer(serializers.ModelSerializer):
    reviewer = serializers.CharField(source="reviewer.username")
    overrules = serializers.BooleanField()

    class Meta:
        model = Review
        fields = ["id", "assessment", "reviewer", "decision", "overrules", "reason", "created_at"]


class NewReviewSerializer(serializers.Serializer):
    assessment = Row(queryset=Assessment.objects.all())
    decision = serializers.ChoiceField(Decision.choices)
    reason = serializers.CharField(
        default="",
        allow_blank=True,
        help_text="Needed to differ from the machine or the decision in force.",
    )
    seen_review = serializers.IntegerField(
        default=None, allow_null=True, help_text="The review in force that this one replaces."
    )


class MatchupSerializer(serializers.ModelSerializer):
    """``decision`` is the one in force; it is null until the matchup has been assessed."""

    decision = serializers.ChoiceField(
        DECISIONS_IN_FORCE, source="verdict.decision", allow_null=True
    )
    cause = CauseField(source="verdict.cause")
    assessment = AssessmentSerializer(source="verdict.assessment", allow_null=True)
    review = ReviewSerializer(source="verdict.review", allow_null=True)
    site_name = serializers.CharField(source="site.name")
    best = serializers.BooleanField(source="verdict.best", allow_null=True)

    class Meta:
        model = Matchup
        fields = [
            "id",
            "site",
            "site_name",
            "launch",
            "footprint",
            "recipe",
            "reference",
            "best",
            "withdrawn",
            "instrument",
            "platform",
            "time",
            "latitude",
            "longitude",
            "distance_km",
            "time_offset_s",
            "simulated",
            "decision",
            "cause",
            "assessment",
            "review",
            "changed_at",
        ]
