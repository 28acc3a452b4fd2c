"""Lists of launches, each with its answer."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import django_filters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from collocations import searching
from collocations.api.filters import LaunchFilter
from collocations.models import Launch, Matchup
from reports import summaries
from reports.pages.filtering import dressed
from reports.pages.paging import Page
from validation.answers import Answer, answers
from validation.models import Cause, Decision

#: For each answer its name, and what at least one of the launch's matchups must be.
_ANSWERS = {
    "sound": ("Sound", Q(verdict__decision=Decision.ACCEPT)),
    "reference": ("At fault", Q(verdict__cause=Cause.REFERENCE)),
    "unexplained": ("Unexplained", Q(verdict__cause__in=[Cause.REFERENCE, Cause.UNEXPLAINED])),
    "coverage": ("Incomplete", Q(verdict__cause=Cause.COVERAGE)),
    "cloud": ("Cloudy", Q(verdict__cause=Cause.CLOUD)),
    "untested": ("Untestable", Q(verdict__cause__in=[Cause.SPECTRUM, Cause.MODEL_RANGE])),
}
_NO_MATCHUP = "no_matchup"
_BATCH = 100


class Row(NamedTuple):
    launch: Launch
    answer: Answer | None
    counts: summaries.Tally | None


def rows_of(launches: Sequence[Launch]) -> list[Row]:
    """For the templates ``reports/launch_table.html`` and ``reports/answer.html``."""
    found = answers(launches := list(launches))
    counts = summaries.tallies(summaries.standing_matchups().filter(launch__in=launches), "launch")
    return [Row(one, found.get(one.pk), counts.get(one.pk)) for one in launches]


def latest_first(launches: QuerySet[Launch]) -> QuerySet[Launch]:
    return launches.select_related("site").order_by("-launch_time", "-id")


def answered(launches: QuerySet[Launch], *codes: str) -> Iterator[Launch]:
    """An answer is not stored. The database finds the launches that may have it."""
    possible = Q(*(_ANSWERS[code][1] for code in codes), _connector=Q.OR)
    candidates = launches.filter(Exists(_matchups().filter(possible)))
    for start in count(0, _BATCH):  # with a limit, the database stops as soon as it has enough
        found = answers(batch := list(candidates[start : start + _BATCH]))
        yield from (one for one in batch if one.pk in found and found[one.pk].code in codes)
        if len(batch) < _BATCH:
            return


def _matchups() -> QuerySet[Matchup]:
    return summaries.standing_matchups().filter(launch=OuterRef("pk"))


class _Filter(LaunchFilter):
    q = django_filters.CharFilter(method="_search", label="Site, sonde, file or date")
    answer = django_filters.ChoiceFilter(
        method="_later",
        label="Answer",
        choices=[*((code, one[0]) for code, one in _ANSWERS.items()), (_NO_MATCHUP, "No matchup")],
    )

    def _search(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        return rows.filter(searching.launches(text))

    def _later(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        return rows


@require_safe
def launch_list(request: HttpRequest) -> HttpResponse:
    chosen = _Filter(request.GET, latest_first(Launch.objects.all()))
    launches: Any = chosen.qs if chosen.is_valid() else Launch.objects.none()
    if (code := chosen.form.cleaned_data.get("answer")) == _NO_MATCHUP:
        launches = launches.filter(~Exists(_matchups()))
    elif code:
        launches = answered(launches, code)
    page = Page(launches, request)
    context = {
        "page": page,
        "rows": rows_of(page),
        "filters": dressed(chosen.form, "q site network sonde_type answer since until"),
    }
    return render(request, "reports/launches.html", context)
