from typing import Any, cast

from django.contrib import admin
from django.contrib.auth.models import User
from django.forms import ModelForm
from django.http import HttpRequest

from accounts.admin import ReadOnlyAdmin
from jobs.locks import exclusive
from validation.models import Policy
from validation.tasks import reassess


@admin.register(Policy)
class PolicyAdmin(ReadOnlyAdmin):
    """Adding a version puts it in force, and has every matchup assessed under it."""

    list_display = ["__str__", "note", "author", "created_at"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("validation.add_policy")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"settings": Policy.in_force().settings}

    def save_model(self, request: HttpRequest, obj: Policy, form: ModelForm, change: bool) -> None:
        with exclusive("policy"):
            obj.version, obj.author = Policy.in_force().version + 1, cast(User, request.user)
            obj.save()
            reassess.request(None)
