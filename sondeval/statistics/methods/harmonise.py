"""Harmonisation without kernels (Finazzi et al. 2018, sections 4 to 6)."""

from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.error_terms import sparseness, weights
from sondeval.statistics.pairs.comparison import on_levels
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    Estimate,
    Jackknife,
    Launches,
    mean_of_known,
    ratio,
)
from sondeval.statistics.pairs.uncertainty import Shared, sonde_uncertainty
from sondeval.statistics.results import Extras, Method, Table

#: In ln p.
_NODE_STEP = 0.0125
_HIGHEST, _LOWEST = 1.0, 1100.0  # hPa
_FOLDS = 20
_MEANINGS = {
    "harmonised_uncertainty": "the same, once harmonised",
    "smoothing_uncertainty": "eq. 13",
    "smoothing_difference": "raw minus harmonised, as a plain difference",
    "cross_validated_uncertainty": "harmonised uncertainty of launches that the fit has not seen",
    "cross_validated_smoothing": "smoothing uncertainty of launches that the fit has not seen",
}


def harmonise_method(pairs: Pairs, extras: Extras) -> Method:
    twins, fit = sparseness.usable_twins(extras.twins, pairs.quantity), None
    if len(twins) >= FEWEST_LAUNCHES:
        fit = sparseness.fit_sparseness(twins, pairs.quantity, pairs.pressure)
        common = sparseness.sparseness_table(fit, pairs.quantity.unit, extras.seed)
    else:
        common = Table(statements=[sparseness.too_few_twins(len(twins))])
    nodes = _nodes(pairs.pressure)
    profiles, raw = _references(pairs, nodes, fit, extras)
    retrieved = on_levels(pairs, "retrieved")
    alpha = np.ones_like(retrieved)
    if pairs.has("retrieved_uncertainty"):
        stated = on_levels(pairs, "retrieved_uncertainty")
        stated = np.where(stated > 0, stated, np.nan)
        alpha = np.nan_to_num((mean_of_known(stated) / stated) ** 2, nan=1.0)
    common.add("shape", list(weights.SHAPES), "", "shape of the weights", ("shape",))
    common.add("node", nodes, "hPa", "pressure at which the weights are given", ("node",))
    uncertainty, is_guess = sonde_uncertainty(pairs, pairs.pressure)
    uncertainty *= raw if pairs.quantity.logarithmic else 1
    steps, fitted = count(), 2 * len(weights.SHAPES) * max(len(extras.subsets), 1)

    def of(rows: Booleans) -> Table:
        launches = pairs.launches(rows, extras.seed, most=_FOLDS)
        difference = retrieved[rows] - raw[rows].astype(float)
        paired = np.where(np.isfinite(difference), retrieved[rows], np.nan)
        levels = weights.levels_of(
            profiles.select(rows), pairs.pressure, paired, alpha[rows], launches
        )

        def fits(offset: bool) -> Iterator[weights.Fit]:
            for shape in weights.SHAPES:
                extras.progress(next(steps) % fitted, fitted)
                yield weights.fit_weights(levels, raw.shape[1], launches, shape, offset=offset)

        papers, shifted = list(fits(False)), weights.rivals(list(fits(True)))
        shared = Shared(uncertainty[rows], is_guess[rows])
        table = _table(pairs, launches, difference, shared, alpha[rows], papers, shifted)
        _add_weights(table, papers[0], pairs.pressure, profiles)
        return table

    return Method(pairs.pressure, of, common)


def _nodes(pressure: Floats) -> Floats:
    """The retrieval's levels are among them, so that the narrowest weights give the raw profile."""
    ends = max(pressure[0] / 3, _HIGHEST), _LOWEST
    fixed = np.unique(np.append(pressure[pressure >= ends[0]], ends))
    parts = [
        np.geomspace(top, bottom, int(np.ceil(np.log(bottom / top) / _NODE_STEP)) + 1)[:-1]
        for top, bottom in pairwise(fixed)
    ]
    return np.concatenate([*parts, fixed[-1:]])


