"""The jobs that turn files into matchups.

Each arrival looks for its partners only after its own rows are committed. So of a launch and a
granule that arrive together, at least one sees the other.
"""

from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver

from collocations import footprints, matching, reading
from collocations.models import Granule, Launch, Site, Upload
from jobs.models import Job
from jobs.registry import job


@job("read_upload", on_failure=reading.record_failure)
def read_upload(upload_id: int) -> None:
    upload = Upload.objects.get(pk=upload_id)
    if upload.status == Upload.Status.DONE:
        return
    with reading.recorded(upload) as arrivals:
        collocate_launch.request_many([launch.pk] for launch in arrivals.launches)
        collocate_granule.request_many([granule.pk] for granule in arrivals.granules)


@job("collocate_launch")
def collocate_launch(launch_id: int) -> None:
    launch = Launch.objects.select_related("site").get(pk=launch_id)
    for granule in matching.granules_during(launch):
        footprints.keep_missing(granule)
    matching.match([launch])


@job("collocate_granule")
def collocate_granule(granule_id: int) -> None:
    granule = Granule.objects.get(pk=granule_id)
    footprints.keep_missing(granule)
    matching.match(footprints.launches_during(granule.start_time, granule.end_time))


@job("collocate_site")
def collocate_site(site_id: int) -> None:
    launches = Launch.objects.filter(site_id=site_id).values_list("pk")
    with transaction.atomic():
        collocate_launch.request_many(launches, Job.Priority.REPROCESSING)


@receiver(post_save, sender=Site)
def _apply_new_criteria(instance: Site, created: bool, raw: bool, **signal: object) -> None:
    if not created and not raw:
        collocate_site.request(instance.pk)
