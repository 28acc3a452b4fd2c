"""How a site's sondes differ from the sounder, launch by launch, in a few thick layers."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import TYPE_CHECKING

import numpy as np
from django.db.models import QuerySet

from collocations import arrays
from collocations.models import Launch, Recipe, Site
from validation.models import Assessment, Cause

if TYPE_CHECKING:
    from xarray import Dataset

#: Stored numbers are in this order, from the ground up, so the edges must not change.
EDGES_HPA = (1100, 850, 700, 500, 400, 300, 200, 100, 30)
QUANTITIES = ("temperature", "humidity")
MOST_LAUNCHES = 200

Layers = list[float | None]


@dataclass(frozen=True)
class Column:
    """One launch's median over its footprints: the sonde minus the sounder, in K and in ln q."""

    launch: Launch
    temperature: Layers
    humidity: Layers


def in_layers(evidence: "Dataset") -> dict[str, Layers]:
    """Kept with each assessment, so that a page of hundreds of launches opens no file."""
    variables, found = evidence.variables, {}
    for quantity in QUANTITIES:
        if (name := f"{quantity}_signed_difference") in variables:
            pressure, reference_minus_sounder = (
                variables["pressure"].values,
                -variables[name].values,
            )
            judged = (variables[f"{quantity}_judged"].values > 0) & np.isfinite(
                variables[name].values
            )
            masks = (
                judged & (pressure <= low) & (pressure > high) for low, high in pairwise(EDGES_HPA)
            )
            # Adding zero turns -0.0 into 0.0, which SQLite and PostgreSQL store alike.
            found[quantity] = [
                round(float(reference_minus_sounder[mask].mean()), 3) + 0.0 if mask.any() else None
                for mask in masks
            ]
    return found


def of_site(site: Site) -> list[Column]:
    """The latest launches that have a cloud-free footprint, the oldest first."""
    by_launch = defaultdict(list)
    for launch_id, layers in _charted(site).values_list("matchup__launch", "layer_differences"):
        if layers:
            by_launch[launch_id].append(layers)
    return [
        Column(launch, *(_medians(by_launch[launch.pk], quantity) for quantity in QUANTITIES))
        for launch in Launch.objects.filter(pk__in=by_launch).order_by("launch_time", "id")
    ]


def fill_in(site: Site) -> None:
    """For assessments that were stored without their layers."""
    lacking = _charted(site).filter(layer_differences__isnull=True)
    for pk, sha256 in list(lacking.values_list("pk", "evidence_sha256")):
        Assessment.objects.filter(pk=pk).update(layer_differences=in_layers(arrays.load(sha256)))


def _charted(site: Site) -> QuerySet[Assessment]:
    """Sondes as measured, or else as little corrected as the site has them. Real ones if any."""
    recipes = (Recipe.AS_MEASURED, Recipe.VOMEL, Recipe.IN_SITU, Recipe.BEST_ESTIMATE)
    recipe = next((one for one in recipes if one not in site.skipped_recipes), None)
    matchups = site.matchups.filter(withdrawn=False, recipe=recipe)
    matchups = matchups.filter(simulated=not matchups.filter(simulated=False).exists())
    flights = site.launches.filter(pk__in=matchups.values("launch")).order_by("-launch_time")
    latest = list(flights.values_list("pk", flat=True)[:MOST_LAUNCHES])
    return Assessment.objects.filter(
        verdict__matchup__in=matchups.filter(launch__in=latest),
        cause__in=["", Cause.REFERENCE, Cause.UNEXPLAINED],
    )


def _medians(footprints: list[dict[str, Layers]], quantity: str) -> Layers:
    profiles = [one[quantity] for one in footprints if quantity in one]
    known = (
        [value for profile in profiles if (value := profile[layer]) is not None]
        for layer in range(len(EDGES_HPA) - 1)
    )
    return [median(values) if values else None for values in known]
