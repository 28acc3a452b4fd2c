from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from jobs.models import Job
from jobs.runner import is_busy
from reports.views.paging import page_of
from validation.evidence import evidence_context, matchups_with_verdicts
from validation.filters import MatchupFilter
from validation.tasks import assess_matchup


def matchup_list(request: HttpRequest) -> HttpResponse:
    chosen = MatchupFilter(request.GET, matchups_with_verdicts().order_by("-time", "id"))
    context = {
        "form": chosen.form,
        "page": page_of(chosen.qs if chosen.is_valid() else chosen.qs.none(), request),
        "busy": is_busy(),
    }
    return render(request, "reports/matchups.html", context)


def matchup_page(request: HttpRequest, pk: int) -> HttpResponse:
    matchup = get_object_or_404(matchups_with_verdicts(), pk=pk)
    if (verdict := getattr(matchup, "verdict", None)) and verdict.assessment:
        context = {"assessment": verdict.assessment, **evidence_context(verdict.assessment)}
    else:
        jobs = Job.objects.filter(kind=assess_matchup.name, arguments=[pk])
        context = {"failure": jobs.filter(status=Job.Status.FAILED).first()}
    return render(request, "reports/matchup.html", {"matchup": matchup, **context})
