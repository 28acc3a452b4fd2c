"""What a report says."""

import re
from collections.abc import Iterator

from django.conf import settings
from django.db.models import QuerySet

from collocations.models import Matchup
from reports import summaries
from reports.models import Report
from reports.scheduled.documents import layers
from reports.scheduled.documents.layers import Layers, listed
from reports.scheduled.documents.parts import Block, Content, Figure, Section, Table
from reports.scheduled.documents.sites import Sites
from reports.trends import trend_panels
from sondeval.statistics.pairs.resampling import FEWEST_LAUNCHES
from sondeval.text import counted
from validation.advice import Trouble
from validation.ensembles import results
from validation.ensembles.selection import Selection
from validation.models import EnsembleRun

_PRODUCTS = {
    "sondeval": "sondeval's own clear-sky retrieval, which is not an operational product",
    "eumetsat-optimal-estimation": "EUMETSAT's operational level 2, by optimal estimation",
    "eumetsat-first-guess": "the first guess of EUMETSAT's operational level 2",
    "eumetsat-climate-record": "EUMETSAT's climate data record",
    "eumetsat": "EUMETSAT's level 2, as distributed in BUFR",
    "musica": "the MUSICA retrieval",
}
_MOST_NAMED = 4

_SHADING = (
    "Shading is the 95 % interval. A curve is left out at levels with fewer than "
    f"{FEWEST_LAUNCHES} launches."
)
#: For each method: how the titles of the panels that are printed begin, and their caption.
_FIGURES = {
    "layers": (
        ("Bias", "RMS"),
        "{}, retrieved minus sonde, in coarse layers. The sonde is only averaged over each layer, "
        f"so this is the comparison that the requirement is for. {_SHADING}",
    ),
    "kernel": (
        ("Bias", "Scatter"),
        "{}, retrieved minus the sonde as smoothed by the retrieval's averaging kernel. This "
        "leaves out the structure that the sounder cannot resolve, and the scatter also leaves "
        f"out the bias, so it is no measure of the requirement. {_SHADING}",
    ),
    results.RADIANCE: (
        ("Mean by channel", "Scatter by channel"),
        "The observed brightness temperature minus that calculated from the sonde. No retrieval "
        "enters here. Cloud makes the observation colder in the channels that see low down.",
    ),
}
_METHOD = (
    "A matchup is one reference profile and one footprint near it. It is accepted if the error "
    "that the radiances show in the reference is of the order of the sounder's retrieval error, "
    "or smaller (Calbet, 2016). A reviewer's decision goes before the machine's.",
    "The statistics take each footprint once, with its best reference, and call that a pair. "
    "Sound pairs are those whose reference is not in question, cloudy ones included. The product "
    "is judged on those where there are enough, since the accepted pairs alone would flatter it. "
    "The kernel comparison follows Borger and others (2018). Intervals resample launches, and a "
    "bias's also holds the error that all sondes may share.",
    "The files beside this report hold every number, and also the Validation Assessment Model "
    "(Pougatchev and others, 2009), triple collocation, and the harmonisation without kernels "
    "(Finazzi and others, 2018).",
)


def matchups_of(run: EnsembleRun) -> QuerySet[Matchup]:
    return summaries.selected_matchups(Selection(**run.selection))


def content_of(report: Report) -> Content:
    run, selection = report.run, Selection(**report.run.selection)
    matchups = matchups_of(run)
    sites = Sites(selection, matchups)
    findings = ["All data in this report are simulated."] * report.simulated
    facts = {"Product": _product(run)}
    if not sites.tallies:
        flights = sum(sites.flown.values())
        why = f"none of its {counted(flights, 'flight')} met a footprint"
        findings.append(
            f"This period is empty: {why if flights else 'no sounding of it has arrived'}."
        )
        return Content(facts, findings, [f"Selection: {selection.in_words()}"], [])

    now, rejections = Layers.of(run), summaries.rejections(matchups)
    previous = report.previous
    before = Layers.of(previous.run) if previous and now else {}
    facts |= {"Against": _references(sites, matchups), "Pairs": _pairs(run)}
    product = "sondeval's own retrieval" if selection.product == "sondeval" else selection.product
    findings += [one.finding(product) for one in now.values()] or [_too_few(run)]
    findings.append(_decisions(sites, rejections, run))
    summary: list[Block] = []
    if now:
        findings.append(_since(previous, run, layers.changes_in_words(now, before)))
        summary.append(layers.table(now, before))
    by_site = [sites.counts(), *sites.differences(run)]
    link = settings.PUBLIC_URL + report.get_absolute_url()
    versions = f"Selection: {selection.in_words()} {run.versions_in_words} Run {run.pk}: {link}"
    sections = [
        *_statistics(run),
        Section("Sites", by_site),
        Section("Decisions", list(_rejections(rejections, matchups))),
        Section("Method and versions", [*_METHOD, *_caveats(run), versions]),
    ]
    return Content(facts, findings, [*summary, *sites.map()], sections)