def _references(
    pairs: Pairs, nodes: Floats, fit: sparseness.Sparseness | None, extras: Extras
) -> tuple[weights.Profiles, Floats]:
    """On the nodes, and on the retrieval's levels; interpolated, where no spline was fitted."""
    values, raw = np.empty((pairs.count, len(nodes)), "f4"), []
    ends, position = np.empty((2, pairs.count)), np.log(pairs.pressure)
    at = np.searchsorted(nodes, pairs.pressure).clip(0, len(nodes) - 1)
    for rows in pairs.batches(extras.progress):
        pressure, reference = (pairs.read(one, rows) for one in ("reference_pressure", "reference"))
        curves = Curves.of(pressure, reference)
        cuts = curves.cut(np.log(nodes))
        block = cuts.values
        if fit:
            for row in np.flatnonzero(curves.is_sparse):
                curve = fit.restored(pressure[row], reference[row], nodes)
                block[row] = np.where(np.isfinite(curve), curve, block[row])
        usable = cuts.measured[:, at] & (nodes[at] == pairs.pressure)
        # A level just beyond a flight's end counts as measured, so the flight must reach it.
        reached = np.where(usable, position, np.nan)
        ends[0, rows] = np.fmin(curves.top, np.fmin.reduce(reached, axis=1))
        ends[1, rows] = np.fmax(curves.bottom, np.fmax.reduce(reached, axis=1))
        values[rows] = block
        raw.append(np.where(usable, values[rows][:, at], np.nan))
    return weights.Profiles.of(nodes, values, *ends), np.concatenate(raw)


def _table(
    pairs: Pairs,
    launches: Launches,
    difference: Floats,
    shared: Shared,
    alpha: Floats,
    papers: list[weights.Fit],
    offset_fits: list[weights.Fit],
) -> Table:
    table, unit, best = Table(), pairs.quantity.unit, weights.best_fit(papers)
    estimate = table.add_counts(launches, difference, pairs.pressure)
    raw, shifted = launches.mean(difference**2, alpha), offset_fits[0]
    # Weights may smooth the mean profile too, or a prior may have kept it sharp. Only the
    # size of the bias can tell, so the choice is made once for all the levels.
    means = {"the profile": shifted.mean, "departures from the mean": launches.mean(difference)}
    acts_on = min(means, key=lambda key: np.nansum(ratio(means[key][0] ** 2, raw[0])))
    centred = shifted.differences + (means[acts_on][0] - shifted.mean[0])
    table.add_bias(launches, centred, shared, unit, "harmonised reference", means[acts_on])
    raw_bias = estimate(launches.mean(difference)).widened(
        table.value("bias_reference_uncertainty")
    )
    scatter, *others = (estimate.deviation(fit.variance) for fit in offset_fits)
    table.add("scatter", scatter.spanning(others), unit, "its standard deviation")
    table.add("raw_bias", raw_bias, unit, "mean of retrieved minus reference")
    table.add("raw_uncertainty", estimate.deviation(raw), unit, "RMS of retrieved minus reference")
    # The figures are the best shape's, but it may have won by chance.
    each = [_figures(estimate, raw, fit) for fit in weights.rivals(papers)]
    for (name, meaning), found, *others in zip(_MEANINGS.items(), *each, strict=True):
        table.add(name, found.spanning(others), unit, meaning)
    axes = ("shape", "level")
    for name, part, meaning in (
        ("shape_uncertainty", [fit.square[0] for fit in papers], "harmonised uncertainty"),
        (
            "shape_cross_validated",
            [fit.held_out[0] for fit in papers],
            "cross-validated uncertainty",
        ),
    ):
        table.add(name, np.sqrt(part), unit, f"{meaning} of each shape", axes)
    widths = [pairs.pressure * np.exp(fit.theta[:, 0]) for fit in papers]
    table.add("width", widths, "hPa", "scale σ of the weights", axes)
    table.add("gev_shape", papers[0].theta[:, 1], "1", "shape ξ of the GEV weights")
    table.add("best_shape", best.shape, "", "shape behind the harmonised uncertainty", ())
    table.add("bias_shape", shifted.shape, "", "shape behind the bias and the scatter", ())
    table.add("bias_weights_act_on", acts_on, "", "what that shape is taken to smooth", ())
    return table


def _figures(estimate: Jackknife, raw: Floats, fit: weights.Fit) -> list[Estimate]:
    """In the order of ``_MEANINGS``. ``raw`` are samples of the mean square before smoothing."""
    return [
        estimate.deviation(fit.square),
        estimate.signed_deviation(raw - fit.square),
        estimate(np.sqrt(raw) - np.sqrt(fit.square)),
        estimate.deviation(fit.held_out),
        estimate.signed_deviation(raw - fit.held_out),
    ]


def _add_weights(table: Table, fit: weights.Fit, pressure: Floats, on: weights.Profiles) -> None:
    density = np.diff(weights.SHAPES["gev"](on.edges / pressure[:, None], fit.theta), axis=1)
    density = density / np.diff(np.log(on.edges))
    table.add("gev_weights", density.astype("f4"), "1", "GEV weights by ln p", ("level", "node"))
