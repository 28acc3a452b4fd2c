"""The jobs that turn files into matchups.

Each arrival looks for its partners only after its own rows are committed. So of a launch and a
granule that arrive together, at least one sees the other.
"""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Model
from django.db.models.signals import post_save
from django.dispatch import receiver

from collocations import elements, matching, reading, rereading, rescanning
from collocations.models import Granule, Launch, ModelGrid, Network, Site, Upload
from core.jobs.models import Job
from core.jobs.registry import job
from sondeval.references.recipes import COMPANION_REACH

_LATER = Job.Priority.REPROCESSING


@job("read_upload", on_failure=reading.record_failure)
def read_upload(upload_id: int) -> None:
    upload = Upload.objects.get(pk=upload_id)
    if upload.status != Upload.Status.DONE and not elements.take_upload(upload):
        reading.read(upload)


@job("reread_upload")
def reread_upload(upload_id: int) -> None:
    for upload in rereading.candidates().filter(pk=upload_id):
        rereading.reread(upload)


@job("collocate_launch")
def collocate_launch(launch_id: int) -> None:
    launch = matching.refresh_reach(launch_id)
    for granule in matching.granules_between(launch.earliest, launch.latest):
        rescanning.keep_missing(granule, [launch.circle])
    # Its neighbours' references may be made with it.
    for one in (launch, *matching.companions(launch)):
        matching.match(one.pk)
    if launch.site.mobile:
        rescanning.take_model_profiles(launch.earliest, launch.latest)


@job("collocate_granule")
def collocate_granule(granule_id: int) -> None:
    granule = Granule.objects.get(pk=granule_id)
    # Keeping more footprints asks for this job again.
    if not rescanning.keep_missing(granule, rescanning.circles_for(granule)):
        for launch in rescanning.launches_during(granule):
            matching.match(launch.pk)
        rescanning.take_model_profiles(granule.start_time, granule.end_time)


@job("collocate_model")
def collocate_model(grid_id: int) -> None:
    grid = ModelGrid.objects.get(pk=grid_id)
    rescanning.take_model_profiles(
        grid.start_time - COMPANION_REACH, grid.end_time + COMPANION_REACH
    )


@job("collocate_site")
def collocate_site(site_id: int) -> None:
    with transaction.atomic():
        collocate_launch.request_many(Launch.objects.filter(site=site_id).values_list("pk"), _LATER)


@job("rescan_granules")
def rescan_granules() -> None:
    """For new sites and wider radii. Of many requests, the last does the work."""
    if not Job.objects.filter(kind="rescan_granules", status=Job.Status.PENDING).exists():
        with transaction.atomic():
            collocate_granule.request_many(
                Granule.objects.filter(upload__deleted_at=None).values_list("pk"), _LATER
            )


@receiver(reading.arrived)
def _find_partners(sender: type[Model], rows: Sequence[Model], **signal: object) -> None:
    kinds = {Launch: collocate_launch, Granule: collocate_granule, ModelGrid: collocate_model}
    kinds[sender].request_many([pk] for pk in dict.fromkeys(row.pk for row in rows))


@receiver(post_save, sender=Site)
@receiver(post_save, sender=Network)
def _apply_criteria(instance: Site | Network, created: bool, raw: bool, **signal: object) -> None:
    if raw:
        return
    if not created:
        sites = [instance] if isinstance(instance, Site) else instance.site_set.all()
        collocate_site.request_many([site.pk] for site in sites)
    if Granule.objects.exists():
        rescan_granules.request(priority=_LATER)
