"""Open all that a service holds, as its users would."""

import hashlib

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.test import Client

from collocations import arrays
from collocations.models import Footprint, Granule, Launch, Matchup, Retrieval
from config.urls import RESOURCES
from validation.ensembles import frozen, results
from validation.models import EnsembleRun, Policy

DOWNLOADS = {"uploads": ["file"], "assessments": ["evidence"]}
PAGES = ("sites", "uploads", "launches", "matchups", "ensembles", "runs", "reports")


def _facts(record):
    """An array stands for its shape and its bytes."""
    return {
        name: [one.shape, hashlib.sha256(np.nan_to_num(one.astype(float))).hexdigest()]
        if isinstance(one, np.ndarray)
        else str(one)
        for name, one in vars(record).items()
        if not hasattr(one, "__dataclass_fields__")
    }


def _served(client):
    def get(path):
        response = client.get(path)
        assert response.status_code == 200, path
        return response

    for resource in RESOURCES:
        for row in get(f"/api/v1/{resource}/").json()["results"]:
            yield (path := f"/api/v1/{resource}/{row['id']}/"), row
            files = [f"{path}{name}/" for name in DOWNLOADS.get(resource, ())]
            for address in (*files, *row.get("files", {}).values()):
                yield address, hashlib.sha256(get(address).getvalue()).hexdigest()
            if resource in PAGES:
                get(f"/{resource}/{row['id']}/")
    for run in EnsembleRun.objects.all():
        for name in results.of_run(run):
            get(f"/runs/{run.pk}/?show={name}")


@transaction.atomic
def everything():
    client = Client(HTTP_HOST="localhost")
    client.force_login(User.objects.get(username="reviewer"))
    found = dict(_served(client))
    records = [
        *(one.sounding() for model in (Launch, Matchup) for one in model.objects.order_by("id")),
        *(one.spectrum() for one in Footprint.objects.order_by("id")),
        *(one.profile() for one in Retrieval.objects.order_by("id")),
        *(arrays.load_views(one.views_sha256) for one in Granule.objects.order_by("id")),
    ]
    found["arrays"] = list(map(_facts, records))
    found["policies"] = [one.rules().settings() for one in Policy.objects.order_by("id")]
    runs = EnsembleRun.objects.order_by("id")
    found["members"] = [list(frozen.rows(run.members_sha256, "member")) for run in runs]
    transaction.set_rollback(True)
    return found
