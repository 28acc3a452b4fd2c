"""Bias, scatter and RMS in coarse layers, against IASI's requirement."""

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.profiles.atmosphere import pressure_altitude
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import ratio
from sondeval.statistics.results import Extras, Method, Table

#: Depth of a layer and the highest top, in km, and the required RMS in K or %.
_RULES = {"temperature": (1, 32, 1.0), "water_vapour": (2, 16, 10.0)}
#: Of a layer's depth: what both profiles must span.
_LEAST_SHARE = 0.5


def layers_method(pairs: Pairs, extras: Extras) -> Method:
    depth, highest, required = _RULES[pairs.quantity.name]
    height = np.arange(highest, -1, -depth)
    edges = 1013.25 * np.exp(-height / pressure_altitude(np.array(1013.25 / np.e)))
    means = [_means(pairs, rows, np.log(edges)) for rows in pairs.batches(extras.progress)]
    retrieved, reference = (np.concatenate(part) for part in zip(*means, strict=True))
    difference, weights, unit = retrieved - reference, np.ones_like(reference), "K"
    if pairs.quantity.logarithmic:
        # Weighing by the amount squared keeps nearly dry layers from ruling a relative error.
        difference, weights, unit = 100 * ratio(difference, reference), reference**2, "%"
    middle, common = np.sqrt(edges[1:] * edges[:-1]), Table()
    common.add("top_pressure", edges[:-1], "hPa", "top of the layer")
    common.add("bottom_pressure", edges[1:], "hPa", "bottom of the layer")
    common.add("requirement", required, unit, "RMS error that IASI is required to reach", ())

    def of(rows: Booleans) -> Table:
        table, launches = Table(), pairs.launches(rows, extras.seed)
        estimate = table.add_counts(launches, difference[rows], middle)
        mean, square = (launches.mean(difference[rows] ** power, weights[rows]) for power in (1, 2))
        count = launches.sums(np.isfinite(difference[rows]))
        variance = np.maximum(square - mean**2, 0) * ratio(count, count - 1)
        rms = estimate.deviation(square)
        table.add("bias", estimate(mean), unit, "mean of retrieved minus reference")
        table.add("scatter", estimate.deviation(variance), unit, "its standard deviation")
        table.add("rms", rms, unit, "its root mean square")
        verdict = np.select([rms.upper < required, rms.lower > required], [1, -1], 0)
        meaning = "1 if the interval of the RMS is under the requirement, -1 if over, else 0"
        table.add("meets_requirement", verdict, "1", meaning)
        return table

    return Method(middle, of, common)


def _means(pairs: Pairs, rows: slice, edges: Floats) -> tuple[Floats, Floats]:
    """Over the part of each layer that both profiles span; water by mass, temperature by ln p."""
    retrieved, state = pairs.read("retrieved", rows), pairs.quantity.state
    both = (
        Curves.of(np.broadcast_to(pairs.pressure, retrieved.shape), state(retrieved)),
        Curves.of(pairs.read("reference_pressure", rows), state(pairs.read("reference", rows))),
    )
    top = np.maximum(*(curves.top for curves in both)).clip(edges[0], edges[-1])
    bottom = np.minimum(*(curves.bottom for curves in both)).clip(edges[0], edges[-1])
    shared = edges.clip(top[:, None], np.maximum(top, bottom)[:, None])
    usable = np.diff(shared) >= _LEAST_SHARE * np.diff(edges)
    means = []
    for curves in both:
        cuts = curves.cut(shared)
        usable &= cuts.measured[:, 1:] & cuts.measured[:, :-1]
        if pairs.quantity.logarithmic:
            means.append(ratio(cuts.column(), np.diff(np.exp(shared))))
        else:
            means.append(ratio(cuts.integral(), np.diff(shared)))
    return np.where(usable, means[0], np.nan), np.where(usable, means[1], np.nan)
