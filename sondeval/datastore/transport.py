"""What eumdac lacks for unattended use: a timeout, an end to its waiting, and a discreet log.

It has no option for these, so its requests go through an adapter of ours while we use it.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import eumdac.request
from requests import PreparedRequest, Response
from requests.adapters import HTTPAdapter

from sondeval.datastore.errors import UnavailableError

_timeout_s: ContextVar[float | None] = ContextVar("data_store_timeout_s", default=None)
_own_adapter = eumdac.request._get_adapter


class _Adapter(HTTPAdapter):
    """It never tries again itself."""

    def send(self, request: PreparedRequest, *arguments: Any, **options: Any) -> Response:
        options["timeout"] = _timeout_s.get()
        response = super().send(request, *arguments, **options)
        if response.status_code == 429:
            with response:
                raise UnavailableError("it limits the traffic (429)", _wait_s(response))
        return response


def _wait_s(response: Response) -> float:
    with suppress(ValueError, KeyError, TypeError):
        return max(0, int(response.json()["message"]["retryAfter"]) / 1000 - time.time())
    seconds = response.headers.get("Retry-After", "")
    return int(seconds) if seconds.isdecimal() else 0


def _adapter(max_retries: int, backoff_factor: float) -> HTTPAdapter:
    return _own_adapter(max_retries, backoff_factor) if _timeout_s.get() is None else _Adapter()


def _is_discreet(record: logging.LogRecord) -> bool:
    """eumdac writes the token into its debug messages."""
    return _timeout_s.get() is None or record.levelno > logging.DEBUG


@contextmanager
def guarded(timeout_s: float) -> Iterator[None]:
    before = _timeout_s.set(timeout_s)
    try:
        yield
    finally:
        _timeout_s.reset(before)


eumdac.request._get_adapter = _adapter
logging.getLogger("eumdac").addFilter(_is_discreet)
