"""The Validation Assessment Model (Pougatchev et al. 2009, eqs. 1 to 17)."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.error_terms.mismatch import InSpace, InTime, persistence_for, sites_of
from sondeval.statistics.error_terms.persistence import (
    HOUR,
    Persistence,
    Persistences,
    Series,
    anomalies,
    as_percent,
)
from sondeval.statistics.error_terms.structure import overpasses, repeatable
from sondeval.statistics.pairs.comparison import Comparison, compare, on_levels, sonde_correlation
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import (
    jackknife_variance,
    mean_of_known,
    ratio,
    signed_root,
)
from sondeval.statistics.results import Extras, Method, Table

_SQUARE = ("level", "other_level")


@dataclass(frozen=True, eq=False)
class _Profiles:
    """In K, in % RH at the sonde's temperature, or else in ln q; NaN where it did not measure."""

    comparison: Comparison
    unit: str
    retrieved: Floats
    reference: Floats
    smoothed: Floats
    sonde_uncertainty: Floats

    @classmethod
    def of(cls, comparison: Comparison) -> "_Profiles":
        pairs, measured = comparison.pairs, np.isfinite(comparison.regridded)
        states = (comparison.retrieved, comparison.regridded, comparison.smoothed)
        retrieved, reference, smoothed = (np.where(measured, one, np.nan) for one in states)
        unit, uncertainty = pairs.quantity.state_unit, comparison.sonde_uncertainty
        if pairs.quantity.logarithmic and pairs.has("reference_temperature"):
            temperature = on_levels(pairs, "reference_temperature")
            retrieved, reference, smoothed = (
                as_percent(one, pairs.pressure, temperature)
                for one in (retrieved, reference, smoothed)
            )
            unit, uncertainty = "%", uncertainty * reference
        return cls(comparison, unit, retrieved, reference, smoothed, uncertainty)

    def mean_kernel(self, rows: Booleans) -> Floats:
        """At a fixed temperature, δRH = RH δ ln q."""
        kernel = self.comparison.mean_kernel(rows)
        if self.unit != "%":
            return kernel
        percent = mean_of_known(self.reference[rows])
        return kernel * np.nan_to_num(ratio(percent[:, None], percent))


def assessment_model(pairs: Pairs, extras: Extras) -> Method:
    profiles, common = _Profiles.of(compare(pairs, extras.progress)), Table()
    fits = persistence_for(pairs, profiles.reference, extras, percent=profiles.unit == "%")
    screened_on = profiles.comparison.retrieved
    if pairs.has("retrieved_temperature"):
        screened_on = on_levels(pairs, "retrieved_temperature")
    if profiles.unit == "1":
        common.statements.append(
            "Errors are of ln q: relative humidity would need the reference_temperature."
        )
    if not profiles.comparison.has_kernel:
        common.statements.append(
            "The pairs have no kernel, so the smoothing error is within the assessed error, and "
            "is missing from the expected one."
        )
    if fits:
        _add_series(common, fits, profiles.unit)

    def of(selected: Booleans) -> Table:
        rows, overpass = selected.copy(), overpasses(pairs)
        rows[selected] = repeatable(overpass[selected], screened_on[selected], pairs.pressure)
        table = _assess(profiles, rows, profiles.mean_kernel(selected), fits, extras.seed)
        screened = len(np.unique(overpass[selected & ~rows]))
        table.add("screened", screened, "1", "overpasses left out as not repeatable", ())
        return table

    return Method(pairs.pressure, of, common)


