"""The jobs that assess and retrieve. They load rows, call the library and store what it says."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver

import sondeval
from collocations import arrays, footprints
from collocations.matching import matched
from collocations.models import Matchup, Retrieval, Site
from core.jobs.locks import exclusive
from core.jobs.models import Job
from core.jobs.registry import job
from sondeval.text import printable
from validation import differences, queue, site_setup, verdicts
from validation.models import Assessment, Policy

OWN_PRODUCT = "sondeval"
#: A job's bookkeeping and queries cost as much as an assessment, so several matchups share one.
_BATCH = 10


@job("assess_matchups")
def assess_matchups(draft_id: int | None, *matchup_ids: int) -> None:
    """Under the policy in force, or under a draft, whose assessments decide nothing yet."""
    policy = Policy.objects.get(pk=draft_id) if draft_id else Policy.in_force()
    matchups = Matchup.objects.select_related("site").filter(pk__in=matchup_ids).order_by("id")
    done = verdicts.inputs_assessed(policy.assessments.filter(matchup__in=matchup_ids))
    rules, soundings = policy.rules(), cache(arrays.load_sounding)

    @contextmanager
    def apart_on_a_fault(*ids: int) -> Iterator[None]:
        """By itself each fails, or recovers, without holding up the others."""
        try:
            yield
        except Exception:
            if len(matchup_ids) == 1:
                raise
            assess_matchups.request_many(([draft_id, pk] for pk in ids), Job.Priority.ROUTINE)

    finished, new = [], []
    for matchup in matchups:
        with apart_on_a_fault(matchup.pk):
            assessment = _blank_assessment(matchup, policy)
            if assessment and not verdicts.is_among(assessment, done):
                _assess(assessment, soundings(matchup.sounding_sha256), rules)
                new.append(assessment)
            finished.append(matchup)
    with apart_on_a_fault(*(one.pk for one in finished)):
        verdicts.settle(finished, new)


def _blank_assessment(matchup: Matchup, policy: Policy) -> Assessment | None:
    """With its inputs and no result yet. None where there is nothing to assess."""
    if matchup.withdrawn or not matchup.spectrum_sha256:
        return None
    return Assessment(
        matchup=matchup,
        policy=policy,
        sounding_sha256=matchup.sounding_sha256,
        spectrum_sha256=matchup.spectrum_sha256,
        setup=matchup.site.setup,
        coefficients_sha256=site_setup.fast_model(matchup.site).sha256,
    )


def _assess(assessment: Assessment, sounding: sondeval.Sounding, rules: sondeval.Policy) -> None:
    site, spectrum = assessment.matchup.site, arrays.load_spectrum(assessment.spectrum_sha256)
    model, emissivity = site_setup.fast_model(site), site_setup.emissivity(site, spectrum.view)
    result = sondeval.assess(sounding, spectrum, rules, model=model, emissivity=emissivity)
    summary = result.summary() | {"warnings": list(map(printable, result.warnings))}
    summary["cause"] = summary["cause"] or ""
    for field in Assessment._meta.fields:
        if field.name in summary:
            setattr(assessment, field.name, summary.pop(field.name))
    assessment.diagnostics, assessment.program_version = summary, sondeval.__version__
    assessment.evidence_sha256 = arrays.save_numbers(evidence := sondeval.evidence_dataset(result))
    assessment.layer_differences = differences.in_layers(evidence)


def _request_assessments(ids: Sequence[int], priority: int, draft_id: int | None = None) -> None:
    batches = ([draft_id, *ids[at : at + _BATCH]] for at in range(0, len(ids), _BATCH))
    assess_matchups.request_many(batches, priority)


@job("retrieve_footprint")
def retrieve_footprint(matchup_id: int) -> None:
    matchup = Matchup.objects.select_related("site", "footprint").get(pk=matchup_id)
    site, footprint = matchup.site, matchup.footprint
    model = site_setup.fast_model(site)
    key = {"product": OWN_PRODUCT, "version": sondeval.__version__}
    inputs = f"{footprint.spectrum_sha256} {model.sha256} {site.surface} {site.emissivity_sha256}"
    done = footprint.retrievals.filter(**key, inputs=inputs)
    if done.exists():
        return
    result = site_setup.retrieval(site, footprint.spectrum(), matchup.sounding())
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
        ids = list(matchups.order_by("id").values_list("pk", flat=True))
        _request_assessments(ids, Job.Priority.REPROCESSING, draft_id)
        if site_id:
            _request_retrievals(list(matchups), Job.Priority.REPROCESSING)


@job("index_site")
def index_site(site_id: int) -> None:
    """After an upgrade: the review queue and the signed differences, from what is stored."""
    if site := Site.objects.filter(pk=site_id).first():
        site = site.merged_into or site
        for launch_id in list(site.launches.values_list("pk", flat=True)):
            with exclusive(f"queue {launch_id}"):
                queue.refresh([launch_id])
        differences.fill_in(site)


def _request_retrievals(matchups: Sequence[Matchup], priority: int) -> None:
    testable = (one for one in matchups if one.spectrum_sha256 and not one.withdrawn)
    by_footprint = {one.footprint_id: [one.pk] for one in testable}
    retrieve_footprint.request_many(by_footprint.values(), priority)


@receiver(matched)
def _follow_up(matchups: Sequence[Matchup], **signal: object) -> None:
    _request_assessments([matchup.pk for matchup in matchups], Job.Priority.FRESH)
    _request_retrievals(matchups, Job.Priority.ROUTINE)


@receiver(post_save, sender=Site)
def _apply_setup(instance: Site, created: bool, raw: bool, **signal: object) -> None:
    if not created and not raw:
        reassess.request(instance.pk)
