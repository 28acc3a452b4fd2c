"""The jobs that assess and retrieve. They load rows, call the library and store what it says."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver

import sondeval
from collocations import arrays, footprints
from collocations.matching import matched
from collocations.models import Matchup, Retrieval, Site
from jobs.locks import exclusive
from jobs.models import Job
from jobs.registry import job
from sondeval._words import printable
from validation import site_setup, verdicts
from validation.models import Assessment, Policy

OWN_PRODUCT = "sondeval"


@job("assess_matchup")
def assess_matchup(matchup_id: int, draft_id: int | None = None) -> None:
    """Under the policy in force, or under a draft, whose assessments decide nothing yet."""
    matchup = Matchup.objects.select_related("site").get(pk=matchup_id)
    if matchup.withdrawn or not matchup.spectrum_sha256:
        return verdicts.settle(matchup)
    policy = Policy.objects.get(pk=draft_id) if draft_id else Policy.in_force()
    model = site_setup.fast_model(matchup.site)
    inputs = verdicts.inputs_of(matchup) | {"policy": policy, "setup": matchup.site.setup}
    if Assessment.objects.filter(**inputs, coefficients_sha256=model.sha256).exists():
        return verdicts.settle(matchup)
    spectrum = arrays.load_spectrum(matchup.spectrum_sha256)
    emissivity = site_setup.emissivity(matchup.site, spectrum.view)
    result = sondeval.assess(
        matchup.sounding(), spectrum, policy.rules(), model=model, emissivity=emissivity
    )
    summary = result.summary() | {"warnings": list(map(printable, result.warnings))}
    columns = {field.name for field in Assessment._meta.fields} & set(summary)
    return verdicts.record_assessment(
        Assessment(
            **inputs,
            **{name: summary[name] for name in columns},
            diagnostics={name: summary[name] for name in summary if name not in columns},
            program_version=sondeval.__version__,
            evidence_sha256=arrays.save_numbers(sondeval.evidence_dataset(result)),
        )
    )


@job("retrieve_footprint")
def retrieve_footprint(matchup_id: int) -> None:
    """The sonde gives the pressure at the ground and nothing else, so it stays independent."""
    matchup = Matchup.objects.select_related("site", "footprint").get(pk=matchup_id)
    site, footprint = matchup.site, matchup.footprint
    model = site_setup.fast_model(site)
    key = {"product": OWN_PRODUCT, "version": sondeval.__version__}
    inputs = f"{footprint.spectrum_sha256} {model.sha256} {site.surface} {site.emissivity_sha256}"
    done = footprint.retrievals.filter(**key, inputs=inputs)
    if done.exists():
        return
    spectrum, lowest = footprint.spectrum(), float(matchup.sounding().pressure[-1])
    result = sondeval.retrieve(
        spectrum,
        model=model,
        emissivity=site_setup.emissivity(site, spectrum.view),
        surface_pressure=lowest if lowest >= sondeval.Policy().required_surface_hpa else None,
    )
    if profile := sondeval.characterised(result):
        retrieval = footprints.stored_retrieval(profile)
    else:
        retrieval = Retrieval(
            **key, usable=False, flags=[result.reason], simulated=result.simulated
        )
    retrieval.inputs = inputs
    with exclusive(f"retrievals {footprint.pk}"):
        if not done.exists():
            footprints.attach(retrieval, footprint)


@job("reassess")
def reassess(site_id: int | None, draft_id: int | None = None) -> None:
    """One site's matchups, or all. Those that would come out the same are passed over quickly."""
    matchups = Matchup.objects.filter(withdrawn=False, **{"site": site_id} if site_id else {})
    with transaction.atomic():
        arguments = ([pk, draft_id] for pk in matchups.values_list("pk", flat=True))
        assess_matchup.request_many(arguments, Job.Priority.REPROCESSING)
        if site_id:
            _request_retrievals(list(matchups), Job.Priority.REPROCESSING)


def _request_retrievals(matchups: Sequence[Matchup], priority: int) -> None:
    testable = (one for one in matchups if one.spectrum_sha256 and not one.withdrawn)
    by_footprint = {one.footprint_id: [one.pk] for one in testable}
    retrieve_footprint.request_many(by_footprint.values(), priority)


@receiver(matched)
def _follow_up(matchups: Sequence[Matchup], **signal: object) -> None:
    assess_matchup.request_many([matchup.pk] for matchup in matchups)
    _request_retrievals(matchups, Job.Priority.ROUTINE)


@receiver(post_save, sender=Site)
def _apply_setup(instance: Site, created: bool, raw: bool, **signal: object) -> None:
    if not created and not raw:
        reassess.request(instance.pk)
