"""Fetch the orbits over the launches from the EUMETSAT Data Store, given credentials."""

import fcntl
import hashlib
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from django.conf import settings
from django.core.files import File
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from collocations import intake, rescanning
from collocations.models import FetchedProduct, Granule, Launch, Upload
from core.jobs.models import Job
from core.jobs.registry import job, routine
from sondeval import InputError
from sondeval.datastore import package
from sondeval.datastore.errors import UnavailableError

if TYPE_CHECKING:
    from sondeval.datastore.client import DataStore

#: A launch is searched for again until its orbits have had this long to be published.
_PUBLICATION = timedelta(days=2)
_PAUSE = timedelta(minutes=15)


def is_on() -> bool:
    return bool(settings.DATA_STORE_KEY and settings.DATA_STORE_SECRET)


def connect() -> "DataStore":
    from sondeval.datastore.client import DataStore  # eumdac is slow to load

    if not is_on():
        raise InputError("fetching needs EUMETSAT_CONSUMER_KEY and EUMETSAT_CONSUMER_SECRET")
    return DataStore(settings.DATA_STORE_URL, settings.DATA_STORE_KEY, settings.DATA_STORE_SECRET)


def _collections() -> list[str]:
    from sondeval.datastore.client import COLLECTIONS

    names = [name.strip() for name in settings.FETCH_PRODUCTS]
    if odd := [name for name in names if name not in COLLECTIONS and not name.startswith("EO:")]:
        raise InputError(
            f"SONDEVAL_FETCH_PRODUCTS names {odd[0]!r}; use {', '.join(COLLECTIONS)} or the "
            "identifier of a collection"
        )
    return [COLLECTIONS.get(name, name) for name in names]


def launches_between(since: datetime | None, until: datetime | None) -> QuerySet[Launch]:
    """Not the profiles taken from a model's grid: they follow from orbits, and would beget more."""
    until = until or timezone.now()
    since = since or until - timedelta(days=settings.FETCH_DAYS)
    launches = Launch.objects.filter(withdrawn=False, launch_time__gte=since, launch_time__lt=until)
    return launches.exclude(sources__upload__modelgrid__isnull=False).order_by("launch_time")


def search(store: "DataStore", launch: Launch) -> list[FetchedProduct]:
    """The products over it, unsaved if new. Those that must be downloaded have no upload."""
    rows = []
    for collection in _collections():
        for found in store.search(collection, launch.circle, launch.earliest, launch.latest):
            row = FetchedProduct.objects.filter(identifier=found.identifier).first()
            row = row or FetchedProduct(collection=collection, identifier=found.identifier)
            deleted = Granule.objects.filter(upload=row.upload_id, upload__deleted_at__isnull=False)
            if any(len(rescanning.missing(granule, [launch.circle])) for granule in deleted):
                row.upload = None
            rows.append(row)
    return rows


def note(launch: Launch, rows: list[FetchedProduct], searched_at: datetime) -> None:
    with transaction.atomic():
        for row in rows:
            if row.upload_id is None:
                row.pk = FetchedProduct.objects.update_or_create(
                    identifier=row.identifier,
                    defaults={"collection": row.collection, "upload": None},
                )[0].pk
        reach = {name: getattr(launch, name) for name in ("reach_km", "earliest", "latest")}
        Launch.objects.filter(pk=launch.pk, **reach).update(searched_at=searched_at)


def download(store: "DataStore", product_id: int) -> Upload:
    """An interrupted download stays in the data folder, for the next attempt to continue."""
    row = FetchedProduct.objects.get(pk=product_id)
    folder = Path(settings.SONDEVAL_HOME) / "downloads"
    folder.mkdir(exist_ok=True)
    path = folder / hashlib.sha256(row.identifier.encode()).hexdigest()
    with path.open("ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # the command and a worker may both want it
        row.refresh_from_db()
        try:
            if row.upload is None:
                store.download(row.collection, row.identifier, path)
                with package.opened(path, row.identifier) as (stream, name, size):
                    content = File(stream)
                    content.size = size
                    row.upload, _ = intake.receive(content, name)
                row.save()
        except InputError:
            path.unlink(missing_ok=True)
            raise
        path.unlink(missing_ok=True)
    return row.upload


@routine("search_data_store", lambda: timedelta(hours=1) if is_on() else None)
def search_data_store() -> None:
    if not is_on():
        return
    store = connect()
    unsettled = Q(searched_at=None) | Q(searched_at__lt=F("latest") + _PUBLICATION)
    try:
        for launch in launches_between(None, None).filter(unsettled):
            now = timezone.now()
            note(launch, search(store, launch), now)
    except UnavailableError as error:
        raise InputError(str(error)) from None  # it shows on the job, which waits for its next turn
    finally:
        jobs = Job.objects.filter(kind=fetch_product.name).values_list("arguments", flat=True)
        lacking = FetchedProduct.objects.filter(upload=None).exclude(pk__in=[pk for (pk,) in jobs])
        fetch_product.request_many(lacking.values_list("pk"), Job.Priority.ROUTINE)


@job("fetch_product")
def fetch_product(product_id: int) -> None:
    """An outage puts it off, however long it lasts. A refusal fails it."""
    try:
        download(connect(), product_id)
    except UnavailableError as error:
        due_at = timezone.now() + max(_PAUSE, timedelta(seconds=min(error.wait_s, 86400)))
        with transaction.atomic():
            later = fetch_product.request(product_id, priority=Job.Priority.ROUTINE)
            Job.objects.filter(pk=later.pk).update(due_at=due_at, error=str(error))
