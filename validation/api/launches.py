"""Launches, with the answer that their verdicts give."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from collocations.api import serializers as plain
from collocations.api import views
from collocations.models import Launch
from validation.answers import answers


class AnswerSerializer(serializers.Serializer):
    code = serializers.CharField(
        help_text="sound, reference, unexplained, cloud, coverage or untested."
    )
    message = serializers.CharField()
    advice = serializers.CharField(allow_blank=True)


class LaunchSerializer(plain.LaunchSerializer):
    answer = serializers.SerializerMethodField(help_text="Null until a matchup is assessed.")

    class Meta(plain.LaunchSerializer.Meta):
        fields = [*plain.LaunchSerializer.Meta.fields, "answer"]

    @extend_schema_field(AnswerSerializer(allow_null=True))
    def get_answer(self, launch: Launch) -> dict[str, str] | None:
        context: Any = self.context
        if "answers" not in context:  # once for a whole page
            context["answers"] = answers(self.parent.instance if self.parent else [launch])  # type: ignore[arg-type]
        found = context["answers"].get(launch.pk)
        return found._asdict() if found else None


class LaunchViewSet(views.LaunchViewSet):
    """One sonde's flight, or a model's profile."""

    serializer_class = LaunchSerializer
