"""Time series of the difference by site, sonde type and satellite, and flags where one changes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.statistics.changes import FEWEST_POINTS, Change, changes, size_in
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import mean_of_known, ratio
from sondeval.statistics.pairs.subsets import Sites, alike, rows_by
from sondeval.statistics.results import Extras, Method, Table

DAYS = "days after 1970-01-01"

_GROUPINGS = {"site": "site", "sonde_type": "sonde type", "platform": "satellite"}
_EVERYTHING = "all pairs"
#: In hPa: where IASI sees well, and where a sonde's faults show.
_LAYERS = {"temperature": (200.0, 850.0), "water_vapour": (250.0, 700.0)}
#: In K and in ln q: about what a good sonde is sure of. A smaller change is not flagged.
_LEAST_CHANGE = {"temperature": 0.2, "water_vapour": 0.05}
_MOST_PEERS = 8
_SAME_SIZE = 0.3  # in the logarithm
#: A peer speaks for a day if it has a pair within so many, and must do so for this share of them.
_NEAR_DAYS, _COVERED = 7, 0.8
#: In days. Over a longer span even like sites may differ by a cycle of their own.
_ONE_SEASON = 240


@dataclass(frozen=True, eq=False)
class _Group:
    """``kind`` is the variable that names it. Only a site has a ``latitude``."""

    kind: str
    rows: Integers
    latitude: float = np.nan


@dataclass(frozen=True, eq=False)
class _Daily:
    """``index`` is each row's difference, and ``day`` its place in ``days``."""

    days: Floats
    day: Integers
    index: Floats
    site: Integers

    def mean(self, rows: Integers, *, within_sites: bool = False) -> Floats:
        """Less each site's mean, a site that joins or leaves is no change."""
        rows = rows[np.isfinite(self.index[rows])]
        values, site = self.index[rows], self.site[rows]
        if within_sites:
            values = values - ratio(np.bincount(site, values), np.bincount(site))[site]
        return ratio(*(np.bincount(self.day[rows], w, len(self.days)) for w in (values, None)))

    def near(self, series: Floats) -> Floats:
        """Carried to the days nearby."""
        when, known = self.days[np.isfinite(series)], series[np.isfinite(series)]
        if not len(when):
            return series
        nearest = np.round(np.interp(self.days, when, np.arange(len(when)))).astype(int)
        return np.where(np.abs(when[nearest] - self.days) <= _NEAR_DAYS, known[nearest], np.nan)


def drift_method(pairs: Pairs, extras: Extras) -> Method:
    dated = np.isfinite(pairs.time)
    if not dated.any():
        return Method.refused(pairs, "These pairs have no time, which a time series needs.")
    comparison, unit, sites = extras.compare(pairs), pairs.quantity.state_unit, Sites.of(pairs)
    top, bottom = _LAYERS[pairs.quantity.name]
    layer = (pairs.pressure >= top) & (pairs.pressure <= bottom)
    index = mean_of_known(comparison.difference(np.ones(pairs.count, bool))[:, layer], axis=1)
    index[~dated] = np.nan
    days, day = np.unique(
        np.nan_to_num(pairs.time, nan=pairs.time[dated][0]) // 86400, return_inverse=True
    )
    daily, common = _Daily(days, day, index, sites.index), Table()
    groups, whole = _groups(pairs, sites)
    common.add("group", list(groups), "", "site, sonde type or satellite", ("group",))
    common.add("day", days, "d", DAYS, ("day",))
    series = {name: daily.mean(group.rows, within_sites=True) for name, group in groups.items()}
    if short := sum(np.isfinite(one).sum() < FEWEST_POINTS for one in series.values()):
        common.statements.append(
            f"Too few cases to look for a change in {short} of the {len(groups)} series: each "
            f"needs {FEWEST_POINTS} days with a pair."
        )
    if len(sites.names) == 1:
        common.statements.append(
            "There is no other site to judge this one against, so only a change that no seasonal "
            "cycle could mimic is flagged. It may be the site's or the satellite's."
        )
    flags = []
    for number, name in enumerate(groups):
        extras.progress(number, len(groups))
        found = _flags(daily, groups, series, name, name == whole, extras.seed)
        flags += [one for one in found if abs(one[3]) >= _LEAST_CHANGE[pairs.quantity.name]]
    if flags:
        meanings = (
            ("group", "", "series"),
            ("day", "d", DAYS),
            ("kind", "", "step or drift"),
            ("size", unit, "change so far"),
            ("against", "", "what the series was judged against"),
        )
        for (name, its_unit, meaning), values in zip(
            meanings, zip(*flags, strict=True), strict=True
        ):
            common.add(f"flag_{name}", values, its_unit, meaning, ("flag",))

    def of(rows: Booleans) -> Table:
        table, launches = Table(), pairs.launches(rows, extras.seed)
        against = "smoothed reference" if comparison.has_kernel else "reference"
        difference, shared = comparison.difference(rows), comparison.shared(rows)
        table.add_differences(launches, difference, shared, pairs.pressure, unit, against)
        means = np.array([daily.mean(one.rows[rows[one.rows]]) for one in groups.values()], "f4")
        meaning = f"daily mean of retrieved minus {against}, from {bottom:g} to {top:g} hPa"
        table.add("series", means, unit, meaning, ("group", "day"))
        return table

    return Method(pairs.pressure, of, common)


