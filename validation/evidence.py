"""What a person needs to judge an assessment, for the matchup page and the admin alike."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Abs

from collocations import arrays
from collocations.models import Matchup, Recipe, Retrieval
from sondeval.figures import adequacy
from sondeval.figures.panel import PALETTE, Panel, colour
from sondeval.spectra.bands import BANDS
from validation.advice import main_trouble
from validation.answers import Answer, answers
from validation.models import Assessment, Cause
from validation.plots import drawn

_EXPLANATIONS = {
    "nothing": "Nothing is wrong",
    "temperature": "The reference's temperature",
    "humidity": "The reference's humidity",
    "both": "Its temperature and its humidity",
    "cloud": "A cloud",
}


@dataclass(frozen=True)
class Candidate:
    label: str
    colour: str
    assessment: Assessment
    is_subject: bool


def matchups_with_verdicts() -> QuerySet[Matchup]:
    return Matchup.objects.select_related(
        "site", "launch", "verdict__assessment", "verdict__review"
    )


def candidates(subject: Assessment) -> list[Candidate]:
    """The references of the subject's footprint: as many as there are colours, nearest in time."""
    others = (
        Assessment.objects.filter(
            verdict__isnull=False,
            matchup__withdrawn=False,
            matchup__footprint=subject.matchup.footprint,
        )
        .select_related("matchup__launch", "matchup__verdict")
        .exclude(matchup=subject.matchup)
        .order_by("-verdict__best", Abs("matchup__time_offset_s"), "id")[: len(PALETTE) - 1]
    )
    chosen = [subject, *others]
    chosen.sort(key=lambda one: (Recipe.values.index(one.matchup.recipe), one.matchup_id))
    names = [one.matchup.reference for one in chosen]
    return [
        Candidate(
            name if names.count(name) == 1 else f"{name}, matchup {one.matchup_id}",
            colour(index),
            one,
            one is subject,
        )
        for index, (name, one) in enumerate(zip(names, chosen, strict=True))
    ]


def evidence_context(subject: Assessment) -> dict[str, Any]:
    """For the template ``validation/evidence.html``."""
    references = candidates(subject)
    datasets = {one.label: arrays.load(one.assessment.evidence_sha256) for one in references}
    size = adequacy.residual_size(datasets)
    bands = [(name, subject.bands[name]) for name in BANDS if name in subject.bands]
    history = subject.matchup.assessments.exclude(policy__adopted_at=None).order_by("id")
    retrievals = list(
        subject.matchup.footprint.retrievals.filter(in_force=True).order_by("product")
    )
    own = datasets[next(one.label for one in references if one.is_subject)]
    answer = answers([subject.matchup.launch]).get(subject.matchup.launch_id)
    return {
        "answer": answer,
        "advice": _advice(subject, answer),
        "signed_figures": list(map(drawn, adequacy.signed_differences(own))),
        "explanations": _explanations(subject),
        "retrievals": [
            (one, [drawn(panel) for panel in _differences(datasets, one)]) for one in retrievals
        ],
        "candidates": references,
        "profile_figures": [
            drawn(panel)
            for panel in (adequacy.profiles(datasets), *adequacy.state_errors(datasets))
        ],
        "residual_figures": [
            drawn(panel, label) for label, panel in adequacy.residuals(datasets).items()
        ],
        "size_figure": size and drawn(size),
        "bands": [(name.replace("_", " ").capitalize(), band) for name, band in bands],
        "history": history.select_related("policy").prefetch_related("reviews__reviewer"),
    }


def _advice(subject: Assessment, answer: Answer | None) -> str:
    """A sensor is suspected only if the launch's other footprints bear this one out."""
    if not subject.cause:
        return ""
    if subject.cause != Cause.REFERENCE:
        return main_trouble(subject.decision, subject.reasons).advice
    if subject.matchup.recipe == Recipe.MODEL:
        return "This reference is a model's profile, so there is no sensor to check."
    if answer and answer.code == Cause.REFERENCE:
        return answer.advice
    return "Nothing on the sonde: the launch's footprints do not all show this."


def _explanations(subject: Assessment) -> list[tuple[str, float]]:
    """The likeliest first."""
    found = subject.diagnostics.get("explanations") or {}
    named = [(name, found.get(key, 0.0)) for key, name in _EXPLANATIONS.items() if found]
    return sorted(named, key=lambda one: -one[1])


def _differences(datasets: adequacy.Candidates, retrieval: Retrieval) -> list[Panel]:
    return adequacy.differences(datasets, retrieval.profile()) if retrieval.usable else []
