"""Bias, scatter and RMS in coarse layers, against IASI's requirement; and the column of water."""

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.profiles import humidity
from sondeval.profiles.atmosphere import pressure_altitude
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import Launches, mean_of_known, ratio
from sondeval.statistics.pairs.uncertainty import Shared, sonde_uncertainty
from sondeval.statistics.results import Differences, Extras, Method, Table

#: Depth of a layer and the highest top, in km, and the RMS required in the troposphere, in K or %.
_RULES = {"temperature": (1, 32, 1.0), "water_vapour": (2, 16, 10.0)}
#: Of a layer's depth: what both profiles must span.
_LEAST_SHARE = 0.5
#: A column must reach up to this pressure in hPa, and down to this share of the launch's.
_COLUMN_TOP, _COLUMN_BOTTOM = 350.0, 0.95
_KG_PER_HPA = 100 / 9.80665  # of air over a square metre
_COLUMN_UNIT = "kg m-2"


def layers_method(pairs: Pairs, extras: Extras) -> Method:
    depth, highest, required = _RULES[pairs.quantity.name]
    height = np.arange(highest, -1, -depth)
    edges = 1013.25 * np.exp(-height / pressure_altitude(np.array(1013.25 / np.e)))
    means = [_means(pairs, rows, np.log(edges)) for rows in pairs.batches(extras.progress)]
    retrieved, reference = (np.concatenate(part) for part in zip(*means, strict=True))
    middle, common = np.sqrt(edges[1:] * edges[:-1]), Table()
    shared = Shared(*sonde_uncertainty(pairs, middle))
    every = {"": Differences(retrieved - reference, "K", shared)}
    if pairs.quantity.logarithmic:
        # Weighing by the amount squared keeps nearly dry layers from ruling a relative error.
        percent = 100 * ratio(retrieved - reference, reference)
        every[""] = Differences(percent, "%", shared.scaled(100), reference**2)
        columns = np.concatenate([_columns(pairs, rows) for rows in pairs.batches()])
        amount = np.nan_to_num(reference * np.diff(edges))
        share = ratio((amount * shared.uncertainty).sum(axis=1), amount.sum(axis=1))
        of_column = Shared(share[:, None] * columns[:, :1], shared.is_guess)
        every["column_"] = Differences(np.diff(columns), _COLUMN_UNIT, of_column, axes=())
    layers, unit = every[""], every[""].unit
    common.add("top_pressure", edges[:-1], "hPa", "top of the layer")
    common.add("bottom_pressure", edges[1:], "hPa", "bottom of the layer")
    common.add("requirement", required, unit, "RMS error required of IASI in the troposphere", ())
    in_troposphere = middle >= _usual_tropopause(pairs.fact("latitude"))[:, None]

    def of(rows: Booleans) -> Table:
        table, launches, chosen = Table(), pairs.launches(rows, extras.seed), layers.of(rows)
        difference, figures = chosen.values, chosen.figures(launches)
        estimate = table.add_counts(launches, difference, middle)
        rms, sampled = (
            figures["rms"],
            estimate.deviation(launches.mean(difference**2, chosen.weights)),
        )
        table.add_bias(
            launches, difference, chosen.shared, unit, "reference", weights=chosen.weights
        )
        table.add("scatter", figures["scatter"], unit, "its standard deviation")
        table.add("rms", rms, unit, "its root mean square")
        for end, values in (("lower", sampled.lower), ("upper", sampled.upper)):
            table.add(
                f"rms_sampling_{end}", values, unit, f"{end} end of the RMS, by sampling alone"
            )
        applies = (
            mean_of_known(np.where(np.isfinite(difference), in_troposphere[rows], np.nan)) > 0.5
        )
        limit = np.where(applies, required, np.nan)
        table.add("required_rms", limit, unit, "the requirement, in the layers where it is set")
        verdict = np.select([rms.upper < limit, rms.lower > limit], [1, -1], 0)
        meaning = "1 if the interval of the RMS is under required_rms, -1 if over, else 0"
        table.add("meets_requirement", verdict, "1", meaning)
        if "column_" in every:
            _add_column(table, launches, every["column_"].of(rows), columns[rows, 0])
        return table

    return Method(middle, of, common, differences=lambda: every)


def _usual_tropopause(latitude: Floats) -> Floats:
    """In hPa: 100 at the equator, 300 at the poles, and 200 at 45° or at an unknown latitude."""
    return 300 - 200 * np.cos(np.radians(np.nan_to_num(latitude, nan=45))) ** 2


def _add_column(table: Table, launches: Launches, column: Differences, reference: Floats) -> None:
    meanings = "mean of retrieved minus reference", "its standard deviation", "its root mean square"
    for (name, found), meaning in zip(column.figures(launches).items(), meanings, strict=True):
        table.add(
            f"column_{name}", column.shaped(found), column.unit, f"total water: {meaning}", ()
        )
    table.add("column_reference", mean_of_known(reference), column.unit, "mean total water", ())
    table.add("column_count", np.isfinite(reference).sum(), "1", "pairs with a whole column", ())
    if np.isnan(table.value("column_bias")) and np.isfinite(table.value("bias")).any():
        table.statements.append(
            "Too few cases for the total column: both profiles must reach from the ground to "
            f"{_COLUMN_TOP:g} hPa."
        )


def _columns(pairs: Pairs, rows: slice) -> Floats:
    """∫ q dp / g of the reference and of the retrieval, over the same span, as (row, 2)."""
    pressure, retrieved = pairs.read("reference_pressure", rows), pairs.read("retrieved", rows)
    both = [
        Curves.of(levels, pairs.quantity.state(humidity.specific_humidity(1e-6 * ppmv)))
        for levels, ppmv in (
            (pressure, pairs.read("reference", rows)),
            (np.broadcast_to(pairs.pressure, retrieved.shape), retrieved),
        )
    ]
    top = np.maximum(*(curves.top for curves in both)).clip(0, np.log(_COLUMN_TOP) + 1)
    bottom, ground = np.minimum(*(curves.bottom for curves in both)), both[0].bottom
    if pairs.has("reference_temperature"):  # it shows a hygrometer that began late
        ground = np.maximum(
            ground, Curves.of(pressure, pairs.read("reference_temperature", rows)).bottom
        )
    whole = (top <= np.log(_COLUMN_TOP)) & (bottom >= ground + np.log(_COLUMN_BOTTOM))
    span = np.linspace(top, np.maximum(top, bottom), 9, axis=1)
    whole &= np.all([curves.cut(span).measured for curves in both], axis=(0, 2))
    # Each profile's lowest value holds down to the ground.
    ends = np.transpose([top, np.maximum(top, ground)])
    columns = np.hstack([curves.cut(ends).column() for curves in both])
    return np.where(whole[:, None], _KG_PER_HPA * columns, np.nan)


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
