from rest_framework import serializers

from collocations.models import Matchup
from validation.models import DECISIONS_IN_FORCE, Assessment, Policy, Review


class PolicySerializer(serializers.ModelSerializer):
    class Meta:
        model = Policy
        fields = ["id", "version", "settings", "note", "created_at"]


class AssessmentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Assessment
        fields = [
            "id",
            "matchup",
            "policy",
            "decision",
            "reasons",
            "warnings",
            "temperature_ratio",
            "humidity_ratio",
            "threshold",
            "skin_temperature_k",
            "channels_used",
            "bands",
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

    class Meta:
        model = Review
        fields = ["id", "assessment", "reviewer", "decision", "overrules", "reason", "created_at"]


class MatchupSerializer(serializers.ModelSerializer):
    """``decision`` is the one in force; it is null until the matchup has been assessed."""

    decision = serializers.ChoiceField(
        DECISIONS_IN_FORCE, source="verdict.decision", allow_null=True
    )
    assessment = AssessmentSerializer(source="verdict.assessment", allow_null=True)
    review = ReviewSerializer(source="verdict.review", allow_null=True)
    best = serializers.BooleanField(source="verdict.best", allow_null=True)
    platform = serializers.CharField(source="footprint.granule.platform")

    class Meta:
        model = Matchup
        fields = [
            "id",
            "site",
            "launch",
            "footprint",
            "recipe",
            "reference",
            "best",
            "withdrawn",
            "platform",
            "time",
            "distance_km",
            "time_offset_s",
            "simulated",
            "decision",
            "assessment",
            "review",
        ]
