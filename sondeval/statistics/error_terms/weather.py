"""Which flights tell how fast the air changes at each site of the pairs."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.geometry import distance_km
from sondeval.statistics.error_terms.persistence import (
    Persistence,
    Series,
    fit_persistence,
    series_of,
)
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.subsets import Sites, alike, rows_by
from sondeval.statistics.results import Extras

#: The widest window of collocation in use, and a little more.
_OWN_KM = 350.0
_MOST_LENDERS = 5


@dataclass(frozen=True, eq=False)
class Weather:
    """``fit`` is each row's place in ``fits``, or −1. ``borrowed`` is by fit."""

    sites: Sites
    fits: list[Persistence]
    borrowed: Booleans
    fit: Integers

    @property
    def commonest(self) -> Persistence | None:
        """The one that the most pairs have."""
        return self.fits[np.bincount(self.fit[self.fit >= 0]).argmax()] if self.fits else None


def weather_of(
    pairs: Pairs, references: Floats, extras: Extras, *, percent: bool = False
) -> Weather:
    """A site's own flights in the series, or else its ``references``, or else a like climate's."""
    sites = Sites.of(pairs)
    launched = pairs.time - np.nan_to_num(pairs.fact("time_offset", "duration"))
    rows = np.unique(pairs.launch, return_index=True)[1]
    rows = rows[np.isfinite(launched[rows])]
    place = np.transpose([sites.latitude, sites.longitude])
    index = sites.index[rows]
    sources = [_Source(Series(index, launched[rows], references[rows].astype(float), place[index]))]
    if extras.series:
        given = series_of(extras.series, pairs.quantity, pairs.pressure, percent=percent)
        sources.insert(0, _Source(given))

    numbers: dict[tuple[Persistence, bool], int] = {}
    of_site = np.full(len(place), -1)
    for site, (north, east) in enumerate(place):
        own = [*(one.at(north, east) for one in sources[:-1]), (site,)]
        tries = [(source, chosen, False) for source, chosen in zip(sources, own, strict=True)]
        tries += [(source, source.like(north), True) for source in sources]
        for source, chosen, is_borrowed in tries:
            if fit := source.fit(chosen):
                of_site[site] = numbers.setdefault((fit, is_borrowed), len(numbers))
                break
    fits, borrowed = [fit for fit, _ in numbers], np.array([one for _, one in numbers], bool)
    return Weather(sites, fits, borrowed, of_site[sites.index])


class _Source:
    """A series by site. Sites are chosen by their numbers."""

    def __init__(self, series: Series) -> None:
        assert series.place is not None
        self._series, self._flights = series, rows_by(series.site)
        self._numbers = np.array(list(self._flights), int)
        self._north, self._east = series.place[[rows[0] for rows in self._flights.values()]].T
        self.fit = cache(self._fit)

    def _fit(self, sites: tuple[int, ...]) -> Persistence | None:
        flights = [self._flights[site] for site in sites if site in self._flights]
        return fit_persistence(self._series.select(np.concatenate(flights))) if flights else None

    def at(self, latitude: float, longitude: float) -> tuple[int, ...]:
        """The nearest with enough flights. Without a position, a lone site is taken on trust."""
        away = distance_km(latitude, longitude, self._north, self._east)
        if len(away) == 1 and np.isnan(away[0]):
            return tuple(self._numbers.tolist())
        near = self._numbers[np.argsort(away)[: (away <= _OWN_KM).sum()]].tolist()
        return next(((site,) for site in near if self.fit((site,))), ())

    def like(self, latitude: float) -> tuple[int, ...]:
        """Those with the most flights."""
        lenders = self._numbers[alike(latitude, self._north)].tolist()
        lenders.sort(key=lambda site: -len(self._flights[site]))
        return tuple(sorted(lenders[:_MOST_LENDERS]))
