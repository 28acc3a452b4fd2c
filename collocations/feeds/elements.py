"""Fetch orbital elements daily, from the addresses that an administrator set."""

from datetime import timedelta
from urllib.parse import urlsplit

import requests
from django.conf import settings

from collocations.elements import LARGEST_BYTES, parse, store
from core.jobs.registry import routine
from sondeval import InputError

_TIMEOUT_S = 60


@routine("fetch_elements", lambda: timedelta(days=1) if settings.ELEMENTS_URLS else None)
def fetch_elements() -> None:
    faults: list[Exception] = []
    for address in settings.ELEMENTS_URLS:
        host = urlsplit(address).hostname or "SONDEVAL_ELEMENTS_URL"  # the rest may hold a key
        try:
            store(parse(_download(address, host), host))
        except (InputError, OSError) as error:  # it does not hold up the other addresses
            faults.append(error)
    if faults:
        raise faults[0]


def _download(address: str, host: str) -> bytes:
    content = b""
    try:
        with requests.get(address, timeout=_TIMEOUT_S, stream=True) as response:
            if not response.ok:
                raise InputError(f"it answered {response.status_code} {response.reason}", host)
            for chunk in response.iter_content(2**20):
                if len(content := content + chunk) > LARGEST_BYTES:
                    raise InputError("its answer is too large to be orbital elements", host)
    except requests.RequestException as error:
        raise OSError(f"{host} could not be reached ({type(error).__name__})") from None
    return content
