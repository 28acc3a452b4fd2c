"""Make someone's account, with its role and sites, and mail them a link to it."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import Group, User
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from collocations.models import Site
from collocations.widgets import LongSelectMultiple
from core.accounts.roles import DATA_MANAGERS, OPERATORS, REVIEWERS
from core.accounts.tasks import mail_invitation
from core.jobs.locks import exclusive

#: The group of each, and what it may do.
_ROLES = {
    "reader": (None, "may read everything"),
    "operator": (OPERATORS, "may upload and correct the soundings of the chosen sites"),
    "data manager": (DATA_MANAGERS, "may upload and correct for every site"),
    "reviewer": (REVIEWERS, "may review decisions, and set up ensembles and reports"),
    "administrator": (None, "may do everything"),
}


class InvitationForm(forms.Form):
    email = forms.EmailField(max_length=150, label="Mail address")
    username = forms.CharField(
        max_length=150,
        required=False,
        label="User name",
        help_text="Others see it on uploads and reviews. If you leave it empty, it is the address.",
        validators=[UnicodeUsernameValidator()],
    )
    role = forms.ChoiceField(
        choices=[(role, f"{role.capitalize()}: {may}") for role, (_, may) in _ROLES.items()],
        widget=forms.RadioSelect,
    )
    sites = forms.ModelMultipleChoiceField(
        Site.objects.filter(retired=False),
        widget=LongSelectMultiple({"size": 8}),
        required=False,
        help_text="Those that they operate. Hold Ctrl or ⌘ to choose several.",
    )

    def clean(self) -> None:
        answer = self.cleaned_data
        if answer.get("role") == "operator" and not answer.get("sites"):
            self.add_error("sites", "Choose at least one site for an operator.")
        if answer.get("role") == "reader" and answer.get("sites"):
            self.add_error("sites", "A reader has no sites. Choose the role Operator.")
        if not (address := answer.get("email", "").lower()):
            return
        # Inviting again corrects an invitation, until it has been taken up.
        holders = list(User.objects.filter(email__iexact=address))
        if used := [one for one in holders if one.last_login or one.has_usable_password()]:
            self.add_error(
                "email", f"The account {used[0]} has this address. Change it under Admin → Users."
            )
        self.account = holders[0] if holders else User()
        name = answer.get("username") or self.account.username or address
        if User.objects.filter(username__iexact=name).exclude(pk=self.account.pk).exists():
            self.add_error("username", f"Someone else has the user name {name}.")
        self.account.username, self.account.email = name, address

    def save(self) -> User:
        user, role, sites = self.account, self.cleaned_data["role"], self.cleaned_data["sites"]
        user.is_superuser = role == "administrator"
        user.is_staff, user.is_active = role in ("administrator", "reviewer"), True
        user.set_unusable_password()  # a new one each time, which ends any earlier link
        user.save()
        groups = [_ROLES[role][0], OPERATORS if sites else None]
        user.groups.set(Group.objects.filter(name__in=groups))
        user.sites.set(sites)
        return user


def invite(request: HttpRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied
    initial = {"role": "operator", "sites": request.GET.getlist("site")}
    form = InvitationForm(request.POST or None, initial=initial, label_suffix="")
    if form.is_bound:
        with exclusive("accounts"):
            if form.is_valid():
                _send(request, form)
                return redirect("invite")
    context: dict[str, Any] = {
        "form": form,
        "waiting": User.objects.filter(last_login=None, is_active=True, password__startswith="!")
        .exclude(email="")
        .prefetch_related("groups", "sites")
        .order_by("-id")[:100],
        "has_mail_server": "FolderBackend" not in settings.EMAIL_BACKEND,
    }
    return render(request, "reports/invite.html", context)


def _send(request: HttpRequest, form: InvitationForm) -> None:
    user, duties = form.save(), form.cleaned_data["role"]
    if names := "; ".join(site.name for site in form.cleaned_data["sites"]):
        duties += f", at {names}"
    mail_invitation.request(user.pk, request.user.get_username(), duties)
    messages.success(request, f"An invitation is on its way to {user.email}.")
