import json
import re
import ssl
from contextlib import closing
from http.client import HTTPSConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode

import pytest
from django.test.client import MULTIPART_CONTENT

from harness.running import upload_form
from tests.deployment.proxy import HOST, behind_nginx

pytestmark = pytest.mark.slow

LOGIN = "/accounts/login/"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proxy")
    with behind_nginx(folder) as up:
        up.trust = ssl.create_default_context(cafile=folder / "fullchain.pem")
        up.trust.check_hostname = False  # the connection is by number
        yield up


def ask(service, path, body=None, headers=(), *, source="127.0.0.1", port=None):
    port = port or service.proxy_port
    options = {"context": service.trust, "source_address": (source, 0), "timeout": 90}
    with closing(HTTPSConnection("127.0.0.1", port, **options)) as connection:
        given = {"Host": f"{HOST}:{port}", "Origin": f"https://{HOST}:{port}", **dict(headers)}
        connection.request("POST" if body else "GET", path, body, given)
        response = connection.getresponse()
        response.text = response.read().decode()
        return response


def log_in(service, password, headers=(), **way):
    page = ask(service, LOGIN, **way)
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    form = {"username": "admin", "password": password, "csrfmiddlewaretoken": token}
    headers = dict(headers) | {
        "Cookie": f"csrftoken={SimpleCookie(page.headers['Set-Cookie'])['csrftoken'].value}",
        "Content-Type": "application/x-www-form-urlencoded",
    }
    return ask(service, LOGIN, urlencode(form), headers, **way).status


def test_login_works_even_where_the_proxy_hides_the_host(service):
    assert log_in(service, service.password) == 302
    assert log_in(service, service.password, port=service.bare_port) == 302
    assert log_in(service, service.password, {"Origin": "https://other.localhost"}) == 403


def test_a_large_upload_passes_and_links_name_the_public_address(service):
    headers = {"Authorization": f"Token {service.token}", "Content-Type": MULTIPART_CONTENT}
    answer = ask(service, "/api/v1/uploads/", upload_form("large", bytes(8 * 2**20)), headers)
    assert (answer.status, json.loads(answer.text)["size"]) == (201, 8 * 2**20)
    assert answer.headers["Location"].startswith(f"{service.url}/api/v1/uploads/")


def test_wrong_passwords_lock_out_their_own_address_whatever_it_claims_to_be(service):
    claims = ({"X-Forwarded-For": f"127.0.0.{number}"} for number in range(3, 9))
    tries = [log_in(service, "wrong", next(claims), source="127.0.0.2") for _ in range(5)]
    assert tries == [200] * 4 + [429]
    assert log_in(service, service.password, next(claims), source="127.0.0.2") == 429
    assert log_in(service, service.password, source="127.0.0.3") == 302
