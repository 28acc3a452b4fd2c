"""The comparison through the averaging kernel (Borger et al. 2018, section 5)."""

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.pairs.comparison import Comparison
from sondeval.statistics.pairs.filling import zones_of
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import ratio
from sondeval.statistics.results import Differences, Extras, Method, Table, levels_in_words

_SEASONS = ("DJF", "MAM", "JJA", "SON")
_POINTS_KEPT = 500


def kernel_method(pairs: Pairs, extras: Extras) -> Method:
    if missing := [name for name in ("averaging_kernel", "prior") if not pairs.has(name)]:
        refusal = (
            f"These pairs have no {' and no '.join(missing)}, which the kernel comparison needs; "
            "the method harmonise does without."
        )
        return Method.refused(pairs, refusal)
    comparison = extras.compare(pairs, swap=True)
    as_borger = extras.fill == "prior"

    def of(rows: Booleans) -> Table:
        table = _skill(comparison, rows, as_borger, extras.seed)
        _add_freedom(table, comparison, rows, extras.seed)
        kernel = comparison.mean_kernel(rows)
        table.add("mean_kernel", kernel, "1", "mean averaging kernel", ("level", "true_level"))
        return table

    def differences() -> dict[str, Differences]:
        every, unit = np.ones(pairs.count, bool), pairs.quantity.state_unit
        return {"": Differences(comparison.difference(every), unit, comparison.shared(every))}

    common = _points(comparison, extras.seed)
    if comparison.unmeasured_variance.any():
        common.statements.append(_fill_in_words(pairs, as_borger))
    return Method(pairs.pressure, of, common, differences=differences)


def _fill_in_words(pairs: Pairs, as_borger: bool) -> str:
    start = "Where a sonde did not measure,"
    if as_borger:
        return f"{start} the product's prior stands in. A wrong prior then shows as a bias."
    said = f"{start} {'the weather model or else ' * pairs.has('model')}a climatology stands in."
    if (zones_of(pairs) < 0).any():
        said += (
            " A pair with no time or latitude takes the climate that its flight is most like, or"
            " the product's prior if it is more like that."
        )
    return said