def _product(run: EnsembleRun) -> str:
    selection, versions = Selection(**run.selection), run.versions.get("product")
    words = _PRODUCTS.get(selection.product, selection.product)
    if versions:
        words += f"; version{'s' * (len(versions) > 1)} {listed(list(map(str, versions)))}"
    return (
        f"Temperature and water vapour of {selection.instrument or 'IASI and CrIS'}, from {words}."
    )


def _references(sites: Sites, matchups: QuerySet[Matchup]) -> str:
    def distinct(field: str) -> list[str]:
        found = matchups.order_by(field).values_list(field, flat=True).distinct()
        return [one for one in found if one not in ("", "model")]

    names = [one.name for one in sites.every if one.pk in sites.tallies]
    where = listed(names) if len(names) <= _MOST_NAMED else counted(len(names), "site")
    kinds, platforms = ", ".join(distinct("launch__sonde_type")), distinct("platform")
    under = f", under overpasses of {listed(platforms)}" if platforms else ""
    return f"Radiosondes{f' ({kinds})' * bool(kinds)} from {where}{under}."


def _pairs(run: EnsembleRun) -> str:
    result = results.of_run(run).get("temperature-layers")
    if result is None or "yield" not in result.dataset:
        return f"{counted(run.matchups, 'footprint')} with a sonde and a usable retrieval."
    counts, total = result.dataset.pairs, int(result.dataset.matchups[0])
    says = {
        "all": "with a retrieval",
        "sound": "also with a sound reference",
        "accepted": "accepted",
    }
    parts = [
        f"{(count := int(counts.sel(selection=name))):,} {words} ({100 * count / total:.0f} %)"
        for name, words in says.items()
        if name in counts.selection
    ]
    return f"{counted(total, 'footprint')} met a sonde. The yield is {listed(parts)}."


def _too_few(run: EnsembleRun) -> str:
    if not run.matchups:
        return "No matchup has a usable retrieval of this product, so it cannot be judged."
    return (
        f"There are too few pairs for a bias or an RMS, which need {FEWEST_LAUNCHES} launches in "
        f"a layer. Launches with a retrieval: {run.launches:,}."
    )


def _decisions(sites: Sites, rejections: list[tuple[Trouble, int]], run: EnsembleRun) -> str:
    tally, flights = summaries.summed(sites.tallies), sum(sites.flown.values())
    text = f"The period has {counted(flights, 'flight')} and {counted(tally.total, 'matchup')}: "
    text += f"{tally}."
    for cause, count in rejections[:1]:
        text += f" Cloud apart, the commonest reason to reject ({count:,}) is “{cause.name}”."
    if run.drift_flags:
        text += f" The time series flag {counted(len(run.drift_flags), 'change')}: see Sites."
    return text


def _since(previous: Report | None, run: EnsembleRun, changes: str) -> str:
    if previous is None:
        return "This is the first report of its series, so there is no earlier period to compare."
    earlier, period = previous.run, previous.period
    text = f"The last period, {period}, had {counted(earlier.matchups, 'pair')} with a retrieval."
    text += f" {changes}"
    if earlier.matchups and _product(earlier) != _product(run):
        text += f" Its product was another. {_product(earlier)}"
    return text


def _statistics(run: EnsembleRun) -> Iterator[Section]:
    stored = results.of_run(run)
    named = {
        quantity.replace("_", " ").capitalize(): [f"{quantity}-layers", f"{quantity}-kernel"]
        for quantity in results.QUANTITIES
    }
    for heading, names in (named | {"Radiances": [results.RADIANCE]}).items():
        figures = []
        for result in filter(None, map(stored.get, names)):
            titles, caption = _FIGURES[result.method]
            if panels := [one for one in result.panels() if one.title.startswith(titles)]:
                height = 3.0 if result.method == results.RADIANCE else 4.0
                figures.append(Figure(caption.format(heading), panels, height))
        if figures:
            yield Section(heading, figures)


def _caveats(run: EnsembleRun) -> list[str]:
    """What the printed methods assumed. Their captions already say why a level is missing."""
    printed = [one for one in results.of_run(run).values() if one.method in ("layers", "kernel")]
    lines = dict.fromkeys(line for result in printed for line in result.statements())
    kept = [line for line in lines if not re.search(r"\d hPa", line)]
    return [" ".join(kept)] if kept else []


def _rejections(
    rejections: list[tuple[Trouble, int]], matchups: QuerySet[Matchup]
) -> Iterator[Block]:
    if rejections:
        rows = [[cause.name, f"{count:,}", cause.advice] for cause, count in rejections]
        caption = "Rejections by reason, with those for cloud left out."
        yield Table(caption, [["Main reason", "Matchups", "What to check"], *rows], [1])
    else:
        yield "No matchup was rejected under a clear sky."
    if panels := trend_panels(matchups):
        caption = "Decisions over time. The share leaves out what says nothing of the reference."
        yield Figure(caption, panels, 3.0)
