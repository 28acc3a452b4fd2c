"""Two products, or two versions of one, on the pairs that they share."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import Launches, ratio
from sondeval.statistics.results import Differences, Method, Table


def against(pairs: Pairs, ours: Method, others: Pairs, theirs: Method, seed: int) -> Method:
    """Both are resampled by the same launches, so that the sonde's error and the weather cancel."""
    if ours.refusal or theirs.refusal:
        return Method.refused(pairs, ours.refusal or f"Of the other product: {theirs.refusal}")
    if len(ours.pressure) != len(theirs.pressure) or not np.allclose(
        ours.pressure, theirs.pressure, rtol=0.01
    ):
        refusal = "The two products have different levels; the method layers can compare them."
        return Method.refused(pairs, refusal)
    if ((partner := partners(pairs, others)) < 0).all():
        return Method.refused(pairs, "The two products share no pair.")
    each, both = theirs.differences(), {}
    for prefix, one in ours.differences().items():
        values = np.where(partner[:, None] >= 0, each[prefix].values[partner], np.nan)
        # The reference is the same, so one set of weights serves both.
        both[prefix] = (
            replace(one, values=one.values + 0 * values),
            replace(one, values=values + 0 * one.values),
        )
    common = Table()
    common.add("product", _product(pairs, "the first"), "", "the product", ())
    common.add("other_product", _product(others, "the second"), "", "what it is set against", ())

    def of(rows: Booleans) -> Table:
        table, launches = Table(), pairs.launches(rows, seed)
        main = both[""][0].of(rows)
        table.add_counts(launches, main.values, ours.pressure)
        table.add_bias(
            launches, main.values, main.shared, main.unit, "reference", weights=main.weights
        )
        shared = (
            (partner[rows] >= 0) & pairs.has_retrieval[rows] & others.has_retrieval[partner[rows]]
        )
        table.add("shared_pairs", shared.sum(), "1", "number of pairs that both products have", ())
        for prefix, (first, second) in both.items():
            _add(table, launches, prefix, first.of(rows), second.of(rows))
        table.statements.append(
            "Each difference is the first product's figure minus the second's. An error that all "
            "the sondes share cancels in the difference of the biases. What they state of it is "
            "in the interval of the difference of the RMS."
        )
        return table

    return Method(ours.pressure, of, common)


def _add(
    table: Table, launches: Launches, prefix: str, first: Differences, second: Differences
) -> None:
    estimate, both = launches.estimator(first.values), (first, second)
    (bias, variance, square), (other_bias, other_variance, other_square) = (
        one.moments(launches) for one in both
    )
    rms, other_rms = np.sqrt(square), np.sqrt(other_square)
    # An offset of all the sondes moves each RMS by the share of it that is bias.
    slope = np.abs(ratio(bias[0], rms[0]) - ratio(other_bias[0], other_rms[0]))
    differences = {
        "bias": estimate(bias - other_bias),
        "scatter": estimate(np.sqrt(variance) - np.sqrt(other_variance)),
        "rms": estimate(rms - other_rms).widened(slope * first.stated_offset),
    }
    ours, theirs = (one.figures(launches) for one in both)
    for name, difference in differences.items():
        for label, found, meaning in (
            (f"{prefix}{name}", ours[name], "of the product"),
            (f"other_{prefix}{name}", theirs[name], "of the other product"),
            (f"{prefix}{name}_difference", difference, "of the product minus that of the other"),
        ):
            table.add(label, first.shaped(found), first.unit, f"{name} {meaning}", first.axes)


def partners(pairs: Pairs, others: Pairs) -> Integers:
    """Each row's in ``others``, or −1. They have the same reference and the same footprint."""
    names = ["matchup_id"] if pairs.has("matchup_id") and others.has("matchup_id") else []
    names = names or [
        one for one in ("latitude", "longitude") if pairs.has(one) and others.has(one)
    ]
    waiting = defaultdict(list)
    for row, key in reversed(list(enumerate(_keys(others, names)))):
        waiting[key].append(row)
    return np.array([waiting[key].pop() if waiting[key] else -1 for key in _keys(pairs, names)])


def _keys(pairs: Pairs, names: list[str]) -> list[bytes]:
    """A reference is known by its extremes, which no order or padding of its levels changes."""
    ends: list[Floats] = []
    for rows in pairs.batches():
        values = pairs.read("reference", rows)
        ends.append(np.transpose([pick.reduce(values, axis=1) for pick in (np.fmin, np.fmax)]))
    facts = [np.concatenate(ends).astype("f4"), *(pairs.fact(name).round(2) for name in names)]
    return [row.tobytes() for row in np.nan_to_num(np.column_stack(facts).astype(float)) + 0.0]


def _product(pairs: Pairs, otherwise: str) -> str:
    labels = pairs.labels("product")
    return ", ".join(filter(None, labels.names if labels else ())) or otherwise
