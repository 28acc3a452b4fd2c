"""What a sparse report loses of a flight (Finazzi et al. 2018, sections 4.2, 6.1 and 6.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Floats
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sounding import Sounding
from sondeval.statistics.error_terms.splines import SPLINES, splined
from sondeval.statistics.pairs.quantities import Measured, Quantity, measured
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    Launches,
    mean_of_known,
    ratio,
)
from sondeval.statistics.results import Table

#: Every report has these, so that any mismatch there is of the processing.
MANDATORY = np.array([10, 20, 30, 50, 70, 100, 150, 200, 250, 300, 400, 500, 700, 850, 925, 1000.0])

_GRID = np.geomspace(10, 1050, 467)
#: In K and in ppmv; the paper's best are 0.4 K and 120 ppmv.
_TOLERANCES = {"temperature": np.linspace(0, 1, 21), "water_vapour": np.linspace(0, 400, 21)}
_MOST_KNOTS = 400
_FINEST_STEP = 1e-4  # in ln p: the forms are compared as they are


@dataclass(frozen=True, eq=False)
class Sparseness:
    """``misfit`` is the RMS of eq. 9, as (spline, tolerance). The other arrays are by twin.

    ``mismatch`` is the best spline minus the full flight, and ``weights`` its α, at the levels
    asked for and then at the mandatory ones. ``offset`` is Δ at the mandatory levels.
    """

    pressure: Floats
    tolerances: Floats
    misfit: Floats
    spline: str
    tolerance: float
    offset: Floats
    mismatch: Floats
    weights: Floats

    def variances(self, launches: Launches) -> tuple[Floats, Floats]:
        """Samples of u²_tot (eq. 10), and of u²_proc, which joins its mandatory values."""
        total, mandatory = np.split(
            launches.mean(self.mismatch**2, self.weights), [len(self.pressure)], axis=1
        )
        processing = np.array([_held(row, self.pressure) for row in mandatory])
        return total, np.where(np.isfinite(total), processing, np.nan)

    def restored(self, pressure: Floats, values: Floats, target: Floats) -> Floats:
        """A sparse flight's best estimate of its full form."""
        curve = splined(pressure, values, target, self.spline, np.array([self.tolerance]))[0]
        return curve - np.nan_to_num(_held(self.offset, target))


def usable_twins(
    twins: Sequence[Sequence[Sounding]], quantity: Quantity
) -> list[tuple[Measured, Measured]]:
    forms = [[measured(form, quantity, _FINEST_STEP) for form in twin] for twin in twins]
    return [
        (sparse, full)
        for sparse, full in forms
        if 3 <= np.isfinite(sparse.values).sum() <= _MOST_KNOTS and np.isfinite(full.values).any()
    ]


def fit_sparseness(
    twins: Sequence[tuple[Measured, Measured]], quantity: Quantity, pressure: Floats
) -> Sparseness:
    """Δ is fitted only to enough twins: with fewer, it would take up the mismatch itself."""
    target, tolerances = np.concatenate([_GRID, pressure, MANDATORY]), _TOLERANCES[quantity.name]
    full = np.array([interpolate(one.pressure, one.values, target) for _, one in twins])
    spread = np.array([interpolate(one.pressure, one.uncertainty, target) for _, one in twins])
    weights = ratio(np.ones(1), (spread * (full if quantity.logarithmic else 1)) ** 2)
    grid, mandatory = slice(len(_GRID)), slice(-len(MANDATORY), None)
    misfit, best = np.full((len(SPLINES), len(tolerances)), np.inf), {}
    for row, kind in enumerate(SPLINES):
        curves = [splined(one.pressure, one.values, target, kind, tolerances) for one, _ in twins]
        mismatch = np.stack(curves, axis=1) - full
        share = np.where(np.isfinite(mismatch), weights, np.nan)
        share = ratio(share, mean_of_known(share, axis=1)[:, None])
        offset = mean_of_known(share * mismatch, axis=1)[:, mandatory]
        offset[:, np.isfinite(mismatch[0, :, mandatory]).sum(axis=0) < FEWEST_LAUNCHES] = np.nan
        for column, (values, alpha) in enumerate(zip(mismatch, share, strict=True)):
            left = values[:, grid] - np.nan_to_num(_held(offset[column], _GRID))
            misfit[row, column] = np.sqrt(mean_of_known((alpha[:, grid] * left**2).ravel()))
        column = int(np.argmin(misfit[row]))
        best[kind] = float(tolerances[column]), offset[column], mismatch[column][:, len(_GRID) :]
    kind = SPLINES[int(np.argmin(misfit.min(axis=1)))]
    return Sparseness(pressure, tolerances, misfit, kind, *best[kind], weights[:, len(_GRID) :])


def sparseness_table(fit: Sparseness, unit: str, seed: int) -> Table:
    table, launches = Table(), Launches(np.arange(len(fit.mismatch)), seed)
    estimate = launches.estimator(fit.mismatch[:, : len(fit.pressure)])
    total, processing = fit.variances(launches)
    table.add("twins", estimate.launches, "1", "number of flights in both forms")
    for name, found, meaning in (
        ("mismatch", estimate.deviation(total), "the sparse form minus the full one"),
        ("processing", estimate.deviation(processing), "the part due to processing"),
        ("sparseness", estimate.signed_deviation(total - processing), "the part due to sparseness"),
    ):
        table.add(f"{name}_uncertainty", found, unit, f"RMS of {meaning}")
    table.add("spline", SPLINES, "", "kind of spline", ("spline",))
    table.add("tolerance", fit.tolerances, unit, "tolerance τ of the spline", ("tolerance",))
    table.add("spline_misfit", fit.misfit, unit, "RMS misfit to full form", ("spline", "tolerance"))
    table.add("best_spline", fit.spline, "", "the kind of spline that fits best", ())
    table.add("best_tolerance", fit.tolerance, unit, "its tolerance", ())
    return table


def too_few_twins(count: int) -> str:
    return (
        f"Too few cases for the sparseness: it needs {FEWEST_LAUNCHES} flights in both a sparse "
        f"and a full form, and has {count}."
    )


def _held(at_mandatory: Floats, target: Floats) -> Floats:
    """Linear in ln p between the mandatory levels that have a value, and level beyond them."""
    known = np.isfinite(at_mandatory)
    if not known.any():
        return np.full(len(target), np.nan)
    return np.interp(np.log(target), np.log(MANDATORY[known]), at_mandatory[known])
