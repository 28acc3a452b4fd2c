"""The observed scatter beside its parts, and what is left unexplained."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.error_terms import sparseness, weights
from sondeval.statistics.error_terms.mismatch import InSpace, InTime
from sondeval.statistics.error_terms.weather import Weather, weather_of
from sondeval.statistics.pairs.comparison import Comparison
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.quantities import Measured, Quantity, stacked
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.regridding import regridded
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    Launches,
    Variance,
    mean_of_known,
)
from sondeval.statistics.results import Extras, Method, Table

#: The share of the error in time that fitted weights may overstate: they sum to one, and a true
#: kernel's rows to less.
_FITTED = 0.3


def budget_method(pairs: Pairs, extras: Extras) -> Method:
    comparison = extras.compare(pairs, swap=True)
    weather = weather_of(pairs, comparison.regridded, extras)
    twins = sparseness.usable_twins(extras.twins, pairs.quantity)
    lost = _lost(twins, pairs.quantity, pairs.pressure)
    return Method(
        pairs.pressure, lambda rows: _budget(comparison, rows, weather, lost, extras.seed)
    )


def _budget(
    comparison: Comparison, rows: Booleans, weather: Weather, lost: Floats, seed: int
) -> Table:
    """Smoothing is the variance that smoothing the reference removes, as in Finazzi's eq. 13.

    The other parts have been through the kernel, so that all of them add up in quadrature.
    """
    pairs, table = comparison.pairs, Table()
    unit, launches = pairs.quantity.state_unit, pairs.launches(rows, seed)
    smooth, kernel = comparison.difference(rows), comparison.mean_kernel(rows)
    raw = comparison.retrieved[rows] - comparison.regridded[rows].astype(float)
    raw[np.isnan(smooth)] = np.nan
    shared, used = comparison.shared(rows, smoothed=False), np.isfinite(raw)
    estimate = table.add_differences(
        launches, raw, shared, pairs.pressure, unit, "unsmoothed reference"
    )
    enough = estimate.launches >= FEWEST_LAUNCHES
    if not comparison.has_kernel:
        kernel, smooth = _fitted_kernel(comparison, rows, raw, seed)
        table.statements.append(
            "The pairs have no kernel, so fitted Gaussian weights stand in. What they miss of the "
            "smoothing is left unexplained, and the intervals of both allow for that."
        )

    def of_used(values: Floats) -> Floats:
        return np.where(used, values[rows], np.nan)

    time = InTime(pairs, rows, weather, kernel, smooth, comparison.sonde_variance[rows])
    space = InSpace.of(pairs, rows, comparison.retrieved[rows], launches)
    table.statements += time.statements() + space.statements()
    sonde = comparison.sonde_part(rows, used, mean_of_known(of_used(comparison.sonde_variance)))
    left, stated = (
        Variance.of(launches.variance(smooth)),
        launches.mean(of_used(comparison.noise) ** 2),
    )
    noise = space.noise.or_up_to(0) + Variance.of(np.where(np.isnan(space.noise.value), stated, 0))
    parts = {
        "sparseness": _sparseness(table, lost, kernel, comparison.is_sparse[rows], seed),
        "time": time.change,
        "distance": space.error,
        "noise": noise,
    }
    if comparison.interference is not None:
        parts["interference"] = Variance.of(launches.variance(of_used(comparison.interference)))
    smoothing = Variance.of(launches.variance(raw)) - left
    if not comparison.has_kernel:
        parts["time"] += Variance.of(0 * left.value, down=_FITTED * time.change.value)
    unexplained = left - sonde
    for part in parts.values():
        unexplained -= part.or_up_to(0)
    if not comparison.has_kernel:
        # The weights may also smooth away some of the mismatch, which a true kernel leaves.
        missed = np.nan_to_num(unexplained.value + unexplained.bounds[1]).clip(0)
        moved = Variance.of(0 * missed, down=_FITTED * np.nan_to_num(time.change.value), up=missed)
        smoothing, unexplained = smoothing + moved, unexplained - moved
    parts |= {"smoothing": smoothing, "unexplained": unexplained}
    parts = {"sonde": sonde.where(sonde.value > 0)} | parts
    for name, part in parts.items():
        resampler = space.structure.estimate if name == "distance" else estimate
        found = resampler.signed_deviation(part.where(enough))
        table.add(f"{name}_part", found, unit, f"part of the scatter: {name}")
    if enough.any() and (unknown := [n for n, one in parts.items() if np.isnan(one.value).all()]):
        table.statements.append(
            f"What is unexplained includes the parts that are unknown: {', '.join(unknown)}."
        )
    return table


def _sparseness(
    table: Table, lost: Floats, kernel: Floats, is_sparse: Booleans, seed: int
) -> Variance:
    """From the twins, for the share of the references that are sparse."""
    if not is_sparse.any():
        return Variance.of(np.zeros(len(kernel)))
    if len(lost) < FEWEST_LAUNCHES:
        table.statements.append(sparseness.too_few_twins(len(lost)))
    twins = Launches(np.arange(len(lost)), seed)
    felt = np.where(np.isfinite(lost), np.nan_to_num(lost) @ kernel.T, np.nan)
    found = twins.estimator(felt)(is_sparse.mean() * twins.variance(felt), "log")
    reach = np.nan_to_num([found.value - found.lower, found.upper - found.value])
    return replace(Variance.of(found.value), reach=reach)


def _lost(twins: list[tuple[Measured, Measured]], quantity: Quantity, pressure: Floats) -> Floats:
    """Each twin's sparse form minus its full one, on the retrieval's levels."""
    if not twins:
        return np.zeros((0, len(pressure)))
    sparse, full = (
        regridded(
            Curves.of(
                stacked([one.pressure for one in forms]),
                quantity.state(stacked([one.values for one in forms])),
            ),
            pressure,
            logarithmic=quantity.logarithmic,
        )
        for forms in zip(*twins, strict=True)
    )
    return sparse - full


def _fitted_kernel(
    comparison: Comparison, rows: Booleans, raw: Floats, seed: int
) -> tuple[Floats, Floats]:
    """Weights on the retrieval's levels, and retrieved minus the reference that they smooth."""
    pressure, shape = comparison.pairs.pressure, "gaussian in ln p"
    kernel, smooth = np.eye(len(pressure)), raw.copy()
    if len(pressure) < 3 or not rows.any():
        return kernel, smooth
    reference = comparison.regridded[rows]
    bridged = Curves.of(np.broadcast_to(pressure, reference.shape), reference)
    values = bridged.cut(np.log(pressure)).values
    profiles = weights.Profiles.of(pressure, values, bridged.top, bridged.bottom)
    launches = comparison.pairs.launches(rows, seed, most=2)
    retrieved = np.where(np.isfinite(raw), comparison.retrieved[rows], np.nan)
    levels = weights.levels_of(profiles, pressure, retrieved, np.ones_like(raw), launches)
    theta = weights.fit_weights(levels, len(pressure), launches, shape, offset=True).theta
    for at, level in levels.items():
        row = np.diff(weights.SHAPES[shape](profiles.edges / pressure[at], theta[at : at + 1])[0])
        kernel[at] = row / row.sum()
        smooth[level.used, at] = level.differences(shape, theta[at : at + 1])[0, level.used]
    return kernel, smooth
