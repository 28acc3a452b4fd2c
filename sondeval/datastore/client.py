"""Search the Data Store and download from it, patiently but not for ever."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar
from xml.etree.ElementTree import ParseError

import eumdac.datastore
import requests
import urllib3
from eumdac.errors import EumdacError
from eumdac.token import AccessToken, URLs

from sondeval.datastore import transport
from sondeval.datastore.boxes import boxes_around
from sondeval.datastore.errors import UnavailableError
from sondeval.errors import InputError
from sondeval.formats._support import limits

_Result = TypeVar("_Result")

COLLECTIONS = {
    "l1c": "EO:EUM:DAT:METOP:IASIL1C-ALL",
    "l2": "EO:EUM:DAT:METOP:IASSND02",
    "scores": "EO:EUM:DAT:METOP:IASPCS01",
    "l2-climate": "EO:EUM:DAT:0576",
}

_ATTEMPTS = 5
_LONGEST_WAIT_S = 120
_CHUNK = 1 << 16
_REFUSALS = {
    401: "the consumer key and secret are not accepted",
    403: (
        "the account is not licensed for it. Accept the collection's licence in EUMETSAT's user "
        "portal; if that was done within the last hour, it may not be in force yet, so try again"
    ),
    404: "it is not there",
}
_NETWORK = (requests.RequestException, urllib3.exceptions.HTTPError)
_NONSENSE = (ValueError, KeyError, TypeError, AttributeError, ParseError)


@dataclass(frozen=True)
class Product:
    collection: str
    identifier: str
    start: datetime
    end: datetime


class DataStore:
    """Raises :class:`UnavailableError` where trying later may help, else :class:`InputError`."""

    def __init__(
        self, url: str, key: str, secret: str, timeout_s: float = 60, first_pause_s: float = 2
    ) -> None:
        self._urls = URLs()
        self._urls["DEFAULT"]["api"] = url.rstrip("/").replace("%", "%%")
        self._credentials = (key, secret)
        self._timeout_s, self._first_pause_s = timeout_s, first_pause_s
        self._store = eumdac.datastore.DataStore(self._new_token())
        self._collections: dict[str, Any] = {}

    def _new_token(self) -> AccessToken:
        token = AccessToken(self._credentials, urls=self._urls)
        token.request_margin = 0  # its early renewal can loop without end; a 401 renews instead
        return token

    def search(
        self, collection: str, circle: tuple[float, float, float], start: datetime, end: datetime
    ) -> list[Product]:
        """Products that touch the period and the circle (latitude, longitude, km), oldest first."""
        held = self._collections.setdefault(collection, self._store.get_collection(collection))
        period = {
            name: time.astimezone(UTC).replace(tzinfo=None)
            for name, time in (("dtstart", start), ("dtend", end))
        }

        def listing() -> set[Product]:
            places = [{"bbox": ",".join(f"{x:.3f}" for x in box)} for box in boxes_around(*circle)]
            return {
                Product(
                    collection,
                    str(one),
                    one.sensing_start.replace(tzinfo=UTC),
                    one.sensing_end.replace(tzinfo=UTC),
                )
                for place in (places if "bbox" in held.search_options else [{}])
                for one in held.search(**period, **place)
            }

        found = self._patiently(f"search {collection}", listing)
        return sorted(found, key=lambda product: (product.start, product.identifier))

    def download(self, collection: str, identifier: str, path: Path) -> None:
        """What ``path`` already holds is continued. The result is checked against its MD5."""
        what, product = f"send {identifier}", self._store.get_product(collection, identifier)
        expected = self._patiently(what, lambda: product.md5)
        path.touch()
        for _ in range(2):
            self._patiently(what, lambda: _continue(product, path), lambda: path.stat().st_size)
            with path.open("r+b") as stream:
                found = hashlib.file_digest(stream, lambda: hashlib.md5(usedforsecurity=False))
                if not expected or found.hexdigest() == str(expected).lower():
                    return
                stream.truncate(0)
        raise InputError(f"{identifier} has twice arrived with the wrong checksum")

    def _patiently(
        self, what: str, call: Callable[[], _Result], progress: Callable[[], int] = int
    ) -> _Result:
        """Attempts count from the last progress. No error repeats the server's words or chains to
        eumdac's, as they may hold the token."""
        failures, furthest = 0, progress()
        while True:
            wait_s = 0.0
            try:
                with transport.guarded(self._timeout_s):
                    return call()
            except InputError:
                raise
            except UnavailableError as error:
                cause, wait_s = str(error), error.wait_s
                status = None
            except (EumdacError, *_NETWORK, *_NONSENSE) as error:
                status, cause = _status(error), _cause(error)
            if progress() > furthest:
                failures, furthest = 0, progress()
            failures += 1
            if status == 401 and failures < _ATTEMPTS - 2:
                self._store.token = self._new_token()
                continue
            if status and status < 500 and status != 408:
                raise InputError(f"the Data Store will not {what}: {cause}")
            if failures >= _ATTEMPTS or wait_s > _LONGEST_WAIT_S:
                raise UnavailableError(f"the Data Store could not {what}: {cause}", wait_s)
            time.sleep(max(wait_s, self._first_pause_s * 2 ** (failures - 1)))


def _status(error: Exception) -> int | None:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return error.response.status_code
    return (getattr(error, "extra_info", None) or {}).get("status")


def _cause(error: Exception) -> str:
    if status := _status(error):
        return f"{_REFUSALS.get(status, 'it reports an error')} ({status})"
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return "it did not answer in time"
    if isinstance(error, _NETWORK) and not isinstance(error, ValueError):
        return f"the connection failed ({type(error).__name__})"
    return "its address or its answer is not understood"


def _continue(product: Any, path: Path) -> None:
    have = path.stat().st_size
    try:
        with (
            product.open(custom_headers={"Range": f"bytes={have}-"} if have else None) as source,
            path.open("ab") as target,
        ):
            if not source.headers.get("Content-Range", "").startswith(f"bytes {have}-"):
                target.truncate(target.seek(0))  # the range was ignored
                if source.status == 206:
                    raise UnavailableError("it sent another part than the one asked for")
            while chunk := source.read(_CHUNK):
                target.write(chunk)
                limits.check_size(target.tell(), limits.FILE_BYTES, str(product))
    except EumdacError as error:
        if _status(error) != 416:  # else there is nothing beyond what we have
            raise
