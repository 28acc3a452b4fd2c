"""Serializer fields that several resources share."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.reverse import reverse


class Words(serializers.ListField):
    child = serializers.CharField()


class Row(serializers.PrimaryKeyRelatedField):
    """A row's identifier in a request. Django alone would take 1.5 for 1."""

    def __init__(self, **options: Any) -> None:
        number = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
        super().__init__(pk_field=number, **options)


@extend_schema_field({"type": "object", "additionalProperties": {"type": "string"}})
class Files(serializers.Field):
    """The addresses of a row's ``files``, by name."""

    def __init__(self, route: str) -> None:
        super().__init__(source="*", read_only=True)
        self._route = route

    def to_representation(self, value: Any) -> dict[str, str]:
        request = self.context["request"]
        return {
            name: request.build_absolute_uri(reverse(self._route, [value.pk, name]))
            for name in sorted(value.files)
        }
