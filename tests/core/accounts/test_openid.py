"""Against another project's OpenID provider, on loopback."""

import time
from unittest.mock import patch

import pytest
import requests
from django.contrib import auth
from django.contrib.auth.models import User
from django.test import Client
from oidc_provider_mock import run_server_in_thread

pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")  # the provider's own use of it

ANN = {"email": "Ann@example.org", "email_verified": True}


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as change:
        change.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # for the provider, which has no TLS
        change.setenv("no_proxy", "*")
        with run_server_in_thread(require_client_registration=True, require_nonce=True) as server:
            yield f"http://127.0.0.1:{server.server_port}"


@pytest.fixture
def ann(issuer, settings, reviewer):
    back = f"{settings.PUBLIC_URL}/accounts/openid/return/"
    client = requests.post(f"{issuer}/oauth2/clients", json={"redirect_uris": [back]}).json()
    settings.OIDC_ISSUER, settings.OIDC_NAME = issuer, "the Institute"
    settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = (
        client["client_id"],
        client["client_secret"],
    )
    reviewer.email = "ann@example.org"
    reviewer.save()
    return reviewer


@pytest.fixture
def visit(issuer):
    """Logs in at the provider, and gives the address to which it sends the browser back."""

    def there(client, subject="1", claims=ANN, wanted=""):
        requests.put(f"{issuer}/users/{subject}", json=claims).raise_for_status()
        address = client.get("/accounts/openid/", {"next": wanted})["Location"]
        assert "code_challenge=" in address
        return requests.post(address, {"sub": subject}, allow_redirects=False).headers["Location"]

    return there


def refusal(client, address):
    page = client.get(address, follow=True)
    assert not auth.get_user(client).is_authenticated
    return " ".join(map(str, page.context["messages"]))


def test_it_is_off_by_default(client, db):
    assert "/accounts/openid/" not in client.get("/accounts/login/").text
    assert client.get("/accounts/openid/").status_code == 404


def test_the_address_finds_the_account_once_and_then_the_subject_does(ann, client, visit):
    assert "Log in through the Institute" in client.get("/accounts/login/").text
    assert client.get(visit(client, wanted="/sites/"))["Location"] == "/sites/"
    assert auth.get_user(client) == ann
    renamed = visit(
        client := Client(), claims={"email": "b@example.org"}, wanted="//other.localhost"
    )
    assert (client.get(renamed)["Location"], auth.get_user(client)) == ("/", ann)
    client = Client()
    assert "someone else's" in refusal(client, visit(client, "heir to the address"))
    User.objects.update(is_active=False)
    assert "closed" in refusal(client, visit(client))


def test_an_address_must_be_verified_and_known(ann, client, visit, settings):
    assert "No verified" in refusal(client, visit(client, claims={"email": ann.email}))
    assert "an invitation" in refusal(
        client, visit(client, claims=ANN | {"email": "x@example.org"})
    )
    settings.OIDC_TRUST_EMAIL = True
    assert "No verified" in refusal(client, visit(client, claims=ANN | {"email_verified": False}))
    client.get(visit(client, claims={"email": ann.email}))
    assert (auth.get_user(client), User.objects.count()) == (ann, 1)


def test_a_login_that_goes_wrong_lets_no_one_in(ann, client, visit, settings):
    assert "did not succeed" in refusal(Client(), visit(client)), "in another browser"
    assert "did not succeed" in refusal(client, "/accounts/openid/return/?error=access_denied")
    address = visit(client)
    with patch("joserfc.jwt.JWTClaimsRegistry.now", time.time() + 86400):
        assert "did not succeed" in refusal(client, address), "the token has expired"
    settings.OIDC_CLIENT_SECRET = "mistyped"
    assert "did not succeed" in refusal(client, visit(client))
    settings.OIDC_ISSUER += "/mistyped"
    assert "did not succeed" in refusal(client, "/accounts/openid/")
