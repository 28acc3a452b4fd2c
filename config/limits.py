"""Refusals that come before a request's body is read."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

_View = Callable[[HttpRequest], HttpResponse]


def refuse_large_requests(view: _View) -> _View:
    def guarded(request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and float(length) > settings.LARGEST_UPLOAD_BYTES:
            limit = f"{settings.LARGEST_UPLOAD_BYTES / 2**20:g} MB"
            return JsonResponse({"detail": f"An upload may be {limit} at most."}, status=413)
        return view(request)

    return guarded
