from typing import Any, cast

import django_filters
from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from collocations import corrections, intake, ownership, rereading, searching, tasks
from collocations.api.filters import UploadFilter
from collocations.models import Launch, Sighting, Source, Upload
from collocations.widgets import LongSelect
from core.jobs.runner import is_busy
from core.rest import filters
from reports.pages.filtering import dressed
from reports.pages.launch_lists import Row, rows_of
from reports.pages.paging import Page
from sondeval.text import counted
from validation.evidence import matchups_with_verdicts


class DetailsForm(forms.ModelForm):
    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(request.POST if request.method == "POST" else None, **options)
        cast(Any, self.fields["site"]).queryset = ownership.sites_of(cast(User, request.user))

    class Meta:
        model = Upload
        fields = list(Upload.DETAILS)
        widgets = {
            "site": LongSelect,
            "launch_time": forms.DateTimeInput({"type": "datetime-local", "step": 1}),
            "date": forms.DateInput({"type": "date"}),
        }


class _Filter(UploadFilter):
    q = django_filters.CharFilter(method="_search", label="File, site, sender or date")
    site = filters.Identifier("sources__launch__site", label="Site")
    sender = django_filters.CharFilter("owner__username", label="Sender")
    since, until = filters.since("created_at"), filters.until("created_at")

    def _search(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        return rows.filter(searching.uploads(text))


def _may_post(request: HttpRequest, allowed: bool) -> bool:
    if request.method == "POST" and not allowed:
        raise PermissionDenied
    return allowed


def upload_list(request: HttpRequest) -> HttpResponse:
    form = DetailsForm(request)
    if _may_post(request, request.user.has_perm("collocations.add_upload")) and form.is_valid():
        return _receive(request, form.cleaned_data)
    chosen = _Filter(request.GET, Upload.objects.select_related("owner").order_by("-id"))
    page = Page(chosen.qs if chosen.is_valid() else Upload.objects.none(), request)
    context = {
        "page": page,
        "rows": _with_launches(list(page)),
        "busy": is_busy() or any(upload.status == Upload.Status.PENDING for upload in page),
        "form": form,
        "filters": dressed(chosen.form, "q status site since until"),
    }
    return render(request, "reports/uploads.html", context)


def _with_launches(uploads: list[Upload]) -> list[tuple[Upload, Row | None, bool]]:
    """Each with its launch if it has just one, and whether it has several."""
    sources = Source.objects.filter(upload__in=uploads).order_by().values_list("upload")
    spans = {pk: ends for pk, *ends in sources.annotate(Min("launch"), Max("launch"))}
    single = {pk: first for pk, (first, last) in spans.items() if first == last}
    launches = Launch.objects.filter(pk__in=single.values()).select_related("site")
    rows = {row.launch.pk: row for row in rows_of(list(launches))}
    return [
        (one, rows.get(single.get(one.pk, 0)), one.pk in spans and one.pk not in single)
        for one in uploads
    ]


def _receive(request: HttpRequest, details: intake.Details) -> HttpResponse:
    files, owner = request.FILES.getlist("file"), cast(User, request.user)
    received = [intake.receive(file, file.name or "", owner, details) for file in files]
    if not received:
        messages.error(request, "Choose at least one file.")
    new = sum(is_new for _, is_new in received)
    if new:
        messages.success(request, f"Received {counted(new, 'file')}.")
    if old := len(received) - new:
        messages.info(request, f"Here already: {counted(old, 'file')}.")
    for upload in (upload for upload, is_new in received if not is_new):
        if notice := corrections.unused_details(upload, details):
            messages.warning(request, f"{upload}: {notice}")
    return redirect(received[0][0] if len(received) == 1 else "uploads")


def upload_page(request: HttpRequest, pk: int) -> HttpResponse:
    upload, form = get_object_or_404(Upload, pk=pk), None
    may_change = _may_post(request, ownership.may_change(request.user, upload))
    may_reread = may_change and rereading.candidates().filter(pk=pk).exists()
    if may_reread and "reread" in request.POST:
        with transaction.atomic():
            tasks.reread_upload.request(pk)
        messages.success(request, "A worker reads the file again. Only what differs is replaced.")
        return redirect(upload)
    if may_change and upload.takes_details:
        given = {name: getattr(upload, name) for name in Upload.DETAILS}
        form = DetailsForm(request, initial=given)
        if form.is_valid():
            intake.supply(upload, form.cleaned_data)
            return redirect(upload)
    launches = Launch.objects.filter(pk__in=upload.sources.values("launch"))
    footprints = Sighting.objects.filter(granule__upload=upload).values("footprint")
    ours = matchups_with_verdicts().filter(Q(launch__in=launches) | Q(footprint__in=footprints))
    context = {
        "upload": upload,
        "form": form,
        "may_reread": may_reread,
        "launches": launches.select_related("site").order_by("launch_time")[:20],
        "page": Page(ours.filter(withdrawn=False).order_by("id"), request),
        "busy": is_busy(),
    }
    return render(request, "reports/upload.html", context)
