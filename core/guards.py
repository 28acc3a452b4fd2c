"""Middleware that stands before every view."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from core.rest.errors import error_response

_View = Callable[[HttpRequest], HttpResponse]

_TAKE_FILES = ("/uploads/", "/api/v1/uploads/", "/admin/collocations/site/")
_LARGEST_FORM_BYTES = 2 * 2**20

# plotly.js writes styles inline, and exports its pictures through blobs.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def restrict_content(view: _View) -> _View:
    def guarded(request: HttpRequest) -> HttpResponse:
        response = view(request)
        response.setdefault("Content-Security-Policy", _POLICY)
        return response

    return guarded


def refuse_unfit_requests(view: _View) -> _View:
    """Before the body is read. Only the routes that take files may have a large one."""

    def guarded(request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        takes_files = request.path.startswith(_TAKE_FILES)
        limit = settings.LARGEST_UPLOAD_BYTES if takes_files else _LARGEST_FORM_BYTES
        if length.isdecimal() and float(length) > limit:
            message = f"{'An upload' if takes_files else 'This request'} may be "
            return error_response(413, "too_large", f"{message}{limit / 2**20:g} MB at most.")
        if "\0" in request.path or any("\0" in one for one in _query_values(request)):
            return error_response(400, "invalid", "The address holds a NUL character.")
        return view(request)

    return guarded


def _query_values(request: HttpRequest) -> list[str]:
    return [value for _, values in request.GET.lists() for value in values]
