"""What the OpenAPI schema cannot tell from the views alone."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema

from core.rest.errors import ErrorSerializer

_ERRORS = {
    "400": "A parameter is wrong.",
    "401": "There is no valid token.",
    "403": "This user or token may not do that.",
    "404": "There is no such row, page or format.",
    "406": "No accepted format is offered.",
    "429": "Too many requests; see Retry-After.",
}
_WRITING_ERRORS = {
    "409": "The row is not in a state that allows this.",
    "413": "The request is too large.",
    "415": "The body's format is not understood.",
}


class Schema(AutoSchema):
    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        responses = super()._get_response_bodies(direction)
        for response in responses.values():
            for media_type, content in response.get("content", {}).items():
                if media_type != "application/json":
                    content["schema"] = {"type": "string", "format": "binary"}
        error = self.resolve_serializer(ErrorSerializer(), direction).ref
        for code, meaning in (_ERRORS | ({} if self.method == "GET" else _WRITING_ERRORS)).items():
            responses[code] = {
                "description": meaning,
                "content": {"application/json": {"schema": error}},
            }
        return responses


class _Token(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "core.accounts.authentication.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def downloads(*media_types: str) -> Any:
    """For an action that gives a stored file."""
    return extend_schema(responses={(200, one): OpenApiTypes.BINARY for one in media_types})
