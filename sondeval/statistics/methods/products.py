"""Two products, or two versions of one, on the pairs that they share."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import Launches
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
        main = both[""][0]
        table.add_counts(launches, main.values[rows], ours.pressure)
        mean = main.moments(launches, rows)[0]
        table.add_bias(
            launches, main.values[rows], main.shared.of(rows), main.unit, "reference", mean
        )
        shared = (
            (partner[rows] >= 0) & pairs.has_retrieval[rows] & others.has_retrieval[partner[rows]]
        )
        table.add("shared_pairs", shared.sum(), "1", "number of pairs that both products have", ())
        for prefix, (first, second) in both.items():
            _add(table, launches, rows, prefix, first, second)
        table.statements.append(
            "Each difference is the first product's figure minus the second's. An error that all "
            "the sondes share cancels in the difference of the biases, but not in that of the RMS."
        )
        return table

    return Method(ours.pressure, of, common)


def _add(
    table: Table,
    launches: Launches,
    rows: Booleans,
    prefix: str,
    first: Differences,
    second: Differences,
) -> None:
    estimate = launches.estimator(first.values[rows])
    ours, theirs = (one.moments(launches, rows) for one in (first, second))
    for name, one, other in zip(("bias", "scatter", "rms"), ours, theirs, strict=True):
        if name == "bias":
            own = [first.bias(launches, rows), second.bias(launches, rows)]
        else:
            own = [estimate.deviation(one), estimate.deviation(other)]
            one, other = np.sqrt(one), np.sqrt(other)
        for label, found, meaning in zip(
            (f"{prefix}{name}", f"other_{prefix}{name}", f"{prefix}{name}_difference"),
            (*own, estimate(one - other)),
            ("of the product", "of the other product", "of the product minus that of the other"),
            strict=True,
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
