"""Errors that no view handled: a page for people, and the API's one shape for programs."""

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from core.rest.errors import error_response


def _answer(request: HttpRequest, status: int, code: str, title: str, text: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return error_response(status, code, text)
    # With no request the page needs no database, which may be what failed.
    context = {"title": title, "text": text}
    page = render_to_string("error.html", context, request if status in (403, 404) else None)
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = "The request is malformed, has too many parts, or names a host that is not this one."
    return _answer(request, 400, "invalid", "Bad request", text)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = "Your account may not do that. An administrator can give you the role that may."
    return _answer(request, 403, "permission_denied", "Not allowed", text)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _answer(request, 404, "not_found", "Not found", "There is nothing at this address.")


def server_error(request: HttpRequest) -> HttpResponse:
    text = "The service failed, and its log has the cause. If you sent a file, send it again."
    return _answer(request, 500, "server_error", "Something went wrong", text)
