"""GRUAN's test of two measurements: |m₁ − m₂| < k √(σ² + u₁² + u₂²) (Immler et al. 2010)."""

import numpy as np
from scipy.special import stdtrit

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.error_terms.mismatch import InSpace, InTime, persistence_for
from sondeval.statistics.error_terms.persistence import Persistence
from sondeval.statistics.pairs.comparison import compare, on_levels
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import Estimate, Jackknife, ratio
from sondeval.statistics.results import Extras, Method, Table

_COVERAGE_FACTOR = 2.0


def consistency_method(pairs: Pairs, extras: Extras) -> Method:
    """Through the kernel where the product states its noise, else against its whole error."""
    stated = [name for name in ("retrieved_noise", "retrieved_uncertainty") if pairs.has(name)]
    if not stated or not pairs.has("reference_uncertainty"):
        lacking = "reference_uncertainty" if stated else "retrieved_uncertainty"
        refusal = f"These pairs have no {lacking}, which the consistency test needs."
        return Method(pairs.pressure, lambda rows: Table(), refusal=refusal)
    comparison, unit = compare(pairs, extras.progress), pairs.quantity.state_unit
    fits = persistence_for(pairs, comparison.regridded, extras)
    smooths = comparison.has_kernel and pairs.has("retrieved_noise")
    if smooths:
        measuring = comparison.noise**2 + comparison.sonde_variance
    else:
        measuring = on_levels(pairs, stated[-1]) ** 2 + comparison.sonde_uncertainty**2

    def of(rows: Booleans) -> Table:
        table, launches = Table(), pairs.launches(rows, extras.seed)
        difference = comparison.difference(rows)
        kernel = comparison.mean_kernel(rows)
        if not smooths:
            difference = comparison.retrieved[rows] - comparison.regridded[rows].astype(float)
            kernel = np.eye(len(kernel))
        difference[np.isnan(measuring[rows])] = np.nan
        against = "smoothed reference" if smooths else "reference"
        estimate = table.add_differences(launches, difference, pairs.pressure, unit, against)
        time = InTime.of(pairs, rows, fits)
        space = InSpace.of(pairs, rows, comparison.retrieved[rows], launches)
        parts = np.array([np.diag(time.mean(Persistence.change, kernel)[0]), space.error[0]])
        collocation = np.maximum(np.nansum(parts, axis=0), 0)
        table.statements += time.statements() + space.statements()
        limit = _COVERAGE_FACTOR * np.sqrt(collocation + measuring[rows])
        passed = np.where(np.isfinite(difference), np.abs(difference) < limit, np.nan)
        share = _share(estimate, launches.mean(passed), np.isfinite(passed).sum(axis=0))
        table.add("consistent", share, "1", "share of the pairs that are consistent at k = 2")
        spread = np.where(np.isfinite(parts).any(axis=0), np.sqrt(collocation), np.nan)
        table.add("collocation_uncertainty", spread, unit, "σ, from time and distance")
        return table

    return Method(pairs.pressure, of)


def _share(estimate: Jackknife, samples: Floats, count: Floats) -> Estimate:
    """Wilson's interval, which stays open at 100 %, for the effective number of cases."""
    plain = estimate(samples)
    share = plain.value
    cases = np.fmin(ratio(share * (1 - share), plain.standard_error**2), count)
    cases = np.where(plain.standard_error > 0, cases, np.maximum(estimate.launches, 1))
    spread = ratio(stdtrit(np.maximum(estimate.groups - 1, 1), 0.975) ** 2, cases)
    reach = np.sqrt(spread * (share * (1 - share) + spread / 4))
    lower, upper = ((share + spread / 2 + side * reach) / (1 + spread) for side in (-1, 1))
    return Estimate(share, lower, upper, plain.standard_error)
