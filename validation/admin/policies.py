from typing import Any, cast

from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Count, F
from django.forms import ModelForm
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render

from core.admin import ReadOnlyAdmin
from validation import policies
from validation.models import Policy

_FLIPS_SHOWN = 100


@admin.register(Policy)
class PolicyAdmin(ReadOnlyAdmin):
    """A new version starts as a draft. Its page previews it, and adopts it."""

    list_display = ["__str__", "standing", "note", "author", "adopted_at", "adopted_by"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("validation.add_policy")

    def standing(self, policy: Policy) -> str:
        if policy == Policy.in_force():
            return "In force"
        return "Replaced" if policy.adopted_at else "Draft"

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"settings": Policy.in_force().settings}

    def save_model(self, request: HttpRequest, obj: Policy, form: ModelForm, change: bool) -> None:
        policies.draft(obj, cast(User, request.user))

    def response_post_save_add(self, request: HttpRequest, obj: Policy) -> HttpResponseRedirect:
        return redirect("admin:validation_policy_change", obj.pk)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        may_adopt = self.has_add_permission(request)
        if not self.has_view_permission(request) or (request.method == "POST" and not may_adopt):
            raise PermissionDenied
        if (policy := self.get_object(request, object_id)) is None:
            raise Http404
        if request.method == "POST":
            policies.adopt(policy, cast(User, request.user))
            self.log_change(request, policy, "Adopted.")
            self.message_user(request, f"{policy} is in force; decisions follow in the background.")
            return redirect("admin:validation_policy_changelist")
        present, preview = Policy.in_force(), policies.preview(policy)
        kinds = preview["flips"].values("decision", now=F("matchup__verdict__assessment__decision"))
        context = {
            **self.admin_site.each_context(request),
            **preview,
            "title": f"{policy}: {self.standing(policy).lower()}",
            "opts": self.opts,
            "policy": policy,
            "is_in_force": policy == present,
            "may_adopt": may_adopt,
            "settings": [
                (
                    key,
                    _brief(new),
                    _brief(present.settings.get(key)),
                    new != present.settings.get(key),
                )
                for key, new in policy.settings.items()
            ],
            "flip_counts": kinds.annotate(count=Count("id")).order_by("now", "decision"),
            "flips": preview["flips"][:_FLIPS_SHOWN],
        }
        return render(request, "validation/policy.html", context)


def _brief(value: object) -> object:
    return f"{len(value)} channels" if isinstance(value, list) else value
