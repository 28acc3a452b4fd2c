"""Time series of the difference by site, sonde type and satellite, and flags where one changes."""

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.statistics.changes import FEWEST_POINTS, changes
from sondeval.statistics.error_terms.mismatch import sites_of
from sondeval.statistics.pairs.comparison import compare
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import mean_of_known, ratio
from sondeval.statistics.results import Extras, Method, Table

DAYS = "days after 1970-01-01"

_GROUPINGS = {"site": "site", "sonde_type": "sonde type", "platform": "satellite"}
#: In hPa: where IASI sees well, and where a sonde's faults show.
_LAYERS = {"temperature": (200.0, 850.0), "water_vapour": (250.0, 700.0)}
_YEAR = 365.25


def drift_method(pairs: Pairs, extras: Extras) -> Method:
    dated = np.isfinite(pairs.time)
    if not dated.any():
        refusal = "These pairs have no time, which a time series needs."
        return Method(pairs.pressure, lambda rows: Table(), refusal=refusal)
    comparison, unit = compare(pairs, extras.progress), pairs.quantity.state_unit
    top, bottom = _LAYERS[pairs.quantity.name]
    layer = (pairs.pressure >= top) & (pairs.pressure <= bottom)
    index = mean_of_known(comparison.difference(np.ones(pairs.count, bool))[:, layer], axis=1)
    index[~dated] = np.nan
    days, day = np.unique(
        np.nan_to_num(pairs.time, nan=pairs.time[dated][0]) // 86400, return_inverse=True
    )
    groups, common = _groups(pairs), Table()
    common.add("group", list(groups), "", "site, sonde type or satellite", ("group",))
    common.add("day", days, "d", DAYS, ("day",))

    def daily(values: Floats, rows: Booleans) -> Floats:
        rows = rows & np.isfinite(values)
        return ratio(*(np.bincount(day[rows], w, len(days)) for w in (values[rows], None)))

    flags, short = [], 0
    for number, (name, rows) in enumerate(groups.items()):
        extras.progress(number, len(groups))
        series = daily(_within_sites(index, sites_of(pairs), rows), rows)
        when = days[np.isfinite(series)]
        short += len(when) < FEWEST_POINTS
        found = changes(when, _without_seasons(when, series[np.isfinite(series)]), extras.seed)
        flags += [(name, when[one.index], one.kind, one.size) for one in found]
    if short:
        common.statements.append(
            f"Too few cases to look for a change in {short} of the {len(groups)} series: each "
            f"needs {FEWEST_POINTS} days with a pair."
        )
    if flags:
        meanings = (("group", "", "series"), ("day", "d", DAYS), ("kind", "", "step or drift"))
        for (name, its_unit, meaning), values in zip(
            (*meanings, ("size", unit, "change so far")), zip(*flags, strict=True), strict=True
        ):
            common.add(f"flag_{name}", values, its_unit, meaning, ("flag",))

    def of(rows: Booleans) -> Table:
        table, launches = Table(), pairs.launches(rows, extras.seed)
        against = "smoothed reference" if comparison.has_kernel else "reference"
        table.add_differences(launches, comparison.difference(rows), pairs.pressure, unit, against)
        series = np.array([daily(index, rows & within) for within in groups.values()], "f4")
        meaning = f"daily mean of retrieved minus {against}, from {bottom:g} to {top:g} hPa"
        table.add("series", series, unit, meaning, ("group", "day"))
        return table

    return Method(pairs.pressure, of, common)


def _groups(pairs: Pairs) -> dict[str, Booleans]:
    groups = {}
    for variable, words in _GROUPINGS.items():
        if labels := pairs.labels(variable):
            for number, name in enumerate(labels.names):
                groups[f"{words} {name or 'unknown'}"] = labels.index == number
    return groups or {"all pairs": np.ones(pairs.count, bool)}


def _within_sites(index: Floats, site: Integers, rows: Booleans) -> Floats:
    """Less each site's mean, so that a site which joins or leaves is no change."""
    rows, size = rows & np.isfinite(index), site.max() + 1
    count = np.bincount(site[rows], minlength=size)
    return np.subtract(index, ratio(np.bincount(site[rows], index[rows], size), count)[site])


def _without_seasons(day: Floats, values: Floats) -> Floats:
    """It takes two years to tell a seasonal cycle from a change."""
    if len(day) < FEWEST_POINTS or np.ptp(day) < 2 * _YEAR:
        return values
    phase = 2 * np.pi * day / _YEAR
    terms = np.transpose([np.sin(phase), np.cos(phase), np.ones(len(day)), phase - phase.mean()])
    return values - terms[:, :2] @ np.linalg.lstsq(terms, values)[0][:2]
