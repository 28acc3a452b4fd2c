from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from collocations import sites
from collocations.widgets import LongSelect
from core.jobs.models import Job
from core.jobs.runner import is_busy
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
    fields["site"].widget = LongSelect(
        choices=[("", "All"), *sites.with_launches().values_list("pk", "name")]
    )
    for name, label in (("since", "From"), ("until", "Before")):
        fields[name].widget, fields[name].label = forms.DateInput({"type": "date"}), label
        fields[name].help_text = ""
    query = request.GET.copy()
    for name in query.keys() - fields.keys():
        del query[name]
    context = {
        "form": chosen.form,
        "page": Page(_rows(chosen), request),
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
