"""Login through an institute's OpenID Connect provider. Authlib speaks the protocol.

The provider says who someone is. What they may do is still their account's here.
"""

import logging
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.accounts.models import Identity
from core.accounts.passwords import PASSWORD_BACKEND
from core.jobs.locks import exclusive

logger = logging.getLogger(__name__)

_NEXT = "openid_next"


class _Refused(Exception):
    """The provider knows this person, but no account here is theirs."""


def _provider() -> Any:
    if not settings.OIDC_ISSUER:
        raise Http404
    from authlib.integrations.django_client import OAuth

    return OAuth().register(
        "institute",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email",
            "code_challenge_method": "S256",
            "default_timeout": 20,
        },
    )


@login_not_required
@never_cache
@require_safe
def start(request: HttpRequest) -> HttpResponse:
    provider, wanted = _provider(), request.GET.get("next", "")
    request.session[_NEXT] = wanted if url_has_allowed_host_and_scheme(wanted, None) else "/"
    try:
        return provider.authorize_redirect(request, settings.PUBLIC_URL + reverse("openid-return"))
    except (OSError, RuntimeError, ValueError) as error:
        return _failed(request, error)


@login_not_required
@never_cache
@require_safe
def finish(request: HttpRequest) -> HttpResponse:
    provider = _provider()
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    try:
        token = provider.authorize_access_token(request)
        claims = dict(token["userinfo"])  # of the ID token, which Authlib has verified
        if "email" not in claims:
            more = provider.userinfo(token=token)
            claims = {**more, **claims} if more["sub"] == claims["sub"] else claims
        user = _account(claims)
    except _Refused as error:
        messages.error(request, str(error))
        return redirect("login")
    except (AuthlibBaseError, JoseError, KeyError, OSError, ValueError) as error:
        return _failed(request, error)
    wanted = request.session.pop(_NEXT, "/")
    auth.login(request, user, PASSWORD_BACKEND)
    return redirect(wanted if wanted.startswith("/") else "/")


def _failed(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.warning("A login through OpenID Connect failed: %s: %s", type(error).__name__, error)
    messages.error(
        request,
        f"The login through {settings.OIDC_NAME} did not succeed. Try again; if it fails again, "
        "an administrator will find the cause in the service's log.",
    )
    return redirect("login")


def _account(claims: Mapping[str, Any]) -> User:
    """The mail address finds the account once. After that the provider's own identifier does."""
    key = {"issuer": claims["iss"], "subject": claims["sub"]}
    with exclusive("accounts"):
        known = Identity.objects.filter(**key).first()
        user = known.user if known else _by_address(claims)
        if not user.is_active:
            raise _Refused("Your account here has been closed.")
        if not known:
            Identity.objects.create(user=user, **key)
    return user


def _by_address(claims: Mapping[str, Any]) -> User:
    address = str(claims.get("email") or "").lower()
    is_verified = claims.get("email_verified", settings.OIDC_TRUST_EMAIL) in (True, "true")
    if not (address and is_verified):
        raise _Refused(f"No verified mail address came from {settings.OIDC_NAME}.")
    found = list(User.objects.filter(email__iexact=address))
    if not found:
        raise _Refused(f"No account here has the address {address}. Ask for an invitation.")
    if len(found) > 1 or Identity.objects.filter(user=found[0], issuer=claims["iss"]).exists():
        raise _Refused(
            f"The address {address} belongs to several accounts here, or to someone else's. "
            "Ask an administrator."
        )
    return found[0]
