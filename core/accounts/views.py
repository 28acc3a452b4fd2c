"""The login page, and that on which people make and revoke their own tokens."""

from typing import Any, cast

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.accounts.models import Token


class Login(LoginView):
    template_name = "accounts/login.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        provider = settings.OIDC_ISSUER and settings.OIDC_NAME
        return super().get_context_data(**context, provider=provider)


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name", "can_write"]


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user, form, key = cast(User, request.user), TokenForm(request.POST or None), None
    if form.is_valid():
        key, form = Token.issue(user, **form.cleaned_data), TokenForm()
    context = {"form": form, "key": key, "tokens": Token.objects.filter(user=user).order_by("id")}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk, user=request.user)
    token.delete()
    messages.success(request, f"The token “{token}” is revoked.")
    return redirect("tokens")
