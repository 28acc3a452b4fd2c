"""Where reviewers work."""

from contextlib import suppress
from typing import Any, cast

from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import F, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from collocations.admin.sites import ActiveSiteFilter
from core.admin import ReadOnlyAdmin
from validation import verdicts
from validation.admin.review_forms import ManyReviewsForm, ReviewForm
from validation.evidence import evidence_context
from validation.models import Assessment, Policy, Review

_WAITING = {"verdict__isnull": False, "verdict__review__isnull": True, "matchup__withdrawn": False}
#: Lookups by the list's parameter.
_FILTERS = {"site": "matchup__site"} | {
    name: name for name in ("decision__exact", "verdict__decision__exact", "simulated__exact")
}
_MOST_AT_ONCE = 500


class SiteFilter(ActiveSiteFilter):
    lookup = "matchup__site"


class StandingFilter(admin.SimpleListFilter):
    title = "review"
    parameter_name = "review"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("waiting", "Not reviewed"), ("done", "Reviewed"), ("replaced", "Replaced")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        conditions: dict[str | None, dict[str, bool]] = {
            "waiting": _WAITING,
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
        SiteFilter,
        "simulated",
    ]
    list_select_related = ["matchup__site", "matchup__launch", "verdict__review__assessment"]
    ordering = [F("margin").asc(nulls_last=True), "id"]
    actions = ["review_many"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Assessment]:
        """Borderline cases come first. A draft policy's assessments are seen on its own page."""
        drafts = list(Policy.objects.filter(adopted_at=None))
        return super().get_queryset(request).exclude(policy__in=drafts)

    def has_review_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("validation.add_review")

    @admin.action(description="Confirm or overrule the selected", permissions=["review"])
    def review_many(
        self, request: HttpRequest, chosen: QuerySet[Assessment]
    ) -> HttpResponse | None:
        """Those that have a review already are passed over, so none is overwritten unseen."""
        form = ManyReviewsForm(request.POST if "apply" in request.POST else None)
        if not form.is_valid():
            context = {
                "title": "Review the selected",
                "form": form,
                "chosen": chosen[:_MOST_AT_ONCE],
            }
            return render(
                request,
                "validation/review_many.html",
                self.admin_site.each_context(request) | context,
            )
        saved = 0
        for assessment in (assessments := list(chosen[:_MOST_AT_ONCE])):
            decision, reason = (
                form.cleaned_data["decision"] or assessment.decision,
                form.cleaned_data["reason"],
            )
            with suppress(verdicts.StaleReview):
                verdicts.record_review(assessment, cast(User, request.user), decision, reason, None)
                saved += 1
        passed = len(assessments) - saved
        self.message_user(
            request, f"Reviewed: {saved}. Passed over, as reviewed or replaced: {passed}."
        )
        return None

    def _next_in_queue(self, request: HttpRequest) -> HttpResponse:
        """The most borderline of those that wait, under the list's own filters."""
        filters = QueryDict(request.GET.get("_changelist_filters", ""))
        known = {lookup: filters[key] for key, lookup in _FILTERS.items() if filters.get(key)}
        waiting = self.get_queryset(request).filter(**_WAITING)
        with suppress(ValueError, ValidationError):
            waiting = waiting.filter(**known)
        if following := waiting.first():
            address = reverse("admin:validation_assessment_change", args=[following.pk])
            return redirect(f"{address}?{request.GET.urlencode()}")
        self.message_user(request, "No more are waiting.")
        return redirect("admin:validation_assessment_changelist")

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
        may_review = self.has_review_permission(request)
        if not self.has_view_permission(request) or (request.method == "POST" and not may_review):
            raise PermissionDenied
        if (assessment := self.get_object(request, object_id)) is None:
            raise Http404
        form, stale = ReviewForm(assessment, request.POST if request.method == "POST" else None), ""
        try:
            if form.is_bound and (review := _save(form, assessment, cast(User, request.user))):
                self.message_user(request, f"{review}: {review.decision}.")
                if "next" in request.POST:
                    return self._next_in_queue(request)
                return self.response_post_save_change(request, assessment)
        except verdicts.StaleReview as error:
            assessment.refresh_from_db()
            form, stale = ReviewForm(assessment, reason=request.POST.get("reason", "")), str(error)
        context = {
            **self.admin_site.each_context(request),
            **evidence_context(assessment),
            "title": f"Review {assessment}",
            "opts": self.opts,
            "assessment": assessment,
            "matchup": assessment.matchup,
            "stale": stale,
            "form": form if may_review else None,
        }
        return render(request, "validation/review.html", context)


def _save(form: ReviewForm, assessment: Assessment, reviewer: User) -> Review | None:
    """Staleness is told before any other fault, as the form that comes back is a current one."""
    is_valid = form.is_valid()
    verdicts.check_current(assessment, form.cleaned_data.get("seen_review"))
    try:
        return (
            verdicts.record_review(assessment, reviewer, **form.cleaned_data) if is_valid else None
        )
    except ValidationError as error:
        form.add_error(None, error)
        return None


@admin.register(Review)
class ReviewAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "reviewer", "assessment", "decision", "reason"]
    list_filter = ["decision"]
    list_select_related = ["reviewer", "assessment"]
