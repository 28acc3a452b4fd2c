from datetime import timedelta

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

from benchmarks.accuracy import real_statistics
from sondeval.profiles import humidity
from sondeval.simulation.ensembles import Linear, append, mean_temperature, sounding
from sondeval.statistics.error_terms.persistence import HOUR, Series, fit_persistence, series_of
from sondeval.statistics.pairs.quantities import TEMPERATURE
from tests.sondeval.statistics.support import NOON, changed, known


def test_it_finds_every_part_of_a_known_ensemble(path):
    every, truths = known(path, "as assumed", "vam", 3000)
    for name, truth in truths.items():
        assert every[name].mean() == pytest.approx(np.mean(truth), abs=0.05), name
    model, off = Linear(), ~np.eye(12, dtype=bool)
    assert np.abs(every.noise_covariance.values[off]).mean() < 0.1 * model.noise**2
    temporal = (1 - model.kept**2) * model.kernel @ model.covariance @ model.kernel.T
    assert every.temporal_covariance.values == pytest.approx(temporal, abs=0.06)
    assert np.diag(every.assessed_covariance) == pytest.approx(every.assessed_error**2)


def markov(step, count, seed):
    random, values = np.random.default_rng(seed), np.zeros((count, len(step)))
    for index in range(1, count):
        values[index] = step @ values[index - 1] + random.standard_normal(len(step))
    return Series(np.zeros(count, int), 6 * HOUR * np.arange(count), values)


def test_b_is_the_step_of_a_markov_series_whatever_its_seasons():
    step = np.array([[0.8, 0.3], [-0.1, 0.5]])
    series = markov(step, 6000, 0)
    seasons = 20 * np.sin(2 * np.pi * series.time / (365.25 * 24 * HOUR))[:, None]
    fit = fit_persistence(Series(series.site, series.time, series.values + seasons))
    assert fit.lags[0] == 6 * HOUR
    assert np.eye(2) - fit.forgetting(0) == pytest.approx(step, abs=0.03)
    assert fit.error(0) == pytest.approx(np.eye(2), abs=0.06)
    still = solve_discrete_lyapunov(step, np.eye(2))
    backwards = still @ step.T @ np.linalg.inv(still)
    assert np.eye(2) - fit.forgetting(0, backwards=True) == pytest.approx(backwards, abs=0.03)


def test_a_series_shorter_than_its_levels_gives_the_right_size():
    errors = [
        np.diag(fit_persistence(markov(0.6 * np.eye(60), 24, seed)).error(0)).mean()
        for seed in range(3)
    ]
    assert np.mean(errors) == pytest.approx(1, rel=0.2)


def test_flights_of_two_sites_are_never_paired():
    pressure, random = np.geomspace(100, 1000, 9), np.random.default_rng(0)
    flights = [
        sounding(
            pressure,
            mean_temperature(pressure) + 30 * (n % 2) + random.standard_normal(9),
            launch_time=NOON + timedelta(hours=6 * n),
            latitude=50.0 * (n % 2),
            longitude=0.0,
        )
        for n in range(60)
    ]
    fit = fit_persistence(series_of(flights, TEMPERATURE, pressure))
    assert fit.lags[0] == 12 * HOUR
    assert np.diag(fit.change(0)).mean() == pytest.approx(2, rel=0.2)


def test_an_overpass_that_does_not_repeat_is_screened_out(path, every):
    def cloud(arrays):
        arrays["retrieved"][0, -3:] -= 15

    assert every(changed(path, Linear(), 30), "vam").screened == 0
    result = every(changed(path, Linear(), 30, cloud), "vam")
    assert (result.screened, result.launches.max()) == (1, 29)


def test_a_negative_variance_is_shown_as_negative(path, every):
    def overstate(arrays):
        arrays["reference_uncertainty"][:] = 3

    assert (every(changed(path, Linear(), 40, overstate), "vam").assessed_noise < -1).all()


def test_humidity_is_in_percent_at_the_sondes_temperature(path, every):
    model = Linear("water_vapour", spread=0, sonde=0, noise=0, bias=1)
    block = model.block(np.arange(6), np.random.default_rng(0))
    axes, levels = block["reference_pressure"]
    append(path, "water_vapour", block | {"reference_temperature": (axes, 0 * levels + 280)})
    result = every(path, "vam")
    percent = humidity.relative_humidity(1e-6 * np.exp(model.mean), model.pressure, 280.0)
    assert result.bias.units == "%"
    assert result.bias.values == pytest.approx(percent * np.expm1(0.1), rel=1e-3)


def test_darwins_change_in_six_hours_is_that_of_its_flights(shared):
    flights = [one for one in real_statistics.darwin(shared) if one.pressure[0] < 250]
    series = series_of(flights, TEMPERATURE, np.arange(300, 801, 25.0))
    steps = np.diff(series.values, axis=0)[np.diff(series.time) < 8 * HOUR]
    found = real_statistics.non_coincidence(flights, TEMPERATURE)
    assert found["change"] == pytest.approx(np.sqrt(np.nanmean(steps**2)), rel=0.1)
    assert found["change_in_30_minutes"] < found["error"] < found["variability"]
