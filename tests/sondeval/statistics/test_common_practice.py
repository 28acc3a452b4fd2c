import numpy as np
import pytest

from benchmarks.accuracy import coverage, weathers
from sondeval.simulation.ensembles import Blurred, Linear, sounding
from sondeval.statistics.analysis import analyse
from tests.sondeval.statistics.support import changed, known


def test_layers_find_the_truth_and_judge_it(path):
    still_air = weathers.simulated({0.0: Linear(spread=0, noise=0, sonde=0.8)})
    result, truths = coverage.in_weather(still_air, "layers")(path, 3000, 0)
    every = result.sel(selection="all")
    known = every.bias.notnull().values
    assert known.sum() == 16
    for name in ("bias", "scatter", "rms"):
        assert np.abs(every[name].values - truths[name])[known].max() < 0.04, name
    # Sondes that state 0.8 K may all share it. Without that doubt, every layer passes.
    assert not every.meets_requirement.any()
    result = analyse(weathers.without(path, "reference_uncertainty"), "layers")
    assert (result.meets_requirement.sel(selection="all").values == known).all()


@pytest.mark.parametrize(("stated", "verdict"), [(0.05, 1), (0.3, 0)])
def test_an_offset_that_the_sondes_may_share_can_leave_the_requirement_undecided(
    path, every, stated, verdict
):
    """The RMS is 0.7 K, and all bias. Sondes that are 0.59 K too warm would hide a failure."""
    model = Linear(spread=0, noise=0, sonde=0.01, bias=0.7)
    changed(path, model, 50, lambda arrays: arrays["reference_uncertainty"].fill(stated))
    result = every(path, "layers").dropna("level", subset=["rms"])
    assert (result.meets_requirement == verdict).all()
    assert result.rms_upper.values == pytest.approx(0.7 + 1.96 * stated, abs=0.005)
    assert result.rms_lower.values == pytest.approx(0.7 - 1.96 * stated, abs=0.005)
    assert result.rms_sampling_upper.values == pytest.approx(0.7, abs=0.02)


def test_dry_layers_weigh_as_little_in_what_the_sondes_share_as_in_the_bias(path, every):
    """An uncertainty of some % RH is a large share of a dry layer, which hardly counts."""

    def dry_every_other(arrays):
        for name in ("retrieved", "reference"):
            arrays[name][::2] /= 10
        arrays["reference_uncertainty"][::2] *= 10

    model = Linear("water_vapour", spread=0, noise=0, sonde=0.01, footprints=1)
    result = every(changed(path, model, 20, dry_every_other), "layers")
    weighted = (0.1 + 0.01 * 1.0) / 1.01
    assert result.bias_reference_uncertainty.values == pytest.approx(weighted, rel=0.01)


def test_a_fifth_too_much_water_misses_the_requirement(path, every):
    model = Linear("water_vapour", spread=0, noise=0, sonde=0.01, bias=10 * np.log(1.2))
    result = every(model.write(path, 10, 0), "layers")
    assert result.bias.values == pytest.approx(20, abs=0.1)
    assert (result.meets_requirement == -1).all()


def test_true_uncertainties_are_consistent_95_times_in_100(path, every):
    result = every(Linear(bias=0).write(path, 1500, 0), "consistency")
    assert result.consistent.mean() == pytest.approx(0.954, abs=0.01)
    expected = np.sqrt(Linear().variances["change"] + Linear().variances["distance"])
    assert result.collocation_uncertainty.mean() == pytest.approx(expected.mean(), rel=0.08)


def test_a_bias_is_inconsistent_and_a_clean_sweep_keeps_an_interval(path, every):
    assert every(Linear(bias=9).write(path, 20, 0), "consistency").consistent.max() == 0
    changed(path, Linear(), 20, lambda arrays: arrays["retrieved_noise"].fill(9))
    result = every(path, "consistency")
    assert (result.consistent == 1).all()
    assert (result.consistent_lower < 0.9).all()


def test_the_budget_closes(path):
    (every, truths), parts = known(path, "as assumed", "budget", 3000), Linear().variances
    del truths["unexplained_part"]
    truths |= {f"{name}_part": np.sqrt(parts[name]) for name in ("sonde", "noise", "distance")}
    for name, truth in truths.items():
        assert every[name].mean() == pytest.approx(np.mean(truth), abs=0.05), name
    assert abs((every.unexplained_part * abs(every.unexplained_part)).mean()) < 0.05


def test_an_error_that_no_part_knows_is_left_unexplained(path, every):
    def hidden(arrays):
        arrays["retrieved"] += np.repeat(np.random.default_rng(1).standard_normal(1000), 4)[:, None]

    result = every(changed(path, Linear(), 1000, hidden), "budget")
    assert result.unexplained_part.mean() == pytest.approx(1, abs=0.08)


def test_sparse_references_bring_their_part(path, every):
    model, random = Linear(refinement=1), np.random.default_rng(0)
    full = sounding(model.pressure, model.mean)
    twins = [
        [sounding(model.pressure, model.mean + 0.5 * random.standard_normal(12)), full]
        for _ in range(200)
    ]
    result = every(model.write(path, 10, 0), "budget", twins=twins)
    expected = np.sqrt(model.through(0.25 * np.eye(12)))
    assert result.sparseness_part.values == pytest.approx(expected, rel=0.15)
    assert "unknown: sparseness" in every(path, "budget").statements.item()


def test_without_a_kernel_fitted_weights_give_the_smoothing(path, every):
    model = Linear(lag_h=0, radius_km=0, footprints=1)
    result = every(changed(path, model, 1500, without=["averaging_kernel"]), "budget")
    true = np.sqrt(model.variances["raw"] - model.variances["kernel"])
    assert 0.6 < (result.smoothing_part / true).mean() < 1.05


def test_pairs_with_no_uncertainties_cannot_be_tested_for_consistency(path):
    assert "retrieved_uncertainty" in analyse(Blurred().write(path, 6, 0), "consistency").refusal
