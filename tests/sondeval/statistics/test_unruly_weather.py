"""Ensembles that do not follow the assumptions of the papers."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from benchmarks.accuracy import coverage, real_statistics, weathers
from sondeval.simulation.ensembles import Linear, Unruly, mean_temperature, sounding, write_sites
from tests.sondeval.statistics.support import NOON, changed


def held(result, name, truth):
    return float(((result[f"{name}_lower"] <= truth) & (truth <= result[f"{name}_upper"])).mean())


@pytest.mark.parametrize("weather", ["smooth", "rough", "unlike sites"])
def test_the_errors_in_time_and_distance_follow_the_weather(weather):
    trial = coverage.in_weather(weathers.simulated(weathers.SIMULATED[weather]), "vam")
    found = coverage.scores(trial, 1500, range(4))
    for name in ("temporal_error", "spatial_error", "retrieval_noise", "assessed_noise"):
        assert abs(found[name].error) < 0.08, name
        assert found[name].coverage > 0.9, name


def test_the_pairs_own_lags_tell_the_smoothness_that_one_lag_of_flights_cannot(path, every):
    """Sondes fly every 48 h, so the series has a single lag, and the pairs' are up to 8 h."""

    def every_eighth(arrays):
        kept = arrays["launch"] % 8 == 0
        arrays.update({name: one[kept] for name, one in arrays.items() if len(one) == len(kept)})

    for order in (0.5, 2.5):
        model = Unruly(
            weather=((1.0, order, 30.0),),
            lags_h=(1, 8),
            footprints=1,
            radius_km=0,
            noise=0.2,
            levels=4,
        )
        result = every(changed(path, model, 6000, every_eighth), "vam")
        assert len(result.lag) == 1
        expected = np.sqrt(model.variances["temporal"]).mean()
        assert result.temporal_error.mean() == pytest.approx(expected, rel=0.15)


def test_darwin_keeps_its_own_weather_when_vienna_joins_the_series(path, every, shared):
    darwin, vienna = real_statistics.darwin(shared), real_statistics.vienna(shared)[:60]

    def at_darwin(arrays):
        arrays["latitude"] += darwin[0].latitude
        arrays["longitude"] += darwin[0].longitude

    changed(path, Linear(), 8, at_darwin)
    alone, joined = (every(path, "vam", series=one) for one in (darwin, darwin + vienna))
    assert alone.temporal_error.count() >= 8
    np.testing.assert_array_equal(joined.temporal_error, alone.temporal_error)


@pytest.mark.parametrize(("latitude", "words"), [(55.0, "is borrowed"), (-10.0, "Too few cases")])
def test_a_site_with_few_flights_borrows_from_a_like_climate_only(path, every, latitude, words):
    pressure, random = np.geomspace(100, 1000, 12), np.random.default_rng(0)
    flights = [
        sounding(
            pressure,
            mean_temperature(pressure) + random.standard_normal(12),
            launch_time=NOON + timedelta(hours=6 * n),
            latitude=48.0,
            longitude=16.0,
        )
        for n in range(30)
    ]
    result = every(write_sites(path, {latitude: Linear()}, 6, 0), "vam", series=flights)
    assert any(words in line and "in time" in line for line in result.statements.item().split("\n"))
    assert bool(result.temporal_error.count()) == (latitude > 0)


def test_an_unknown_error_in_time_makes_the_assessed_error_an_upper_limit(path, every):
    result = every(changed(path, Linear(), 300, without=["time_offset"]), "vam")
    assert (result.assessed_noise > 0.7).all()
    assert (result.assessed_noise_lower <= 0).all()
    assert "upper limit" in result.statements.item()


def test_a_product_with_no_kernel_does_not_come_out_too_good(path, every):
    model = Linear(spread=2.8)
    truth = weathers.simulated({0.0: model}).truths["vam, no kernel"]["assessed_error"]
    result = every(weathers.without(model.write(path, 2000, 0), "averaging_kernel"), "vam")
    assert result.assessed_error.mean() == pytest.approx(truth.mean(), rel=0.05)
    assert result.expected_error.count() == result.smoothing_error.count() == 0


def test_the_interval_of_the_bias_holds_an_offset_that_all_sondes_share(path, every):
    model, cases = replace(weathers.SIMULATED["shared offset"][0.0], levels=4, footprints=1), []
    for seed in range(20):
        result = every(model.write(path, 300, seed), "kernel")
        cases.append([held(result, name, model.bias) for name in ("bias", "bias_sampling")])
    whole, by_sampling = np.mean(cases, axis=0)
    assert by_sampling < 0.6 < 0.9 < whole
    expected = np.sqrt(model.through(model.sonde_covariance))
    assert result.bias_reference_uncertainty.values == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("weather", ["smooth", "rough", "unlike sites", "real flights"])
def test_thirty_launches_give_intervals_that_hold(weather, request):
    if weather == "real flights":
        world = weathers.real_flights(request.getfixturevalue("shared"))
    else:
        world = weathers.simulated(weathers.SIMULATED[weather])
    for method in ("kernel", "vam", "layers"):
        for name, score in coverage.scores(
            coverage.in_weather(world, method), 30, range(30)
        ).items():
            assert score.coverage >= 0.85, (method, name)
