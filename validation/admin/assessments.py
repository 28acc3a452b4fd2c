"""Where reviewers work."""

import re
from contextlib import suppress
from typing import Any, cast

from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import F, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.html import format_html

from collocations import searching
from collocations.admin.sites import ActiveSiteFilter
from collocations.models import Launch, Matchup
from core.admin import ReadOnlyAdmin
from validation import verdicts
from validation.admin.queue import IN_QUEUE, Queue, StandingFilter
from validation.admin.review_forms import ManyReviewsForm, ReviewForm
from validation.evidence import evidence_context, matchups_with_verdicts
from validation.models import Assessment, Policy, Review

_MOST_OTHERS = 30
_MOST_AT_ONCE = 500


class SiteFilter(ActiveSiteFilter):
    lookup = "matchup__site"


@admin.register(Assessment)
class AssessmentAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "site", "overpass", "reference", "in_force", "doubt", "ratios"]
    list_filter = [
        StandingFilter,
        "decision",
        "verdict__decision",
        "cause",
        SiteFilter,
        "simulated",
    ]
    list_select_related = ["matchup__site", "matchup__launch", "verdict", "queue_entry"]
    search_fields = ["id"]  # only so that there is a box; get_search_results searches
    search_help_text = (
        "A site, a sonde, a file, a date such as 2024-05-17, or #12 for assessment 12."
    )
    actions = ["review_many"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Assessment]:
        """A draft policy's assessments are seen on its own page."""
        drafts = list(Policy.objects.filter(adopted_at=None))
        return super().get_queryset(request).exclude(policy__in=drafts)

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        if request.GET.get("review") in IN_QUEUE:
            return ["queue_entry__place", "id"]
        return [F("margin").asc(nulls_last=True), "id"]

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Assessment], search_term: str
    ) -> tuple[QuerySet[Assessment], bool]:
        if not (text := search_term.strip()):
            return queryset, False
        if number := re.fullmatch(r"#(\d{1,18})", text):
            return queryset.filter(pk=int(number[1])), False
        launches = Launch.objects.filter(searching.launches(text))
        return queryset.filter(matchup__launch__in=launches), False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"in_queue": request.GET.get("review") in IN_QUEUE})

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

    @admin.display(ordering="matchup__site__name")
    def site(self, assessment: Assessment) -> str:
        return _link(assessment.matchup.site, assessment.matchup.site.name)

    @admin.display(description="overpass (UTC)", ordering="matchup__time")
    def overpass(self, assessment: Assessment) -> str:
        return f"{assessment.matchup.time:%Y-%m-%d %H:%M}"

    def reference(self, assessment: Assessment) -> str:
        return _link(assessment.matchup.launch, assessment.matchup.reference)

    @admin.display(description="decision in force", ordering="verdict__decision")
    def in_force(self, assessment: Assessment) -> str:
        if (verdict := getattr(assessment, "verdict", None)) is None:
            return f"Replaced (it was {assessment.decision})"
        if verdict.review_id:
            return f"{verdict.get_decision_display()} (reviewed; machine: {assessment.decision})"
        return ": ".join(
            filter(None, [verdict.get_decision_display(), verdict.get_cause_display().lower()])
        )

    def doubt(self, assessment: Assessment) -> str:
        return str(getattr(assessment, "queue_entry", ""))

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
        queue = Queue(self, request)
        if "skip" in request.POST:
            queue.skip(assessment)
            return queue.go_to_next()
        form, stale = ReviewForm(assessment, request.POST if request.method == "POST" else None), ""
        try:
            if form.is_bound and (review := _save(form, assessment, cast(User, request.user))):
                self.message_user(request, f"{review}: {review.decision}.")
                if "next" in request.POST:
                    return queue.go_to_next()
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
            "list_filters": request.GET.get("_changelist_filters", ""),
            "left": queue.left(),
            "others": _other_footprints(assessment.matchup),
            "stale": stale,
            "form": form if may_review else None,
        }
        return render(request, "validation/review.html", context)


def _link(row: Any, text: str) -> str:
    return format_html('<a href="{}">{}</a>', row.get_absolute_url(), text)


def _other_footprints(matchup: Matchup) -> QuerySet[Matchup]:
    tested = matchups_with_verdicts().filter(withdrawn=False, verdict__assessment__isnull=False)
    same = tested.filter(launch=matchup.launch_id, recipe=matchup.recipe).exclude(pk=matchup.pk)
    return same.order_by("distance_km")[:_MOST_OTHERS]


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
