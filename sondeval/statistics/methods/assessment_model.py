"""The Validation Assessment Model (Pougatchev et al. 2009, eqs. 1 to 17)."""

from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.statistics.error_terms.mismatch import InSpace, InTime
from sondeval.statistics.error_terms.persistence import HOUR, Persistence, as_percent
from sondeval.statistics.error_terms.structure import overpasses, repeatable
from sondeval.statistics.error_terms.weather import Weather, weather_of
from sondeval.statistics.pairs.comparison import Comparison, on_levels
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import Variance, mean_of_known, ratio, signed_root
from sondeval.statistics.pairs.uncertainty import sonde_correlation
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

    @classmethod
    def of(cls, comparison: Comparison) -> "_Profiles":
        pairs, measured = comparison.pairs, np.isfinite(comparison.regridded)
        states = (comparison.retrieved, comparison.regridded, comparison.smoothed)
        profiles, unit = (
            [np.where(measured, one, np.nan) for one in states],
            pairs.quantity.state_unit,
        )
        if pairs.quantity.logarithmic and pairs.has("reference_temperature"):
            temperature = on_levels(pairs, "reference_temperature")
            profiles, unit = [as_percent(one, pairs.pressure, temperature) for one in profiles], "%"
        return cls(comparison, unit, *profiles)

    def per_state(self, profile: Floats) -> Floats | float:
        """At a fixed temperature, δRH = RH δ ln q."""
        return profile if self.unit == "%" else 1.0

    def mean_kernel(self, rows: Booleans) -> Floats:
        kernel = self.comparison.mean_kernel(rows)
        if self.unit != "%":
            return kernel
        percent = mean_of_known(self.reference[rows])
        return kernel * np.nan_to_num(ratio(percent[:, None], percent))


def assessment_model(pairs: Pairs, extras: Extras) -> Method:
    profiles, common = _Profiles.of(extras.compare(pairs, swap=True)), Table()
    weather = weather_of(pairs, profiles.reference, extras, percent=profiles.unit == "%")
    screened_on, overpass = profiles.comparison.retrieved, overpasses(pairs)
    if pairs.has("retrieved_temperature"):
        screened_on = on_levels(pairs, "retrieved_temperature")
    if profiles.unit == "1":
        common.statements.append(
            "Errors are of ln q: relative humidity would need the reference_temperature."
        )
    if not profiles.comparison.has_kernel:
        common.statements.append(
            "The pairs have no kernel. The assessed error is the product's whole error, but it "
            "cannot be parted into smoothing and noise, and no error is expected."
        )
    if fit := weather.commonest:
        _add_series(common, fit, profiles.unit)

    def of(selected: Booleans) -> Table:
        rows, site = selected.copy(), weather.sites.index[selected]
        rows[selected] = repeatable(overpass[selected], site, screened_on[selected], pairs.pressure)
        table = _assess(profiles, rows, profiles.mean_kernel(selected), weather, extras.seed)
        screened = len(np.unique(overpass[selected & ~rows]))
        table.add("screened", screened, "1", "overpasses left out as not repeatable", ())
        return table

    return Method(pairs.pressure, of, common)


