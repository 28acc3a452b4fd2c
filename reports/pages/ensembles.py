from dataclasses import replace
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.contrib.auth.models import User
from django.db.models import OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from reports.pages.paging import Page
from sondeval import InputError
from validation import policies
from validation.ensembles import results, runs
from validation.ensembles.selection import Selection
from validation.models import Ensemble, EnsembleRun
from validation.plots import drawn

_may_run = permission_required("validation.add_ensemblerun", raise_exception=True)


@require_safe
def ensemble_list(request: HttpRequest) -> HttpResponse:
    done = EnsembleRun.objects.filter(ensemble=OuterRef("pk"), status=EnsembleRun.Status.DONE)
    latest = Subquery(done.filter(reproduces=None).order_by("-id").values("id")[:1])
    page = Page(Ensemble.objects.annotate(latest=latest), request)
    found = EnsembleRun.objects.in_bulk([one.latest for one in page if one.latest])
    rows = [(one, found.get(one.latest)) for one in page]
    return render(request, "reports/ensembles.html", {"page": page, "rows": rows})


@require_safe
def ensemble_page(request: HttpRequest, pk: int) -> HttpResponse:
    ensemble = get_object_or_404(Ensemble, pk=pk)
    page = Page(ensemble.runs.select_related("requested_by").order_by("-id"), request)
    context = {
        "ensemble": ensemble,
        "selection": Selection.of(ensemble, timezone.now()).in_words(),
        "page": page,
        "busy": any(run.is_active for run in page),
    }
    return render(request, "reports/ensemble.html", context)


@require_safe
def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(EnsembleRun, pk=pk)
    context: dict[str, Any] = {"run": run, "selection": Selection(**run.selection).in_words()}
    if every := results.of_run(run):
        if (shown := every.get(request.GET.get("show", next(iter(every))))) is None:
            raise Http404
        split, subset = request.GET.get("by", ""), request.GET.get("class", "")
        shown = replace(shown, split=split if split in shown.splits else "")
        shown = replace(shown, subset=subset if subset in shown.classes else "")
        context |= {"results": every.values(), "shown": shown}
        context["figures"] = list(map(drawn, shown.panels()))
    return render(request, "reports/run.html", context)


@require_POST
@_may_run
def start_run(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(runs.start(get_object_or_404(Ensemble, pk=pk), cast(User, request.user)))


@require_POST
@_may_run
def cancel_run(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(EnsembleRun, pk=pk)
    if not runs.cancel(pk):
        messages.info(request, "This run had ended already.")
    return redirect(run)


@require_POST
@_may_run
def reproduce_run(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(EnsembleRun, pk=pk, status=EnsembleRun.Status.DONE)
    return redirect(runs.reproduce(run, cast(User, request.user)))


@require_POST
@permission_required("validation.add_policy", raise_exception=True)
def propose_bias(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(EnsembleRun, pk=pk)
    try:
        policy = policies.draft_with_bias(run, cast(User, request.user))
    except InputError as error:
        messages.error(request, f"No bias can be proposed: {error}.")
        return redirect(run)
    return redirect("admin:validation_policy_change", policy.pk)
