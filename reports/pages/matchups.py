from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from core.jobs.models import Job
from core.jobs.runner import is_busy
from reports.pages.filtering import dressed
from reports.pages.paging import Page
from validation.evidence import evidence_context, matchups_with_verdicts
from validation.filters import MatchupFilter
from validation.models import Verdict
from validation.tasks import assess_matchups

#: A decision is rare if fewer matchups have it.
_RARE = 5000


@require_safe
def matchup_list(request: HttpRequest) -> HttpResponse:
    chosen = MatchupFilter(request.GET, matchups_with_verdicts().order_by("-time", "-id"))
    fields = chosen.form.fields
    query = request.GET.copy()
    for name in query.keys() - fields.keys():
        del query[name]
    context = {
        "page": Page(_rows(chosen), request),
        "filters": dressed(
            chosen.form, "site network sonde_type decision cause recipe instrument since until"
        ),
        "query": query.urlencode(),
        "busy": is_busy(),
    }
    return render(request, "reports/matchups.html", context)


def _rows(chosen: MatchupFilter) -> QuerySet:
    if not chosen.is_valid():
        return chosen.qs.none()
    if decisions := chosen.form.cleaned_data["decision"]:
        # Left to itself the database walks back in time, and passes a great many for each it keeps.
        ids = Verdict.objects.filter(decision__in=decisions).values_list("pk", flat=True)
        if len(rare := list(ids[:_RARE])) < _RARE:
            chosen.form.cleaned_data["decision"] = []  # asked twice, it misleads the planner
            return chosen.qs.filter(pk__in=rare)
    return chosen.qs


@require_safe
def matchup_page(request: HttpRequest, pk: int) -> HttpResponse:
    matchup = get_object_or_404(matchups_with_verdicts(), pk=pk)
    context: dict[str, Any]
    if (verdict := getattr(matchup, "verdict", None)) and verdict.assessment:
        context = {"assessment": verdict.assessment, **evidence_context(verdict.assessment)}
    else:
        failed = Job.objects.filter(kind=assess_matchups.name, status=Job.Status.FAILED)
        context = {"failure": failed.filter(arguments=[None, pk]).first()}
    return render(request, "reports/matchup.html", {"matchup": matchup, **context})
