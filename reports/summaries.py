"""Counts that the pages and the reports share."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Max, OuterRef, QuerySet, Subquery
from django.db.models.functions import TruncDay, TruncMonth, TruncWeek
from django.utils import timezone

from collocations.models import Granule, Launch, Matchup, Site
from validation.advice import Trouble, main_trouble
from validation.ensembles.selection import Selection
from validation.models import Cause, Decision, Ensemble, EnsembleRun

_RECENT = timedelta(days=90)
_GAPS = 10
_LATE_SATELLITE = timedelta(days=2)


@dataclass
class Tally:
    """Rejections are counted by their cause, since only ``reference`` counts against a station."""

    accept: int = 0
    reference: int = 0
    unexplained: int = 0
    cloud: int = 0
    inconclusive: int = 0
    not_tested: int = 0
    waiting: int = 0

    def add(self, decision: str | None, cause: str | None, count: int) -> None:
        if decision == Decision.REJECT:
            decision = cause if cause in (Cause.REFERENCE, Cause.CLOUD) else Cause.UNEXPLAINED
        vars(self)[decision or "waiting"] += count

    @property
    def reject(self) -> int:
        return self.reference + self.unexplained + self.cloud

    def named(self) -> dict[str, int]:
        names = (
            "accepted",
            "at fault",
            "unexplained",
            "cloudy",
            "untestable",
            "not tested",
            "waiting",
        )
        return dict(zip(names, vars(self).values(), strict=True))

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {name}" for name, count in self.named().items() if count)

    @property
    def total(self) -> int:
        return sum(vars(self).values())


def standing_matchups() -> QuerySet[Matchup]:
    return Matchup.objects.filter(withdrawn=False)


def selected_matchups(selection: Selection) -> QuerySet[Matchup]:
    """Of its sites and period, with a retrieval or without."""
    chosen = standing_matchups().filter(selection.where("time"), simulated=selection.simulated)
    return chosen.filter(instrument=selection.instrument) if selection.instrument else chosen


def tallies(matchups: QuerySet[Matchup], key: Any) -> dict[Any, Tally]:
    found: dict[Any, Tally] = defaultdict(Tally)
    groups = matchups.values_list(key, "verdict__decision", "verdict__cause")
    for group, decision, cause, count in groups.annotate(Count("pk")):
        found[group].add(decision, cause, count)
    return dict(sorted(found.items()))


def summed(parts: dict[Any, Tally]) -> Tally:
    return Tally(*map(sum, zip(*(vars(one).values() for one in parts.values()), strict=True)))


def over_time(matchups: QuerySet[Matchup], span: timedelta) -> tuple[str, dict[datetime, Tally]]:
    """The step's name, and the tally of each step."""
    if span <= timedelta(days=45):
        return "day", tallies(matchups, TruncDay("time"))
    if span <= timedelta(days=200):
        return "week", tallies(matchups, TruncWeek("time"))
    return "month", tallies(matchups, TruncMonth("time"))


def rejections(matchups: QuerySet[Matchup], latest: int | None = None) -> list[tuple[Trouble, int]]:
    """Each rejected matchup once, under its main reason; the commonest first. Cloud is no fault."""
    rejected = matchups.filter(verdict__decision=Decision.REJECT).exclude(
        verdict__cause=Cause.CLOUD
    )
    rejected = rejected.order_by("-time")[:latest]
    rows = rejected.values_list("verdict__assessment__decision", "verdict__assessment__reasons")
    return Counter(main_trouble(*row) for row in rows.iterator()).most_common()


def drift_flags() -> list[tuple[EnsembleRun, dict[str, str]]]:
    """Of each ensemble's latest run."""
    done = EnsembleRun.objects.filter(status=EnsembleRun.Status.DONE, reproduces=None)
    latest = Subquery(done.filter(ensemble=OuterRef("pk")).order_by("-id").values("id")[:1])
    runs = done.filter(pk__in=Ensemble.objects.values_list(latest)).select_related("ensemble")
    return [(run, flag) for run in runs for flag in run.drift_flags]


def late_sites(among: QuerySet[Site] | None = None) -> list[tuple[Site, datetime]]:
    """Silent for a day and for three of its usual gaps, but not so long that it has closed."""
    now = timezone.now()
    flights = Launch.objects.filter(site=OuterRef("pk"), simulated=False, withdrawn=False).exclude(
        sonde_type="model"
    )
    times = flights.order_by("-launch_time").values("launch_time")
    sites = (
        (Site.objects if among is None else among)
        .filter(retired=False)
        .annotate(last=Subquery(times[:1]), earlier=Subquery(times[_GAPS:][:1]))
    )
    return [
        (site, site.last)
        for site in sites.filter(last__range=(now - _RECENT, now - timedelta(days=1)))
        if site.earlier and now - site.last > 3 * (site.last - site.earlier) / _GAPS
    ]


def late_satellites() -> list[tuple[str, datetime]]:
    now = timezone.now()
    recent = Granule.objects.filter(simulated=False, end_time__gte=now - _RECENT)
    latest = (
        recent.values_list("platform", "instrument").annotate(Max("end_time")).order_by("platform")
    )
    return [
        (platform or sounder, last)
        for platform, sounder, last in latest
        if now - last > _LATE_SATELLITE
    ]
