import pytest

from core.proxies import client_address, trusted_origins


@pytest.mark.parametrize(
    ("proxies", "header", "expected"),
    [
        (0, "127.0.0.5", "127.0.0.1"),
        (1, "127.0.0.4, 127.0.0.5", "127.0.0.5"),
        (2, "127.0.0.3, 127.0.0.4, 127.0.0.5", "127.0.0.4"),
        (2, "127.0.0.5", "127.0.0.1"),
        (1, "127.0.0.5:4711", "127.0.0.5"),
        (1, "[::1]:4711", "::1"),
        (1, "unknown", "127.0.0.1"),
    ],
)
def test_only_the_stated_proxies_are_believed(rf, settings, proxies, header, expected):
    settings.PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": header})) == expected


def test_origins_follow_the_hosts():
    hosts = ["a.localhost:8443", ".b.localhost", "*"]
    assert trusted_origins(hosts, "http://c.localhost/x", https=True) == [
        "https://a.localhost:8443",
        "https://*.b.localhost",
        "http://c.localhost",
    ]
