"""The simulated campaign, from its files to an ensemble's results, by the usual way."""

import tempfile
import time
from pathlib import Path

from django.db import transaction

from collocations import storage
from collocations.intake import receive_path
from collocations.models import Network, Site, Upload
from core.jobs import runner
from core.jobs.models import Job
from core.jobs.registry import ROUTINES
from sondeval import InputError
from sondeval.files import file_sha256
from sondeval.progress import Progress, no_progress
from sondeval.simulation.campaign import Campaign, write_campaign
from sondeval.simulation.true_error import error_against_truth
from validation.ensembles import runs
from validation.ensembles.results import QUANTITIES
from validation.models import Ensemble, EnsembleRun

NAME = "Simulated campaign"


def load_campaign(size: int, footprints: int, progress: Progress) -> tuple[Campaign, Ensemble]:
    """The same one again changes nothing."""
    with tempfile.TemporaryDirectory() as folder:
        campaign = write_campaign(Path(folder), size, footprints, progress=progress)
        digest = file_sha256(campaign.paths[-1])
        if Ensemble.objects.filter(name=NAME) and not Upload.objects.filter(sha256=digest):
            raise InputError("this service holds a simulated campaign of another size already")
        with transaction.atomic():
            network, _ = Network.objects.get_or_create(name=NAME)
            for site in campaign.sites:
                place = {key: vars(site)[key] for key in ("latitude", "longitude", "altitude_m")}
                Site.objects.get_or_create(
                    name=site.name, network=network, simulated=True, defaults=place
                )
            ensemble, _ = Ensemble.objects.get_or_create(
                name=NAME, defaults={"network": network, "simulated": True}
            )
        for path in reversed(campaign.paths):
            receive_path(path, read_now=False)
    return campaign, ensemble


def finish_work(progress: Progress) -> None:
    """This process works too, so it needs no running service and speeds up one that runs."""
    left, done = Job.objects.exclude(kind__in=ROUTINES).exclude(status=Job.Status.FAILED), 0
    while count := left.count():
        progress(done, done + count)
        if runner.run_next():
            done += 1
        else:
            time.sleep(0.2)
            runner.recover_lost()


def run_to_the_end(ensemble: Ensemble, progress: Progress) -> EnsembleRun:
    finish_work(progress)
    run = runs.start(ensemble)
    finish_work(no_progress)
    run.refresh_from_db()
    if not run.files:
        raise InputError(f"the run has no results: {run.error or run.status}")
    return run


def errors_against_truth(campaign: Campaign, run: EnsembleRun) -> dict[str, dict[str, float]]:
    errors = {}
    for quantity in QUANTITIES:
        with storage.local_path("arrays", run.files[f"{quantity}-pairs"]) as pairs:
            errors[quantity] = error_against_truth(campaign, pairs)
    return errors
