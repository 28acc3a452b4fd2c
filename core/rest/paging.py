"""How lists are paged."""

from typing import Any

from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request


class ByIdentifier(CursorPagination):
    """Oldest first, so that rows which arrive meanwhile never shift a page."""

    ordering = "id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        """The identifiers come first, from an index; with its joins the search would read rows."""
        chosen: Any = super().paginate_queryset(queryset.values("id"), request, view) or []
        rows = view.get_queryset().filter(pk__in=[one["id"] for one in chosen])
        return list(rows.order_by("id"))

    def get_page_size(self, request: Request) -> int:
        asked = request.query_params.get("page_size") or str(self.page_size)
        if not (asked.isdecimal() and 1 <= float(asked) <= self.max_page_size):
            raise ValidationError({"page_size": f"Give a number from 1 to {self.max_page_size}."})
        return int(float(asked))

    def decode_cursor(self, request: Request) -> Cursor | None:
        cursor = super().decode_cursor(request)
        position = "0" if cursor is None or cursor.position is None else str(cursor.position)
        if not (position.isdecimal() and len(position) < 19):
            raise NotFound(self.invalid_cursor_message)
        return cursor

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        cursor, size = super().get_schema_operation_parameters(view)
        size["schema"] |= {"minimum": 1, "maximum": self.max_page_size}
        return [cursor, size]
