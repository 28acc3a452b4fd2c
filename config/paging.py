"""How the REST API pages its lists."""

from rest_framework.pagination import CursorPagination


class ByIdentifier(CursorPagination):
    """Oldest first, so that rows which arrive meanwhile never shift a page."""

    ordering = "id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
