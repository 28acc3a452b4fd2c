"""The simulated demo, which enters by the same door as anyone's files."""

import tempfile
from pathlib import Path

from django.db import transaction
from django.utils import timezone

from collocations import elements
from collocations.intake import receive_path
from collocations.models import Recipe, Site, Upload
from sondeval.simulation import sodankyla
from sondeval.simulation.orbits import made_up_elements


def load_demo() -> None:
    """Only into a service that holds nothing yet."""
    if Upload.objects.exists():
        return
    elements.store(made_up_elements(timezone.now()))
    with tempfile.TemporaryDirectory() as folder:
        paths = sodankyla.write_experiment(Path(folder))
        with transaction.atomic():
            Site.objects.create(
                name=sodankyla.STATION,
                latitude=sodankyla.LATITUDE,
                longitude=sodankyla.LONGITUDE,
                altitude_m=sodankyla.ALTITUDE,
                simulated=True,
                # Calbet's four references: the early pair and its correction serve the best one.
                criteria_changes={"window_minutes": 30},
                skipped_recipes=[Recipe.IN_SITU],
            )
            for path in paths:
                receive_path(path, read_now=False)