def _assess(
    profiles: _Profiles, rows: Booleans, kernel: Floats, weather: Weather, seed: int
) -> Table:
    comparison, unit, table = profiles.comparison, profiles.unit, Table()
    pairs, launches = comparison.pairs, comparison.pairs.launches(rows, seed)
    retrieved, reference, smoothed = (
        one[rows].astype(float)
        for one in (profiles.retrieved, profiles.reference, profiles.smoothed)
    )
    plain, per_state = retrieved - smoothed, profiles.per_state(smoothed)
    of_sonde = comparison.sonde_variance[rows] * per_state**2
    time = InTime(pairs, rows, weather, kernel, plain, of_sonde)
    space = InSpace.of(pairs, rows, retrieved, launches)
    departures = time.departures(reference)
    # δ = x̂ − [xa + A (x̄ + B (xs − x̄) − xa)], which is eq. 7 in full.
    delta = plain - time.foreseen(departures) @ kernel.T
    shared, used = comparison.shared(rows).scaled(per_state), np.isfinite(delta)
    estimate = table.add_differences(
        launches, delta, shared, pairs.pressure, unit, "expected retrieval"
    )
    enough = np.isfinite(table.value("bias"))
    error = estimate(launches.mean(delta)).standard_error
    table.add("bias_standard_error", error, unit, "standard error of the bias, counting launches")
    table.statements += time.statements() + space.statements()

    spread = comparison.sonde_uncertainty[rows] * profiles.per_state(reference)
    spread = np.nan_to_num(np.sqrt(mean_of_known(spread**2)))
    through = kernel @ time.regression if comparison.has_kernel else kernel
    sonde_matrix = (
        through @ (np.outer(spread, spread) * sonde_correlation(pairs.pressure)) @ through.T
    )
    sonde = comparison.sonde_part(rows, used, np.diag(sonde_matrix))
    if enough.any() and not sonde.value.any():
        table.statements.append("Nothing is taken off for the sonde, so its error is within these.")

    smoothing_part = np.where(used, smoothed - reference, np.nan)
    smoothing, noise = Variance.of(launches.variance(smoothing_part)), space.noise
    if comparison.has_kernel:
        observed, temporal, spatial = launches.variance(delta), time.error, space.error
    else:
        observed = launches.variance(plain)
        temporal = time.scaled(time.felt(launches, plain, departures))
        # The footprints show A Sξ Aᵀ, and it is A Sξ that should come off.
        spatial = space.error + Variance.of(0 * observed[0], up=np.abs(space.error.value) / 2)
    left = Variance.of(observed) - sonde - temporal.or_up_to(0) - spatial.or_up_to(0)
    if (unknown := enough & np.isnan(temporal.value + spatial.value)).any():
        left -= Variance.of(0 * left.value, up=unknown * left.value.clip(0))
        table.statements.append(
            "Where the error in time or in distance is unknown, it is within the assessed error, "
            "which is then an upper limit."
        )
    if 2 * (enough & (2 * left.value < observed[0])).sum() > enough.sum():
        table.statements.append(
            "Most of the scatter is taken off as mismatch or as the sonde's error. The rest is a "
            "small difference of large terms: quote its interval, and not its value alone."
        )
    if comparison.interference is not None:
        interference = np.where(used, comparison.interference[rows] * per_state, np.nan)
        noise += Variance.of(launches.variance(interference)).or_up_to(0)
    in_space, parted = space.structure.estimate, np.full(len(kernel), comparison.has_kernel)
    for name, found, meaning in (
        ("variability", estimate.deviation(launches.variance(reference)), "of the references"),
        ("smoothing_error", estimate.deviation(smoothing.where(parted).samples), "of smoothing"),
        ("temporal_error", estimate.signed_deviation(time.error), "of A ξ(τ)"),
        ("spatial_error", in_space.signed_deviation(space.error), "of ξ(d), in the retrievals"),
        ("retrieval_noise", in_space.signed_deviation(space.noise), "of the noise, from D(0)"),
        ("assessed_noise", estimate.signed_deviation(left.where(parted)), "of the noise (eq. 9)"),
        (
            "expected_error",
            in_space.signed_deviation((smoothing + noise).where(parted)),
            "expected",
        ),
        ("assessed_error", estimate.signed_deviation(smoothing + left), "assessed in all"),
    ):
        table.add(name, found, unit, f"standard deviation {meaning}")
    stated = np.where(enough & (sonde.value > 0), np.sqrt(sonde.value), np.nan)
    table.add("sonde_error", stated, unit, "standard deviation of A B εc, as the sondes state it")

    difference, smoothing_matrix = _covariance(delta), _covariance(smoothing_part)
    structure = space.structure
    spatial_matrix, noise_matrix = (
        structure.spatial_matrix(space.distance),
        structure.matrices[0] / 2,
    )
    for name, matrix, diagonal in (
        ("difference", difference, "scatter"),
        ("smoothing", smoothing_matrix, "smoothing_error"),
        ("temporal", time.error_matrix, "temporal_error"),
        ("spatial", spatial_matrix, "spatial_error"),
        ("sonde", sonde_matrix, "sonde_error"),
        ("noise", noise_matrix, "retrieval_noise"),
        ("expected", smoothing_matrix + noise_matrix, "expected_error"),
    ):
        _add_matrix(table, name, matrix, diagonal, unit)
    taken_off = (table.value(f"{name}_covariance") for name in ("temporal", "spatial", "sonde"))
    assessed = smoothing_matrix + difference - sum(map(np.nan_to_num, taken_off))
    if not comparison.has_kernel:
        assessed = _covariance(plain)  # the mismatch that it feels is known on the diagonal only
    _add_matrix(table, "assessed", assessed, "assessed_error", unit)
    _add_structure(table, space, unit)
    return table


def _add_matrix(table: Table, name: str, matrix: Floats, diagonal: str, unit: str) -> None:
    """With the correlations of ``matrix``, and the deviations of the figure named ``diagonal``."""
    deviation = table.value(diagonal)
    variance = deviation * np.abs(deviation)
    scale = np.sqrt(np.nan_to_num(ratio(variance, np.diag(matrix)), nan=1).clip(0)) + 0 * variance
    matrix = matrix * np.outer(scale, scale)
    np.fill_diagonal(matrix, variance)
    table.add(f"{name}_covariance", matrix, _squared(unit), f"{name} covariance", _SQUARE)


def _squared(unit: str) -> str:
    return unit if unit == "1" else f"{unit}2"


def _covariance(values: Floats) -> Floats:
    """Each element from the rows that have both of its levels."""
    known, centred = (
        np.isfinite(values).astype(float),
        np.nan_to_num(values - mean_of_known(values)),
    )
    return ratio(centred.T @ centred, known.T @ known - 1)


def _add_structure(table: Table, space: InSpace, unit: str) -> None:
    structure, axes = space.structure, ("separation_class", "level")
    intercept, slope = structure.coefficients[0, :, 0]
    fitted = intercept + np.outer(structure.growth(structure.distance)[0], slope)
    known = np.isfinite(space.noise.value)
    table.add("separation", structure.distance, "km", "distance between footprints", axes[:1])
    table.add("structure", structure.binned, _squared(unit), "structure function D(d)", axes)
    table.add("structure_fit", np.where(known, fitted, np.nan), _squared(unit), "fit to D(d)", axes)
    exponent = structure.exponents[0] if known.any() else np.nan
    table.add("structure_exponent", exponent, "1", "power of the distance in that fit", ())


def _add_series(table: Table, fit: Persistence, unit: str) -> None:
    """Of the site that has the most pairs."""
    axes, lags = ("lag", "level"), range(len(fit.lags))
    errors = np.where(fit.levels, [np.diag(fit.error(lag)) for lag in lags], np.nan)
    table.add("lag", fit.lags / HOUR, "h", "time between flights, at the main site", axes[:1])
    table.add("lag_pairs", fit.pairs, "1", "number of pairs of flights", axes[:1])
    table.add("series_flights", len(fit.departures), "1", "number of flights in its series", ())
    table.add("non_coincidence", signed_root(errors), unit, "standard deviation of ξ(τ)", axes)
    regression = [np.eye(len(fit.levels)) - fit.forgetting(lag) for lag in lags]
    table.add("regression", regression, "1", "B(τ)", ("lag", *_SQUARE))
