"""The one shape of every error: ``{"error": {"status", "code", "message", "fields"}}``."""

from typing import Any

from django.core import exceptions as django
from django.http import Http404, HttpResponse, JsonResponse
from rest_framework import exceptions, serializers
from rest_framework.views import exception_handler


class Conflict(exceptions.APIException):
    status_code = 409
    default_code = "conflict"


class ErrorDetailSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:  # as an attribute, ``fields`` would hide the base's
        return {
            "status": serializers.IntegerField(),
            "code": serializers.CharField(help_text="For programs."),
            "message": serializers.CharField(help_text="For people."),
            "fields": serializers.DictField(
                child=serializers.ListField(child=serializers.CharField()),
                help_text="What is wrong with each parameter.",
            ),
        }


class ErrorSerializer(serializers.Serializer):
    error = ErrorDetailSerializer()


def error_response(
    status: int, code: str, message: str, fields: dict[str, list[str]] | None = None
) -> JsonResponse:
    error = {"status": status, "code": code, "message": message, "fields": fields or {}}
    return JsonResponse({"error": error}, status=status)


def handle_exception(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    """In JSON, whichever format was asked for."""
    if isinstance(error, Http404):
        error = exceptions.NotFound()
    elif isinstance(error, django.PermissionDenied):
        error = exceptions.PermissionDenied(str(error) or None)
    elif isinstance(error, django.ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    if (usual := exception_handler(error, context)) is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        fields = {
            name: list(map(str, faults))
            for name, faults in serializers.as_serializer_error(error).items()
        }
        message = " ".join(f"{name}: {' '.join(faults)}" for name, faults in fields.items())
        response = error_response(usual.status_code, "invalid", message, fields)
    else:
        detail = usual.data["detail"]
        response = error_response(usual.status_code, detail.code, str(detail))
    for header in ("WWW-Authenticate", "Retry-After"):
        if header in usual:
            response[header] = usual[header]
    return response
