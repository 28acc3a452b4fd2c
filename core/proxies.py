"""What the service may believe of a request that came through a proxy."""

from collections.abc import Iterable
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest


def trusted_origins(hosts: Iterable[str], public_url: str, *, https: bool) -> list[str]:
    """The browser's own names for the service, which a proxy may not pass on."""
    scheme, public = "https" if https else "http", urlsplit(public_url)
    named = [f"{scheme}://{'*' * host.startswith('.')}{host}" for host in hosts if host != "*"]
    return [*named, f"{public.scheme}://{public.netloc}"] if public.netloc else named


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends the address that it saw. What stands before those, anyone can write."""
    hops = request.headers.get("X-Forwarded-For", "").split(",")
    if 0 < settings.PROXIES <= len(hops):
        hop = hops[-settings.PROXIES].strip()
        for address in (hop, hop.rpartition(":")[0].strip("[]")):  # some proxies add the port
            try:
                return str(ip_address(address))
            except ValueError:
                continue
    return request.META.get("REMOTE_ADDR") or None
