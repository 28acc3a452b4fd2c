"""Every site that a report covers, whether or not it gave anything."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from django.db.models import Count, Q, QuerySet

from collocations.models import Launch, Matchup, Site
from reports import summaries
from reports.scheduled.documents.layers import amount
from reports.scheduled.documents.parts import Block, Figure, Map, Place, Table
from sondeval.figures.panel import Axis
from sondeval.figures.statistics.series import drift_panels
from sondeval.statistics.summary import judged
from sondeval.text import counted
from validation.ensembles import results
from validation.ensembles.selection import Selection
from validation.models import EnsembleRun

if TYPE_CHECKING:
    from xarray import Dataset

_MOST_DRAWN = 9


class Sites:
    def __init__(self, selection: Selection, matchups: QuerySet[Matchup]) -> None:
        self.tallies, self._flights = summaries.tallies(matchups, "site"), selection.flights()
        self.flown = dict(self._flights.order_by().values_list("site").annotate(Count("pk")))
        expected = Q(retired=False, simulated=selection.simulated)
        if selection.sites is not None:
            expected = Q(retired=False, pk__in=selection.sites)
        active = Q(pk__in={*self.tallies, *self.flown})
        self.every = list(Site.objects.filter(expected | active).order_by("name", "id"))

    def map(self) -> Iterator[Map]:
        places = [one for site in self.every for one in self._places(site)]
        caption = (
            f"Matchups came from {len(self.tallies):,} of {counted(len(self.every), 'site')}. "
            "An open circle is a site that gave none."
        )
        if len(self.tallies) == len(self.every):
            caption = "The site." if len(self.every) == 1 else "The sites. Each gave matchups."
        if places:
            yield Map(caption, places)

    def _places(self, site: Site) -> Iterator[Place]:
        """A ship is shown at its latest launch."""
        where: Site | Launch | None = site
        if site.latitude is None or site.longitude is None:
            where = self._flights.filter(site=site).order_by("launch_time").last()
        if where and where.latitude is not None and where.longitude is not None:
            yield Place(site.name, where.latitude, where.longitude, site.pk in self.tallies)

    def counts(self) -> Table:
        rows = [
            (one.name, self.flown.get(one.pk, 0), self.tallies.get(one.pk, summaries.Tally()))
            for one in self.every
        ]
        total = summaries.summed(self.tallies)
        if len(rows) > 1:
            rows.append(("All sites", sum(self.flown.values()), total))
        names = [name for name, count in total.named().items() if count]
        cells = [
            [site, *(f"{n:,}" for n in (flights, tally.total, *map(tally.named().get, names)))]
            for site, flights, tally in rows
        ]
        caption = (
            "Flights and matchups at every site. A footprint has a matchup with each reference "
            "that was made for it. Only “at fault” counts against a station; cloud never does."
        )
        headings = ["Site", "Flights", "Matchups", *map(str.capitalize, names)]
        return Table(caption, [headings, *cells], range(1, len(headings)))

    def differences(self, run: EnsembleRun) -> Iterator[Block]:
        stored = results.of_run(run)
        found = {
            quantity.replace("_", " "): result.dataset
            for quantity in results.QUANTITIES
            if (result := stored.get(f"{quantity}-drift")) and "series" in result.dataset
        }
        if not found:
            return
        rows = [["Site", "Days", *map(str.capitalize, found), "Note"]]
        for site in self.every:
            series = [_series(result, site) for result in found.values()]
            means = [
                amount(values.mean(), result.series.units, "+") if len(values) else "–"
                for values, result in zip(series, found.values(), strict=True)
            ]
            days = max(map(len, series))
            rows.append([site.name, f"{days:,}", *means, self._note(site, days, run)])
        caption = (
            "Retrieved minus reference at every site, as the mean of its days with a sound pair, "
            "over the levels that the next figures name."
        )
        yield Table(caption, rows, range(1, 2 + len(found)))
        yield from (flag["message"] for flag in run.drift_flags)
        for words, dataset in found.items():
            yield from self._over_time(words, dataset)

    def _note(self, site: Site, days: int, run: EnsembleRun) -> str:
        if any(flag["group"] == _group(site) for flag in run.drift_flags):
            return "A change is flagged"
        if days:
            return ""
        if site.pk in self.tallies:
            return "No sound pair with a retrieval"
        return "No flight met a footprint" if site.pk in self.flown else "No flight arrived"

    def _over_time(self, words: str, result: "Dataset") -> Iterator[Figure]:
        groups = [one for one in result.group.values if one.startswith("site ")]
        panels = [one for one in drift_panels(result.sel(group=groups)) if one.points]
        axis = Axis(f"Difference ({'K' if result.series.units == 'K' else '%'})")
        drawn = [
            replace(one, title=one.title.removeprefix("Site "), y=axis)
            for one in panels[:_MOST_DRAWN]
        ]
        caption = f"{words.capitalize()} at each site, as the {result.series.long_name}."
        if len(groups) > len(drawn):
            caption += (
                f" Of {len(groups):,} sites with pairs, {len(drawn)} are drawn: those with a flag, "
                "and then the longest series. The tables have every site."
            )
        elif len(drawn) < len(self.every):
            caption += " A site with no pair has no panel."
        if drawn:
            yield Figure(caption, drawn, height=2.4, columns=3)


def _group(site: Site) -> str:
    return f"site {site.name}"


def _series(result: "Dataset", site: Site) -> np.ndarray:
    if _group(site) not in result.group.values.tolist():
        return np.zeros(0)
    selection = "sound" if "sound" in result.selection else judged(result)
    values = result.series.sel(selection=selection, group=_group(site)).values
    return values[np.isfinite(values)]
