"""Draft a policy, preview what it would change, and adopt it."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from collocations import arrays
from collocations.models import Matchup
from core.jobs.locks import exclusive
from sondeval import InputError
from validation.models import Assessment, EnsembleRun, Policy
from validation.tasks import reassess


def draft(policy: Policy, author: User) -> None:
    """Its preview is every matchup's assessment under it, so adopting it later is quick."""
    with exclusive("policy"):
        Policy.in_force()
        policy.version, policy.author = Policy.objects.latest("version").version + 1, author
        policy.save()
        reassess.request(None, policy.pk)


@transaction.atomic
def adopt(policy: Policy, user: User) -> None:
    """An older version can be adopted again."""
    Policy.objects.filter(pk=policy.pk).update(adopted_at=timezone.now(), adopted_by=user)
    reassess.request(None)


def draft_with_bias(run: EnsembleRun, author: User) -> Policy:
    """The policy in force, with the bias that the run's accepted matchups propose."""
    from sondeval.statistics.methods.radiances import proposed_bias

    if "radiance" not in run.files or not (
        bias := proposed_bias(arrays.load(run.files["radiance"]))
    ):
        raise InputError("no channel has one that the accepted matchups can tell from nil")
    note = f"The bias of {len(bias)} CO₂ and window channels, from run {run.pk}."
    policy = Policy(
        settings=Policy.in_force().settings | {"channel_bias_k": bias},
        note=note + " It comes from simulated data." * run.simulated,
    )
    policy.clean()
    draft(policy, author)
    return policy


def preview(policy: Policy) -> dict[str, Any]:
    tested = Matchup.objects.filter(withdrawn=False, verdict__assessment__isnull=False)
    tried = _of_present_inputs(policy).filter(matchup__in=tested)
    flips = tried.exclude(decision=F("matchup__verdict__assessment__decision"))
    return {
        "total": tested.count(),
        "tried": tried.values("matchup").distinct().count(),
        "flips": flips.select_related(
            "matchup__site", "matchup__launch", "matchup__verdict__assessment"
        ),
    }


def _of_present_inputs(policy: Policy) -> QuerySet[Assessment]:
    return policy.assessments.filter(
        sounding_sha256=F("matchup__sounding_sha256"),
        spectrum_sha256=F("matchup__spectrum_sha256"),
        setup=F("matchup__verdict__assessment__setup"),
    ).order_by("matchup")
