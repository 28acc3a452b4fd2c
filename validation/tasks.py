"""The jobs that assess matchups. They load rows, call the library and store what it says."""

from collections.abc import Sequence

from django.db import transaction
from django.dispatch import receiver

import sondeval
from collocations import arrays
from collocations.matching import matched
from collocations.models import Matchup
from jobs.models import Job
from jobs.registry import job
from sondeval._words import printable
from validation import verdicts
from validation.models import Assessment, Policy


@job("assess_matchup")
def assess_matchup(matchup_id: int) -> None:
    matchup = Matchup.objects.select_related("launch", "footprint").get(pk=matchup_id)
    policy, model = Policy.in_force(), sondeval.load_fast_model()
    inputs = {
        "matchup": matchup,
        "policy": policy,
        "sounding_sha256": matchup.launch.sounding_sha256,
        "spectrum_sha256": matchup.footprint.spectrum_sha256,
    }
    if Assessment.objects.filter(**inputs, coefficients_sha256=model.sha256).exists():
        return
    result = sondeval.assess(
        matchup.launch.sounding(), matchup.footprint.spectrum(), policy.rules(), model=model
    )
    verdicts.record_assessment(
        Assessment(
            **inputs,
            **result.summary() | {"warnings": list(map(printable, result.warnings))},
            program_version=sondeval.__version__,
            evidence_sha256=arrays.save(sondeval.evidence_dataset(result)),
        )
    )


@job("reassess_all")
def reassess_all() -> None:
    with transaction.atomic():
        assess_matchup.request_many(Matchup.objects.values_list("pk"), Job.Priority.REPROCESSING)


@receiver(matched)
def _assess_new(matchups: Sequence[Matchup], **signal: object) -> None:
    assess_matchup.request_many([matchup.pk] for matchup in matchups)
