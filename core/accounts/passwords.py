"""The pages for someone who has no password yet, or has forgotten it."""

from typing import Any

from axes.utils import reset as lift_locks
from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.contrib.auth.views import PasswordResetConfirmView
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from redis import RedisError

from core.accounts.tasks import mail_password_link

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"
#: So that no stranger can fill someone's mailbox.
_PAUSE_MINUTES = 5


class _AddressForm(forms.Form):
    email = forms.EmailField(max_length=254, label="Mail address")


@login_not_required
def forgot(request: HttpRequest) -> HttpResponse:
    """The answer is the same whether or not the address is known."""
    if not (form := _AddressForm(request.POST or None)).is_valid():
        return render(request, "accounts/forgot.html", {"form": form})
    for user in User.objects.filter(email__iexact=form.cleaned_data["email"], is_active=True):
        # One who logs in only through the institute gets no way round it.
        if (user.has_usable_password() or user.last_login is None) and _is_due(user):
            mail_password_link.request(user.pk)
    messages.info(
        request,
        "If an account with a password has that address, a link is on its way. "
        f"You can ask for another after {_PAUSE_MINUTES} minutes.",
    )
    return redirect("login")


def _is_due(user: User) -> bool:
    try:
        return cache.add(f"password-link-{user.pk}", True, 60 * _PAUSE_MINUTES)
    except RedisError:
        return True


class SetPassword(PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    post_reset_login = True
    post_reset_login_backend = PASSWORD_BACKEND
    success_url = "/"

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        lift_locks(username=form.user.username)
        messages.success(self.request, "Your password is set, and you are logged in.")
        return super().form_valid(form)
