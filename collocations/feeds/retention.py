"""Delete the stored copies of old orbits. Their kept footprints stay, and so do all soundings."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from collocations import rescanning, storage
from collocations.models import Granule, Upload
from core.jobs.locks import exclusive
from core.jobs.registry import routine
from sondeval import InputError

#: A smaller file is someone's own extract, and costs nothing to keep.
_FEWEST_FOOTPRINTS = 1000


@routine("apply_retention", lambda: None if settings.RETENTION_DAYS is None else timedelta(hours=1))
def apply_retention() -> None:
    if settings.RETENTION_DAYS is None:
        return
    old = Granule.objects.select_related("upload").filter(
        upload__created_at__lte=timezone.now() - timedelta(days=settings.RETENTION_DAYS),
        upload__deleted_at=None,
        footprints_in_file__gte=_FEWEST_FOOTPRINTS,
    )
    faults = []
    for granule in old:
        try:
            rescanning.keep_missing(granule, rescanning.circles_for(granule))
        except InputError as error:  # it stays, and does not hold up the others
            faults.append(error)
            continue
        with exclusive(f"upload {granule.upload.sha256}"):
            Upload.objects.filter(pk=granule.upload_id).update(deleted_at=timezone.now())
            storage.discard("uploads", granule.upload.sha256)
    if faults:
        raise faults[0]
