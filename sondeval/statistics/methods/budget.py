"""The observed scatter beside its parts, and what is left unexplained."""

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.error_terms import sparseness, weights
from sondeval.statistics.error_terms.mismatch import InSpace, InTime, persistence_for
from sondeval.statistics.error_terms.persistence import Persistence, Persistences
from sondeval.statistics.pairs.comparison import Comparison, compare
from sondeval.statistics.pairs.curves import Curves
from sondeval.statistics.pairs.quantities import Measured, Quantity, stacked
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.regridding import regridded
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    Launches,
    jackknife_variance,
    mean_of_known,
)
from sondeval.statistics.results import Extras, Method, Table

PARTS = ("sonde", "sparseness", "time", "distance", "smoothing", "noise", "unexplained")


def budget_method(pairs: Pairs, extras: Extras) -> Method:
    comparison = compare(pairs, extras.progress)
    fits = persistence_for(pairs, comparison.regridded, extras)
    twins = sparseness.usable_twins(extras.twins, pairs.quantity)
    lost = _lost(twins, pairs.quantity, pairs.pressure)
    return Method(pairs.pressure, lambda rows: _budget(comparison, rows, fits, lost, extras.seed))


def _budget(
    comparison: Comparison, rows: Booleans, fits: Persistences | None, lost: Floats, seed: int
) -> Table:
    """Smoothing is the variance that smoothing the reference removes, as in Finazzi's eq. 13.

    The other parts have been through the kernel, so that all of them add up in quadrature.
    """
    pairs, table = comparison.pairs, Table()
    unit, launches = pairs.quantity.state_unit, pairs.launches(rows, seed)
    smooth, kernel = comparison.difference(rows), comparison.mean_kernel(rows)
    raw = comparison.retrieved[rows] - comparison.regridded[rows].astype(float)
    raw[np.isnan(smooth)] = np.nan
    estimate = table.add_differences(launches, raw, pairs.pressure, unit, "unsmoothed reference")
    enough = estimate.launches >= FEWEST_LAUNCHES
    if not comparison.has_kernel:
        kernel, smooth = _fitted_kernel(comparison, rows, raw, seed)
        table.statements.append("The pairs have no kernel, so fitted Gaussian weights stand in.")

    def mean(values: Floats) -> Floats:
        return launches.mean(np.where(np.isfinite(raw), values[rows], np.nan))

    time = InTime.of(pairs, rows, fits)
    space = InSpace.of(pairs, rows, comparison.retrieved[rows], launches)
    temporal = np.diagonal(time.mean(Persistence.change, kernel), 0, 1, 2)
    twins = Launches(np.arange(len(lost)), seed)
    felt = np.where(np.isfinite(lost), np.nan_to_num(lost) @ kernel.T, np.nan)
    of_twins, share = twins.estimator(felt), mean_of_known(comparison.is_sparse[rows])
    sparse = share * np.where(of_twins.launches >= FEWEST_LAUNCHES, twins.variance(felt), np.nan)
    if not share > 0:
        sparse, of_twins = np.zeros((1, len(kernel))), estimate
    elif len(lost) < FEWEST_LAUNCHES:
        table.statements.append(sparseness.too_few_twins(len(lost)))
    sonde, left = mean(comparison.sonde_variance), launches.variance(smooth)
    noise = np.where(np.isfinite(space.noise), space.noise, mean(comparison.noise**2))
    table.statements += time.statements() + space.statements()

    known = np.nansum(
        np.broadcast_arrays(sonde, noise, space.error, temporal[0], sparse[0]), axis=0
    )
    elsewhere = np.nansum([jackknife_variance(part) for part in (temporal, sparse)], axis=0)
    found = {
        "sonde": estimate.signed_deviation(sonde),
        "sparseness": of_twins.signed_deviation(np.where(enough, sparse, np.nan)),
        "time": time.estimator(enough).signed_deviation(temporal),
        "distance": space.structure.estimate.signed_deviation(space.error),
        "smoothing": estimate.signed_deviation(launches.variance(raw) - left),
        "noise": estimate.signed_deviation(noise),
        "unexplained": estimate.signed_deviation(left - known, elsewhere),
    }
    for name, part in found.items():
        table.add(f"{name}_part", part, unit, f"part of the scatter: {name}")
    if enough.any() and (unknown := [n for n in PARTS if np.isnan(found[n].value).all()]):
        table.statements.append(
            f"What is unexplained includes the parts that are unknown: {', '.join(unknown)}."
        )
    return table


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
