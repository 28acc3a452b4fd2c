"""What a report says, free of any format. All of it is plain text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.db.models import Count, QuerySet

from collocations.models import Launch, Matchup, Site
from reports import summaries
from reports.models import Report
from reports.trends import trend_panels
from sondeval.figures.panel import Panel
from sondeval.text import counted
from validation.advice import Trouble
from validation.ensembles import results
from validation.ensembles.selection import Selection
from validation.models import EnsembleRun

#: How many figures of each method are printed. The run's page has them all.
_FIGURES = {"kernel": 4, "layers": 2, "budget": 2, "drift": 2, "radiance": 2}

_METHODS = (
    "A matchup is one reference profile and one IASI footprint near it. It is accepted if the "
    "error that the radiances show in the reference is of the order of IASI's retrieval error, or "
    "smaller (Calbet, 2016). A reviewer's decision goes before the machine's.",
    "The statistics take each footprint once, with its best sonde. Bias is retrieved minus "
    "reference. The kernel comparison smooths the reference with the retrieval's averaging kernel "
    "(Borger and others, 2018); the coarse layers do not. Intervals are of 95 %. They resample "
    "launches, and a bias's also holds the error that all sondes may share. Sound pairs are those "
    "whose reference is not in question, cloudy ones included. The numbers beside this report "
    "also hold the Validation Assessment Model (Pougatchev and others, 2009), triple collocation "
    "and the harmonisation without kernels (Finazzi and others, 2018).",
)


@dataclass(frozen=True)
class Section:
    """A table's first row holds its headings, and ``numbers`` lists its columns of figures."""

    heading: str
    paragraphs: Sequence[str] = ()
    panels: Sequence[Panel] = ()
    table: Sequence[Sequence[str]] = ()
    numbers: Sequence[int] = ()


@dataclass(frozen=True)
class Content:
    findings: list[str]
    sections: list[Section]


def matchups_of(run: EnsembleRun) -> QuerySet[Matchup]:
    where = Selection(**run.selection).where("time")
    return summaries.standing_matchups().filter(where, simulated=run.simulated)


def content_of(report: Report) -> Content:
    run, selection = report.run, Selection(**report.run.selection)
    matchups, flights = matchups_of(run), selection.flights()
    by_site, rejections = summaries.tallies(matchups, "site"), summaries.rejections(matchups)
    findings = ["All data in this report are simulated."] * report.simulated
    findings += _findings(summaries.summed(by_site), flights.count(), rejections)
    sections: list[Section] = []
    if by_site:
        findings += [line for line in run.findings if "simulated data" not in line]
        sections += _statistics(run)
        sections += [_counts(by_site, flights, matchups), _rejections(rejections)]
    versions = f"Selection: {selection.in_words()} {run.versions_in_words} Run {run.pk}."
    paragraphs = [*(_METHODS if by_site else ()), versions]
    return Content(findings, [*sections, Section("Methods and versions", paragraphs)])


def _findings(
    tally: summaries.Tally, flights: int, rejections: list[tuple[Trouble, int]]
) -> list[str]:
    if not tally.total:
        why = f"none of its {counted(flights, 'flight')} met an IASI footprint"
        return [f"This period is empty: {why if flights else 'no sounding of it has arrived'}."]
    found = [
        f"The period has {counted(flights, 'flight')} and {counted(tally.total, 'matchup')}: "
        f"{tally}."
    ]
    for cause, count in rejections[:1]:
        found[0] += f" Under a clear sky the commonest fault, with {count:,}, is: {cause.name}."
    return found


def _statistics(run: EnsembleRun) -> Iterator[Section]:
    for result in results.of_run(run).values():
        if result.method in _FIGURES and (panels := result.panels()[: _FIGURES[result.method]]):
            yield Section(result.title, result.statements(), panels)


def _counts(
    by_site: dict[int, summaries.Tally], flights: QuerySet[Launch], matchups: QuerySet[Matchup]
) -> Section:
    flown = dict(flights.order_by().values_list("site").annotate(Count("pk")))
    sites = Site.objects.filter(pk__in={*by_site, *flown}).order_by("name", "id")
    rows = [
        (one.name, flown.get(one.pk, 0), by_site.get(one.pk, summaries.Tally())) for one in sites
    ]
    if len(rows) > 1:
        rows.append(("All sites", sum(flown.values()), summaries.summed(by_site)))
    headings = ["Site", "Flights", *map(str.capitalize, summaries.Tally().named())]
    table = [
        [name, *(f"{n:,}" for n in (count, *tally.named().values()))] for name, count, tally in rows
    ]
    return Section(
        "Counts", (), trend_panels(matchups), [headings, *table], range(1, len(headings))
    )


def _rejections(rejections: list[tuple[Trouble, int]]) -> Section:
    if not rejections:
        return Section("Rejections by reason", ["No matchup was rejected under a clear sky."])
    rows = [[cause.name, f"{count:,}", cause.advice] for cause, count in rejections]
    table = [["Main reason", "Matchups", "What to check"], *rows]
    return Section("Rejections by reason", table=table, numbers=[1])
