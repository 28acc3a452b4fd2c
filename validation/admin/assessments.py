"""Where reviewers work."""

from typing import Any, cast

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.admin import ReadOnlyAdmin
from validation import verdicts
from validation.evidence import evidence_context
from validation.models import Assessment, Decision, Review


class ReviewForm(forms.Form):
    decision = forms.ChoiceField(widget=forms.RadioSelect)
    reason = forms.CharField(
        widget=forms.Textarea({"rows": 3}), required=False, help_text="Needed to overrule."
    )
    seen_review = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, assessment: Assessment, data: Any) -> None:
        super().__init__(data, initial={"decision": assessment.decision})
        self._machine = assessment.decision
        cast(forms.ChoiceField, self.fields["decision"]).choices = [
            (value, f"{'Confirm' if value == self._machine else 'Overrule'}: {value}")
            for value in sorted(Decision.values, key=lambda value: value != self._machine)
        ]

    def clean(self) -> None:
        answer = self.cleaned_data
        if answer.get("decision", self._machine) != self._machine and not answer.get("reason"):
            self.add_error("reason", "Say why you overrule the machine.")


class StandingFilter(admin.SimpleListFilter):
    title = "review"
    parameter_name = "review"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("waiting", "Not reviewed"), ("done", "Reviewed"), ("replaced", "Replaced")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        conditions: dict[str | None, dict[str, bool]] = {
            "waiting": {"verdict__isnull": False, "verdict__review__isnull": True},
            "done": {"verdict__review__isnull": False},
            "replaced": {"verdict__isnull": True},
        }
        return queryset.filter(**conditions.get(self.value(), {}))


@admin.register(Assessment)
class AssessmentAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "site", "overpass", "reference", "decision", "in_force", "ratios"]
    list_filter = [
        "decision",
        "verdict__decision",
        StandingFilter,
        ("matchup__site", admin.RelatedOnlyFieldListFilter),
        "simulated",
    ]
    list_select_related = ["matchup__site", "matchup__launch", "verdict__review__assessment"]

    @admin.display(ordering="matchup__site__name")
    def site(self, assessment: Assessment) -> str:
        return assessment.matchup.site.name

    @admin.display(description="overpass (UTC)", ordering="matchup__time")
    def overpass(self, assessment: Assessment) -> str:
        return f"{assessment.matchup.time:%Y-%m-%d %H:%M}"

    def reference(self, assessment: Assessment) -> str:
        return assessment.matchup.reference

    @admin.display(ordering="verdict__decision")
    def in_force(self, assessment: Assessment) -> str:
        if (verdict := getattr(assessment, "verdict", None)) is None:
            return "Replaced"
        return verdict.get_decision_display() + " (reviewed)" * bool(verdict.review)

    @admin.display(description="ratios (T, q)")
    def ratios(self, assessment: Assessment) -> str | None:
        if assessment.temperature_ratio is None:
            return None
        return f"{assessment.temperature_ratio:.2f}, {assessment.humidity_ratio:.2f}"

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        """The evidence, and a form that adds a review. The assessment itself never changes."""
        may_review = request.user.has_perm("validation.add_review")
        if not self.has_view_permission(request) or (request.method == "POST" and not may_review):
            raise PermissionDenied
        if (assessment := self.get_object(request, object_id)) is None:
            raise Http404
        form = ReviewForm(assessment, request.POST if request.method == "POST" else None)
        if form.is_valid():
            try:
                review = verdicts.record_review(
                    assessment, cast(User, request.user), **form.cleaned_data
                )
            except verdicts.StaleReview as error:
                form.add_error(None, str(error))
            else:
                self.message_user(request, f"{review}: {review.decision}.")
                return self.response_post_save_change(request, assessment)
        context = {
            **self.admin_site.each_context(request),
            **evidence_context(assessment),
            "title": f"Review {assessment}",
            "opts": self.opts,
            "assessment": assessment,
            "matchup": assessment.matchup,
            "form": form if may_review else None,
        }
        return render(request, "validation/review.html", context)


@admin.register(Review)
class ReviewAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "reviewer", "assessment", "decision", "reason"]
    list_filter = ["decision"]
    list_select_related = ["reviewer", "assessment"]