def _skill(comparison: Comparison, rows: Booleans, as_borger: bool, seed: int) -> Table:
    """MDL, σ_MDL, σ_ĝ, Δ_MDL and R² (eqs. 15 to 20).

    The paper counts every pair at every level. Otherwise, at a level that most sondes measured,
    the rest are left out: they would compare the retrieval with the fill alone.
    """
    pairs, table = comparison.pairs, Table()
    unit, launches = pairs.quantity.state_unit, pairs.launches(rows, seed)
    difference = comparison.retrieved[rows] - comparison.smoothed[rows]
    if not as_borger:
        lacking = np.isfinite(difference) & np.isnan(comparison.regridded[rows])
        difference[lacking & (2 * lacking.sum(axis=0) <= np.isfinite(difference).sum(axis=0))] = (
            np.nan
        )
    estimate = table.add_differences(
        launches, difference, comparison.shared(rows), pairs.pressure, unit, "smoothed reference"
    )
    used = np.isfinite(difference)

    def of_used(values: Floats) -> Floats:
        chosen = values[rows]
        chosen[~used] = np.nan
        return chosen

    def add_deviation(name: str, variance: Floats, meaning: str) -> None:
        table.add(name, estimate.deviation(variance), unit, meaning)

    def add_r_squared(name: str, scatter: Floats) -> None:
        share = estimate(ratio(variability, variability + scatter), "logit")
        table.add(name, share, "1", "share of the variance that agrees with the reference")

    variability = launches.variance(of_used(comparison.smoothed))
    add_deviation("variability", variability, "standard deviation of the smoothed reference")
    add_r_squared("r_squared", launches.variance(difference))

    noise = launches.mean(of_used(comparison.noise) ** 2)
    sonde = launches.mean(of_used(comparison.sonde_variance))
    unmeasured = launches.mean(of_used(comparison.unmeasured_variance))
    add_deviation("retrieval_noise", noise, "random error that the product states")
    add_deviation("sonde_uncertainty", sonde, "uncertainty of what the sonde measured, smoothed")
    add_deviation("unmeasured_uncertainty", unmeasured, "effect of the levels that it did not")
    predicted = noise + sonde + unmeasured
    interfering: Floats | float = 0.0
    if comparison.interference is not None and comparison.interference_variance is not None:
        interference = of_used(comparison.interference)
        interfering = np.nan_to_num(launches.variance(interference))
        swapped, meaning = difference - interference, "with the sonde's temperature as the prior"
        left = launches.mean(of_used(comparison.interference_variance))
        common = np.hypot(
            table.value("bias_reference_uncertainty"), np.nan_to_num(np.sqrt(left[0]))
        )
        bias = estimate(launches.mean(swapped)).widened(common)
        table.add("swapped_bias", bias, unit, f"bias {meaning}")
        add_deviation("swapped_scatter", launches.variance(swapped), f"scatter {meaning}")
        add_deviation("swapped_predicted_scatter", predicted + left, f"predicted scatter {meaning}")
        add_r_squared("swapped_r_squared", launches.variance(swapped))
    elif pairs.quantity.logarithmic:
        table.statements.append(
            "There is no temperature swap: the product does not give its response to temperature."
        )
    add_deviation("predicted_scatter", predicted + interfering, "scatter that the errors predict")
    for term, name in ((noise, "the retrieval's noise"), (sonde, "the reference's uncertainty")):
        if used.any() and np.isnan(term[0]).all():
            table.statements.append(f"No scatter is predicted: the pairs do not state {name}.")

    measured = np.isfinite(of_used(comparison.regridded)).sum(axis=0)
    table.add("measured", measured, "1", "number of pairs whose reference reached the level")
    if (filled := 2 * measured < used.sum(axis=0)).any():
        table.statements.append(
            f"Most references did not measure {levels_in_words(pairs.pressure, filled)}, so the "
            "figures there validate nothing."
        )
    return table


def _add_freedom(table: Table, comparison: Comparison, rows: Booleans, seed: int) -> None:
    pairs = comparison.pairs
    stated = pairs.fact("degrees_of_freedom")
    freedom = np.where(np.isnan(stated), np.asarray(comparison.degrees_of_freedom), stated)[rows]
    dated = np.isfinite(pairs.time[rows])
    months = np.nan_to_num(pairs.time[rows]).astype("datetime64[s]").astype("datetime64[M]")
    season = (months.astype(int) + 1) % 12 // 3
    within = [np.ones_like(dated), *(dated & (season == index) for index in range(4))]
    values = np.where(np.transpose(within), freedom[:, None], np.nan)
    launches, axes = pairs.launches(rows, seed), ("season",)
    estimate = launches.estimator(values)
    mean = estimate(launches.mean(values))
    table.add("degrees_of_freedom", mean, "1", "mean trace of the kernel", axes)
    table.add("season_launches", estimate.launches, "1", "number of launches", axes)


def _points(comparison: Comparison, seed: int) -> Table:
    """A sample of the pairs themselves, for scatter plots."""
    pairs, table = comparison.pairs, Table()
    table.add("season", ["year", *_SEASONS], "", "months", ("season",))
    chosen = np.sort(np.random.default_rng(seed).permutation(pairs.count)[:_POINTS_KEPT])
    measured, axes = np.isfinite(comparison.regridded[chosen]), ("point", "level")
    for name in ("retrieved", "smoothed"):
        state = np.where(measured, getattr(comparison, name)[chosen], np.nan)
        values = np.exp(state) if pairs.quantity.logarithmic else state
        table.add(f"point_{name}", values, pairs.quantity.unit, f"{name} profile of a pair", axes)
    table.add("point_accepted", pairs.accepted[chosen], "1", "1 if it is accepted", ("point",))
    return table
