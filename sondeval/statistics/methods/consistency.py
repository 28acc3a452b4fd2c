"""GRUAN's test of two measurements: |m₁ − m₂| < k √(σ² + u₁² + u₂²) (Immler et al. 2010)."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.error_terms.mismatch import InSpace, InTime
from sondeval.statistics.error_terms.weather import weather_of
from sondeval.statistics.pairs.comparison import on_levels
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import Estimate, Jackknife, mean_of_known, ratio
from sondeval.statistics.results import Extras, Method, Table

_COVERAGE_FACTOR = 2.0


def consistency_method(pairs: Pairs, extras: Extras) -> Method:
    """Through the kernel where the product states its noise, else against its whole error."""
    stated = [name for name in ("retrieved_noise", "retrieved_uncertainty") if pairs.has(name)]
    if not stated or not pairs.has("reference_uncertainty"):
        lacking = "reference_uncertainty" if stated else "retrieved_uncertainty"
        return Method.refused(
            pairs, f"These pairs have no {lacking}, which the consistency test needs."
        )
    comparison, unit, common = extras.compare(pairs, swap=True), pairs.quantity.state_unit, Table()
    weather = weather_of(pairs, comparison.regridded, extras)
    smooths = comparison.has_kernel and pairs.has("retrieved_noise")
    interference = np.zeros((pairs.count, 1), "f4")
    if not smooths:
        measuring = on_levels(pairs, stated[-1]) ** 2 + comparison.sonde_uncertainty**2
    else:
        measuring = comparison.noise**2 + comparison.sonde_variance + comparison.unmeasured_variance
        if comparison.interference is not None and comparison.interference_variance is not None:
            # It is known for each pair, as well as the sonde knows the temperature.
            interference = np.nan_to_num(comparison.interference)
            measuring += np.nan_to_num(comparison.interference_variance)
        elif pairs.quantity.logarithmic:
            common.statements.append(
                "The product does not give its response to temperature, so that error of its water "
                "is missing from the test, and the consistent share is a lower limit."
            )

    def of(rows: Booleans) -> Table:
        table, launches = Table(), pairs.launches(rows, extras.seed)
        difference, kernel = comparison.difference(rows), comparison.mean_kernel(rows)
        if not smooths:
            difference = comparison.retrieved[rows] - comparison.regridded[rows].astype(float)
            kernel = np.eye(len(kernel))
        difference[np.isnan(measuring[rows])] = np.nan
        shared = comparison.shared(rows, smoothed=smooths)
        against = "smoothed reference" if smooths else "reference"
        estimate = table.add_differences(
            launches, difference, shared, pairs.pressure, unit, against
        )
        time = InTime(pairs, rows, weather, kernel, difference, shared.uncertainty**2)
        space = InSpace.of(pairs, rows, comparison.retrieved[rows], launches)
        table.statements += time.statements() + space.statements()
        in_time, felt = time.by_row, np.ones((1, len(kernel)))
        if not smooths:
            departures = time.departures(comparison.regridded[rows].astype(float))
            felt = np.nan_to_num(time.felt(launches, difference, departures)[:1], nan=1).clip(0, 1)
        known = np.isfinite(in_time) | np.isfinite(space.error.value)
        collocation = (np.nan_to_num(felt * in_time) + np.nan_to_num(space.by_row)).clip(0)
        size = np.abs(difference - interference[rows]) / _COVERAGE_FACTOR

        def passed(more: Floats | float) -> Floats:
            limit = np.sqrt((collocation + more).clip(0) + measuring[rows])
            return np.where(np.isfinite(difference), size < limit, np.nan)

        share = _share(estimate, launches.mean(passed(0)), np.isfinite(difference).sum(axis=0))
        sigma = time.scaled(felt).or_up_to(0) + space.error.or_up_to(0)
        doubt = estimate.signed_deviation(sigma)
        ends = (
            np.nan_to_num(end * np.abs(end) - sigma.value) for end in (doubt.lower, doubt.upper)
        )
        fewest, most = (mean_of_known(passed(end)) for end in ends)
        share = replace(
            share,
            lower=(share.value - np.hypot(share.value - share.lower, share.value - fewest)).clip(0),
            upper=(share.value + np.hypot(share.upper - share.value, most - share.value)).clip(
                0, 1
            ),
        )
        table.add("consistent", share, "1", "share of the pairs that are consistent at k = 2")
        spread = np.sqrt(mean_of_known(np.where(known & np.isfinite(size), collocation, np.nan)))
        table.add("collocation_uncertainty", spread, unit, "σ, from time and distance")
        return table

    return Method(pairs.pressure, of, common)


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
