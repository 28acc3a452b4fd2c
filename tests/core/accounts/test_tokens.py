from io import StringIO

import pytest
from django.core.management import call_command

from core.accounts.models import Token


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
