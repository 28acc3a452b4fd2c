import re
from io import StringIO

import pytest
from django.core.management import call_command
from django.urls import URLResolver, get_resolver

from accounts.models import Token

OPEN = {"/accounts/login/", "/admin/login/", "/healthz"}


def every_path(patterns, prefix="/"):
    for entry in patterns:
        part = re.sub(r"\(\?P<app_label>.*?\)", "auth", str(entry.pattern))
        part = re.sub(r"\(\?P<.*?\)|<.*?>", "1", part).strip("^$")
        if isinstance(entry, URLResolver):
            yield from every_path(entry.url_patterns, prefix + part)
        else:
            yield prefix + part


def test_nothing_but_the_login_pages_and_healthz_is_open(client, matchup):
    paths = set(every_path(get_resolver().url_patterns))
    assert len(paths) > 50
    for path in paths - OPEN:
        for response in (client.get(path, follow=True), client.post(path, follow=True)):
            assert response.status_code == 401 or response.request["PATH_INFO"] in OPEN, path
    assert {client.get(path).status_code for path in OPEN} == {200}


def status_with(client, key):
    return client.get("/api/v1/sites/", headers={"Authorization": f"Bearer {key}"}).status_code


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(client, reader):
    client.force_login(reader)
    key = client.post("/accounts/tokens/", {"name": "notebook"}).context["key"]
    assert key not in str(Token.objects.values().get())
    assert key not in client.get("/accounts/tokens/").text
    assert status_with(client, key) == 200
    client.post(f"/accounts/tokens/{Token.objects.get().pk}/revoke/")
    assert status_with(client, key) == 401


def test_no_one_revokes_anothers_token(client, reader, operator):
    Token.issue(operator, "theirs", can_write=True)
    client.force_login(reader)
    assert client.post(f"/accounts/tokens/{Token.objects.get().pk}/revoke/").status_code == 404


@pytest.mark.parametrize(("is_active", "status"), [(True, 200), (False, 401)])
def test_a_token_from_the_command_line_lasts_as_long_as_its_user(client, reader, is_active, status):
    key = call_command("create_token", "reader", stdout=StringIO())
    reader.is_active = is_active
    reader.save()
    assert status_with(client, key) == status
