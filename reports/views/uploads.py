from typing import cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from collocations import intake
from collocations.models import Upload
from jobs.models import Job
from reports.views.paging import page_of
from sondeval._words import counted
from validation.evidence import matchups_with_verdicts


def upload_list(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return _receive(request)
    page = page_of(Upload.objects.select_related("owner").order_by("-id"), request)
    busy = any(upload.status == Upload.Status.PENDING for upload in page)
    return render(request, "reports/uploads.html", {"page": page, "busy": busy})


def _receive(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm("collocations.add_upload"):
        raise PermissionDenied
    files, owner = request.FILES.getlist("file"), cast(User, request.user)
    received = [intake.receive(file, file.name or "", owner) for file in files]
    if not received:
        messages.error(request, "Choose at least one file.")
    new = sum(is_new for _, is_new in received)
    if new:
        messages.success(request, f"Received {counted(new, 'file')}.")
    if old := len(received) - new:
        messages.info(request, f"Already here, so nothing changed: {counted(old, 'file')}.")
    return redirect(received[0][0] if len(received) == 1 else "uploads")


def upload_page(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk)
    ours = Q(launch__upload=upload) | Q(footprint__granule__upload=upload)
    context = {
        "upload": upload,
        "launches": upload.launches.select_related("site").order_by("index")[:50],
        "page": page_of(matchups_with_verdicts().filter(ours).order_by("id"), request),
        "busy": Job.objects.filter(priority=Job.Priority.FRESH)
        .exclude(status=Job.Status.FAILED)
        .exists(),
    }
    return render(request, "reports/upload.html", context)
