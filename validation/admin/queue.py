"""A reviewer's way through the queue: which case is next, and how many are left."""

from copy import copy
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse

from validation.models import Assessment
from validation.queue import DOUBTFUL_BELOW

#: The list's choices that show the queue.
IN_QUEUE = ("waiting", "doubtful")
_DOUBTFUL = {"queue_entry__place__lt": DOUBTFUL_BELOW}
_SKIPPED = "skipped_assessments"
_MOST_COUNTED = 1000


class StandingFilter(admin.SimpleListFilter):
    title = parameter_name = "review"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("waiting", "Not reviewed"),
            ("doubtful", "Not reviewed, and doubtful"),
            ("done", "Reviewed"),
            ("replaced", "Replaced"),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        conditions: dict[str | None, dict[str, Any]] = {
            "waiting": {"queue_entry__isnull": False},
            "doubtful": _DOUBTFUL,
            "done": {"verdict__review__isnull": False},
            "replaced": {"verdict__isnull": True},
        }
        if not self.value():
            return queryset
        if self.value() not in conditions or len(set(request.GET.getlist("review"))) > 1:
            raise IncorrectLookupParameters(self.value())
        return queryset.filter(**conditions[self.value()])


class Queue:
    """Those that wait, under the search and filters of the list that the reviewer came from."""

    def __init__(self, page: admin.ModelAdmin, request: HttpRequest) -> None:
        self._page, self._request = page, request
        self._filters = QueryDict(request.GET.get("_changelist_filters", ""), mutable=True)
        self._filters.pop("p", None)
        if self._filters.get("review") not in IN_QUEUE:
            self._filters["review"] = "waiting"
        try:
            self._waiting = self._listed()
        except IncorrectLookupParameters:
            self._filters = QueryDict("review=waiting", mutable=True)
            self._waiting = self._listed()

    def _listed(self) -> QuerySet[Assessment]:
        listing: Any = copy(self._request)
        listing.GET = self._filters
        return self._page.get_changelist_instance(listing).queryset

    def left(self) -> dict[str, str]:
        def count(rows: QuerySet[Assessment]) -> str:
            number = rows.order_by()[: _MOST_COUNTED + 1].count()
            return f"over {_MOST_COUNTED:,}" if number > _MOST_COUNTED else f"{number:,}"

        return {"all": count(self._waiting), "doubtful": count(self._waiting.filter(**_DOUBTFUL))}

    def skip(self, assessment: Assessment) -> None:
        session = self._request.session
        session[_SKIPPED] = [*session.get(_SKIPPED, []), assessment.pk][-_MOST_COUNTED:]

    def go_to_next(self) -> HttpResponse:
        """What was skipped stays away until the end of the queue has been reached."""
        skipped = self._request.session.get(_SKIPPED, [])
        if following := self._waiting.exclude(pk__in=skipped).first():
            address = reverse("admin:validation_assessment_change", args=[following.pk])
            return redirect(f"{address}?{self._request.GET.urlencode()}")
        self._request.session.pop(_SKIPPED, None)
        others = ", except those that you skipped" * self._waiting.exists()
        self._page.message_user(self._request, f"No more are waiting{others}.")
        address = reverse("admin:validation_assessment_changelist")
        return redirect(f"{address}?{self._filters.urlencode()}")