def _assess(
    profiles: _Profiles, rows: Booleans, kernel: Floats, fits: Persistences | None, seed: int
) -> Table:
    pairs, unit, table = profiles.comparison.pairs, profiles.unit, Table()
    launches, time = pairs.launches(rows, seed), InTime.of(pairs, rows, fits)
    retrieved, reference, smoothed = (
        one[rows].astype(float)
        for one in (profiles.retrieved, profiles.reference, profiles.smoothed)
    )
    space = InSpace.of(pairs, rows, retrieved, launches)
    departures = anomalies(
        Series(sites_of(pairs)[rows], np.nan_to_num(pairs.time[rows]), reference)
    )
    delta = retrieved - smoothed - _expected_change(time, np.nan_to_num(departures)) @ kernel.T
    estimate = table.add_differences(launches, delta, pairs.pressure, unit, "expected retrieval")
    enough = np.isfinite(table.variables["bias"][1])
    error = estimate(launches.mean(delta)).standard_error
    table.add("bias_standard_error", error, unit, "standard error of the bias, counting launches")

    spread = np.sqrt(mean_of_known(profiles.sonde_uncertainty[rows] ** 2))
    of_sonde = np.nan_to_num(np.outer(spread, spread)) * sonde_correlation(pairs.pressure)
    sonde = kernel @ of_sonde @ kernel.T
    if time.fits:
        whole = InTime(Persistences([time.fits.whole], 0, time.fits.pairs), time.lags, time.kind)
        sonde = whole.mean(lambda fit, lag: _through(fit.regression(lag), of_sonde), kernel)[0]
    if np.isnan(spread).all():
        table.statements.append("The reference states no uncertainty, so none is taken off.")
    in_time = time.mean(Persistence.error, kernel)
    temporal = np.diagonal(in_time, 0, 1, 2)
    table.statements += time.statements() + space.statements()

    smoothing_part = np.where(np.isfinite(delta), smoothed - reference, np.nan)
    smoothing = launches.variance(smoothing_part)
    taken_off = np.nan_to_num(temporal[0]) + np.diag(sonde) + np.nan_to_num(space.error)
    assessed = launches.variance(delta) - taken_off
    of_series, in_space = np.nan_to_num(jackknife_variance(temporal)), space.structure.estimate
    for name, found, meaning in (
        ("variability", estimate.deviation(launches.variance(reference)), "of the references"),
        ("smoothing_error", estimate.deviation(smoothing), "of the smoothing error"),
        ("temporal_error", time.estimator(enough).signed_deviation(temporal), "of A ξ(τ)"),
        ("spatial_error", in_space.signed_deviation(space.error), "of ξ(d), in the retrievals"),
        ("retrieval_noise", in_space.signed_deviation(space.noise), "of the noise, from D(0)"),
        ("assessed_noise", estimate.signed_deviation(assessed, of_series), "of the noise (eq. 9)"),
        ("expected_error", in_space.signed_deviation(smoothing + space.noise), "expected in all"),
        (
            "assessed_error",
            estimate.signed_deviation(smoothing + assessed, of_series),
            "assessed in all",
        ),
    ):
        table.add(name, found, unit, f"standard deviation {meaning}")
    stated = np.where(enough & np.isfinite(spread), np.sqrt(np.diag(sonde)), np.nan)
    table.add("sonde_error", stated, unit, "standard deviation of A B εc")

    def at_levels(matrix: Floats, name: str) -> Floats:
        known = np.isfinite(table.variables[name][1])
        return np.where(np.outer(known, known), matrix, np.nan)

    structure = space.structure
    matrices = {
        "difference": at_levels(_covariance(delta), "scatter"),
        "smoothing": at_levels(_covariance(smoothing_part), "smoothing_error"),
        "temporal": at_levels(in_time[0], "temporal_error"),
        "spatial": at_levels(structure.spatial_matrix(space.distance), "spatial_error"),
        "sonde": at_levels(sonde, "sonde_error"),
        "noise": at_levels(structure.matrices[0] / 2, "retrieval_noise"),
    }
    mismatch = np.nan_to_num(in_time[0]) + np.nan_to_num(matrices["spatial"]) + sonde
    matrices["expected"] = matrices["smoothing"] + matrices["noise"]
    matrices["assessed"] = matrices["smoothing"] + matrices["difference"] - mismatch
    for name, matrix in matrices.items():
        table.add(f"{name}_covariance", matrix, _squared(unit), f"{name} covariance", _SQUARE)
    _add_structure(table, space, unit)
    return table


def _through(matrix: Floats, covariance: Floats) -> Floats:
    return matrix @ covariance @ matrix.T


def _squared(unit: str) -> str:
    return unit if unit == "1" else f"{unit}2"


def _expected_change(time: InTime, departures: Floats) -> Floats:
    """(B − I)(xs − x̄): with it, δ = x̂ − [xa + A (x̄ + B (xs − x̄) − xa)], eq. 7 in full."""
    change = np.zeros_like(departures)
    if time.fits:
        for kind, lag in enumerate(time.lags):
            these = departures[time.kind == kind]
            change[time.kind == kind] = these @ time.fits.whole.regression(lag).T - these
    return change


def _covariance(values: Floats) -> Floats:
    """Each element from the rows that have both of its levels."""
    known, centred = (
        np.isfinite(values).astype(float),
        np.nan_to_num(values - mean_of_known(values)),
    )
    return ratio(centred.T @ centred, known.T @ known - 1)


def _add_structure(table: Table, space: InSpace, unit: str) -> None:
    structure, axes = space.structure, ("separation_class", "level")
    powers = (structure.distance[:, None] / structure.reach) ** np.arange(3)
    fitted = np.where(np.isfinite(space.noise[0]), powers @ structure.coefficients[0], np.nan)
    table.add("separation", structure.distance, "km", "distance between footprints", axes[:1])
    table.add("structure", structure.binned, _squared(unit), "structure function D(d)", axes)
    table.add("structure_fit", fitted, _squared(unit), "quadratic fit to D(d)", axes)


def _add_series(table: Table, fits: Persistences, unit: str) -> None:
    fit, axes = fits.whole, ("lag", "level")
    errors = np.where(fit.levels, [np.diag(fit.error(lag)) for lag in fit.lags], np.nan)
    table.add("lag", fit.lags / HOUR, "h", "time between flights", axes[:1])
    table.add("lag_pairs", fits.pairs, "1", "number of pairs of flights", axes[:1])
    table.add("series_flights", fits.flights, "1", "number of flights in the series", ())
    table.add("non_coincidence", signed_root(errors), unit, "standard deviation of ξ(τ)", axes)
    regression = [fit.regression(lag) for lag in fit.lags]
    table.add("regression", regression, "1", "B(τ)", ("lag", *_SQUARE))
