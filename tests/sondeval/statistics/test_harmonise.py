import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline
from scipy.stats import genextreme

from benchmarks.accuracy import coverage, real_statistics, weathers
from sondeval.simulation.ensembles import Blurred, Linear, mean_temperature, sounding
from sondeval.statistics.error_terms.sparseness import fit_sparseness, usable_twins
from sondeval.statistics.error_terms.splines import splined
from sondeval.statistics.error_terms.weights import Fit, Profiles, gev_distribution, rivals
from sondeval.statistics.pairs.quantities import TEMPERATURE


@pytest.mark.parametrize("shape", [-0.6, 0.0, 0.4])
def test_the_gev_is_scipys_with_the_sign_of_the_shape_turned(shape):
    reduced = np.linspace(-6, 9, 31)
    found = gev_distribution(reduced, np.array(shape))
    assert found == pytest.approx(genextreme.cdf(reduced, -shape), abs=1e-7)


def test_weights_are_normalised_over_the_part_that_exists():
    nodes, ends = np.geomspace(100, 1100, 200), np.log([[100, 480, 100], [1100, 1100, 523]])
    profiles = Profiles.of(nodes, np.tile(nodes, (3, 1)), *ends)
    found = profiles.smoothed("rectangular", 500, np.log([[100 / 3**0.5 / 500]]))
    assert found[0] == pytest.approx([500, (480 + 600) / 2, (400 + 523) / 2], abs=0.3)


def test_the_widest_weights_are_found_past_a_narrow_local_minimum(shared, path, every):
    """At this level MUSICA's prior is far from Vienna's air, and only wide weights bridge that."""
    result = every(weathers.real_flights(shared).write(path, 200, 0), "harmonise")
    assert result.shape_uncertainty.sel(shape="gaussian in ln p")[0] < 3 < result.raw_uncertainty[0]


def test_the_interval_holds_a_shape_that_lost_by_chance():
    def fit(shape, logs):
        """Two groups of launches, and two levels. The first sample is of all the launches."""
        cost = np.exp(np.transpose([logs, logs]))
        return Fit(shape, *[cost] * 6)

    fits = [fit("far", [1, 1.01, 0.99]), fit("near", [0.1, 0.3, -0.1]), fit("best", [0, 0, 0])]
    assert [one.shape for one in rivals(fits)] == ["best", "near"]


def test_it_finds_the_weights_and_the_three_uncertainties(path, every):
    model = Blurred()
    result = every(model.write(path, 1000, 0), "harmonise")
    assert result.best_shape == "gev"
    assert result.width.sel(shape="gev").values == pytest.approx(0.12 * model.pressure, rel=0.06)
    assert result.gev_shape.values == pytest.approx(model.shape, abs=0.05)
    assert result.raw_uncertainty.values == pytest.approx(model.raw, rel=0.07)
    assert result.harmonised_uncertainty.values == pytest.approx(model.noise, rel=0.07)
    raw, left = result.raw_uncertainty.values, result.harmonised_uncertainty.values
    assert result.smoothing_uncertainty.values == pytest.approx(np.sqrt(raw**2 - left**2))
    assert result.smoothing_difference.values == pytest.approx(raw - left)


def test_the_weights_do_not_swallow_a_bias(path, every):
    result = every(Blurred(bias=0.6).write(path, 1500, 1), "harmonise")
    assert result.bias.values == pytest.approx(0.6, abs=0.12)


def test_a_prior_that_keeps_the_mean_sharp_gives_no_false_bias(path, every):
    result = every(Linear(footprints=1, lag_h=0, levels=8).write(path, 1000, 0), "harmonise")
    assert result.bias.values == pytest.approx(0.4, abs=0.2)


def test_cross_validation_undoes_the_flattery_of_a_small_sample(path, every):
    result = every(Blurred(levels=16).write(path, 10, 0), "harmonise")
    assert (result.harmonised_uncertainty**2).mean() < 0.3**2
    assert (result.cross_validated_uncertainty > result.harmonised_uncertainty).all()


def test_the_cubic_spline_is_scipys_smoothing_spline():
    random = np.random.default_rng(0)
    pressure, values = np.sort(random.uniform(50, 1000, 30)), random.standard_normal(30)
    target = np.geomspace(pressure[0] + 1, pressure[-1] - 1, 50)
    theirs = make_smoothing_spline(np.log(pressure), values, lam=1e-3)
    tolerance = np.sqrt(np.mean((theirs(np.log(pressure)) - values) ** 2))
    (ours,) = splined(pressure, values, target, "cubic", [tolerance])
    assert ours == pytest.approx(theirs(np.log(target)), abs=1e-4)


def test_the_linear_spline_uses_its_tolerance_and_no_more():
    pressure, values = np.geomspace(100, 1000, 20), np.random.default_rng(0).standard_normal(20)
    misfit = splined(pressure, values, pressure, "linear", [0, 0.4, 99]) - values
    assert np.sqrt((misfit**2).mean(axis=1)) == pytest.approx([0, 0.4, values.std()], abs=1e-5)


def test_noisy_reports_are_smoothed_and_their_offset_is_found():
    random, full = np.random.default_rng(0), np.geomspace(10, 1000, 301)
    twins = [
        [
            sounding(full[::5], 250.3 + 5 * np.log(full[::5]) + 0.5 * random.standard_normal(61)),
            sounding(full, 250 + 5 * np.log(full)),
        ]
        for _ in range(8)
    ]
    fit = fit_sparseness(usable_twins(twins, TEMPERATURE), TEMPERATURE, full[::50])
    assert (fit.spline, fit.tolerance) == ("cubic", pytest.approx(0.5, abs=0.15))
    restored = fit.restored(twins[0][0].pressure, twins[0][0].temperature, full)
    assert np.mean(restored - twins[0][1].temperature) == pytest.approx(0, abs=0.15)


def test_sparseness_is_told_from_processing(path):
    result, truths = coverage.sparseness(path, 100, 0)
    for name, truth in truths.items():
        assert np.nanmean(result[name].values / truth) == pytest.approx(1, abs=0.15), name
    assert (result.best_spline, result.best_tolerance) == ("linear", 0)


def test_too_few_twins_give_a_statement(path, every):
    pressure = np.geomspace(10, 1000, 30)
    twins = [[sounding(pressure, mean_temperature(pressure))] * 2] * 2
    result = every(Blurred().write(path, 3, 0), "harmonise", twins=twins)
    assert "sparseness_uncertainty" not in result
    assert "a sparse and a full form, and has 2" in result.statements.item()


def test_real_reports_lose_about_what_was_published(shared):
    found = real_statistics.lost_to_sparseness(real_statistics.calico(shared), TEMPERATURE)
    assert found["linear"] < min(found["cubic"], found["hermite"])
    assert found["sparseness"] == pytest.approx(0.29, abs=0.1)
