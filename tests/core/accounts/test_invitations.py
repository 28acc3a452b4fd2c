"""Invitations and forgotten passwords."""

import re
from datetime import datetime, timedelta
from unittest.mock import patch

import pytest
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.test import Client

from collocations.models import Site
from core.jobs.models import Job
from reports.models import Mail

PASSWORD = "a balloon at dawn"


@pytest.fixture
def invite(admin_client, work):
    def post(email="New@example.org", **form):
        answer = admin_client.post("/people/invite/", {"email": email, "role": "reader", **form})
        work()
        return answer

    return post


@pytest.fixture
def forgot(client, work):
    cache.clear()

    def post(email):
        page = client.post("/accounts/forgot/", {"email": email}, follow=True)
        work()
        return re.search(r'role="status">(.*?)<', page.text)[1]

    return post


def follow(message):
    """The client that is logged in by the message's link; None if the link no longer works."""
    client, link = Client(), re.search(r"http\S+/set-password/\S+", message.body)[0]
    if "no longer works" in (page := client.get(link, follow=True)).text:
        return None
    client.post(page.request["PATH_INFO"], {f"new_password{n}": PASSWORD for n in "12"})
    return client


def test_an_invitation_gives_the_role_and_sites_and_works_once(invite, mailoutbox):
    site = Site.objects.create(name="Ny-Ålesund & <Co>")
    assert "at least one site" in invite(role="operator").text
    invite(role="operator", sites=[site.pk])
    (message,) = mailoutbox
    assert (message.to, Mail.objects.count()) == (["new@example.org"], 0)
    assert "operator, at Ny-Ålesund & <Co>" in message.body
    user = follow(message).get("/uploads/").context["user"]
    assert (user.username, list(user.sites.all())) == ("new@example.org", [site])
    assert user.get_all_permissions() == {"collocations.add_upload"}
    assert follow(message) is None
    assert "has this address" in invite(role="administrator").text


def test_inviting_again_corrects_the_role_and_ends_the_first_link(invite, mailoutbox):
    invite(role="administrator")
    invite(role="reviewer", username="second")
    assert follow(mailoutbox[0]) is None
    client = follow(mailoutbox[1])
    assert client.get("/admin/validation/assessment/").status_code == 200
    assert client.get("/people/invite/").status_code == 403
    assert "Someone else has" in invite("other@example.org", username="Second").text


def test_a_link_lapses_and_then_forgot_password_gives_another(invite, forgot, mailoutbox):
    invite()
    later = datetime.now() + timedelta(days=3, minutes=1)  # noqa: DTZ005
    with patch.object(default_token_generator, "_now", return_value=later):
        assert follow(mailoutbox[0]) is None
        forgot("new@example.org")
        assert follow(mailoutbox[1])


def test_a_new_password_lifts_the_lock_and_strangers_learn_nothing(forgot, client, mailoutbox):
    def log_in(password):
        return client.post("/accounts/login/", {"username": "ann", "password": password})

    User.objects.create_user("ann", "ann@example.org", "forgotten")
    User.objects.create_user("closed", "closed@example.org", "any", is_active=False)
    User.objects.create_user(
        "by institute", "institute@example.org", last_login="2020-01-01T00:00Z"
    )
    assert [log_in("wrong").status_code for _ in range(5)][-1] == 429
    names = ("ANN", "ann", "nobody", "closed", "institute")
    assert len({forgot(f"{name}@example.org") for name in names}) == 1
    (message,) = mailoutbox
    assert follow(message)
    assert log_in(PASSWORD).status_code == 302


def test_a_mail_server_that_is_away_is_tried_again(invite, work, mailoutbox):
    with patch("django.core.mail.EmailMessage.send", side_effect=ConnectionRefusedError):
        invite()
    Job.objects.update(due_at="2020-01-01T00:00Z")
    work()
    assert len(mailoutbox) == 1
