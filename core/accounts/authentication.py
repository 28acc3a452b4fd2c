"""Who may call the REST API."""

from typing import Any

from django.contrib.auth.models import User
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, DjangoModelPermissionsOrAnonReadOnly
from rest_framework.request import Request

from core.accounts.models import Token


class TokenAuthentication(BaseAuthentication):
    """``Authorization: Token KEY``, or ``Bearer KEY``."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, key = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("token", "bearer"):
            return None
        tokens = Token.objects.select_related("user").filter(user__is_active=True)
        if (token := tokens.filter(sha256=Token.hash(key.strip())).first()) is None:
            raise AuthenticationFailed("The token is unknown or was revoked.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Token"


class MayReadOrWrite(DjangoModelPermissionsOrAnonReadOnly):
    """Reading needs a login. Writing needs a permission, and a token that may write.

    The permission is the model's, unless the view ``needs`` another.
    """

    authenticated_users_only = True

    def has_permission(self, request: Request, view: Any) -> bool:
        if request.method not in SAFE_METHODS and not getattr(request.auth, "can_write", True):
            self.message = "This token may only read."
            return False
        if request.method not in SAFE_METHODS and (needed := getattr(view, "needs", "")):
            return request.user.has_perm(needed)
        return super().has_permission(request, view)