def _groups(pairs: Pairs, sites: Sites) -> tuple[dict[str, _Group], str]:
    """By name; and the name of the one that stands for all the pairs.

    That is the only site, or else the only satellite.
    """
    groups, lone = {}, {}
    for kind, words in _GROUPINGS.items():
        if labels := pairs.labels(kind):
            for number, rows in rows_by(labels.index).items():
                name = f"{words} {labels.names[number] or 'unknown'}"
                groups[name] = _Group(
                    kind, rows, sites.latitude[number] if kind == "site" else np.nan
                )
                if len(labels.names) == 1:
                    lone[kind] = name
    whole = lone.get("site") or lone.get("platform") or _EVERYTHING
    return groups | {whole: groups.get(whole, _Group("", np.arange(pairs.count)))}, whole


def _flags(
    daily: _Daily,
    groups: dict[str, _Group],
    series: dict[str, Floats],
    name: str,
    is_whole: bool,
    seed: int,
) -> Iterator[tuple[str, float, str, float, str]]:
    """A group's changes against its peers: what all share is the satellite's or the season's."""
    group, own = groups[name], series[name]
    others = [other for other, one in groups.items() if one.kind == group.kind and other != name]
    if np.isfinite(own).sum() < FEWEST_POINTS or not (others or is_whole):
        return
    north = np.array([groups[other].latitude for other in others])
    nearest = np.argsort(np.abs(north - group.latitude), kind="stable")[:_MOST_PEERS]
    like = nearest[
        alike(group.latitude, north[nearest]) | np.isnan(north[nearest] + group.latitude)
    ]
    judged, against, seasonal = own, "", True
    for peers in filter(len, (like, nearest)):
        theirs = np.ma.masked_invalid([daily.near(series[others[peer]]) for peer in peers])
        contrast = own - np.ma.median(theirs, axis=0).filled(np.nan)
        if np.isfinite(contrast).sum() >= _COVERED * np.isfinite(own).sum():
            judged, against = contrast, f"the other {_GROUPINGS[group.kind]}s"
            # Other types of sonde fly in other climates, but all satellites see the same ones.
            seasonal = peers is not like or group.kind == "sonde_type"
            break
    when = daily.days[known := np.isfinite(judged)]
    # A sharp season mostly cancels between like peers, and to allow for it would hide steps.
    sharp, seasonal = seasonal, seasonal or float(np.ptp(when)) > _ONE_SEASON
    found = changes(when, judged[known], seed, seasonal=seasonal, sharp=sharp)
    # If the peers moved then too, the season may only be stronger here than there.
    if not seasonal and any(_shows(when, (own - judged)[known], one) for one in found):
        seasonal = True
        found = changes(when, judged[known], seed, seasonal=True)
    for change in found:
        # Its sites must show it themselves, even without the one that shows it most. Otherwise it
        # is a peer's change or a single site's.
        shares = []
        for rows in rows_by(daily.site[group.rows]).values():
            values = daily.mean(group.rows[rows])
            there, start = np.isfinite(values), when[change.index]
            size = size_in(daily.days[there], values[there], start, change.kind, seasonal=seasonal)
            shares += [size / change.size] if np.isfinite(size) else []
        if shares and np.median(sorted(shares)[:-1] or shares) > 0.5:
            # If the peers kept steady, its own series gives the size with less noise.
            share = float(np.median(shares))
            size = change.size * (share if abs(np.log(share)) < _SAME_SIZE else 1)
            yield name, when[change.index], change.kind, size, against


def _shows(time: Floats, values: Floats, change: Change) -> bool:
    """Whether these move, either way, by half as much as the ``change`` of another series."""
    size = size_in(time, values, time[change.index], change.kind, seasonal=False)
    return abs(size) > abs(change.size) / 2
