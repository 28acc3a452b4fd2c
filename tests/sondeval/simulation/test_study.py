import numpy as np
import pytest
from scipy.stats import binomtest

from sondeval import Decision, Policy
from sondeval.simulation.study.cases import CLIMATES, make_case
from sondeval.simulation.study.rates import rejection_rate, summarise
from sondeval.simulation.study.trials import Trial, run_study
from tests.sondeval.support import kelvin_apart, rms


def test_the_rate_leaves_out_the_undecided_and_has_wilsons_interval():
    decisions = 3 * [Decision.REJECT] + 47 * [Decision.ACCEPT] + 5 * [Decision.INCONCLUSIVE]
    found = rejection_rate([Trial("polar", 0, "sound", 0, 0, each, "", 1) for each in decisions])
    assert (found["rate"], found["inconclusive"]) == (0.06, 5)
    assert found["interval"] == pytest.approx(binomtest(3, 50).proportion_ci(method="wilson"), 1e-3)
    assert rejection_rate([])["rate"] is None


@pytest.mark.parametrize("climate", CLIMATES)
def test_nature_and_the_sonde_are_not_the_model_and_the_truth(model, climate):
    model = model.select(model.usable_channels)
    case = make_case(climate, model, np.random.default_rng(0))
    radiances = (each.radiance(case.scene) for each in (model, case.physics))
    assert 0.05 < rms(kelvin_apart(model.channel, *radiances)) < 1
    true = case.air.temperature[-len(case.sonde.pressure) :]
    assert 0.15 < rms(case.sonde.temperature - true) < 0.7
    assert case.spectrum().simulated


def test_the_rates_follow_the_policy(model):
    for threshold, rejected in ((0.1, 4), (5, 0)):
        trials = run_study(4, 1, model, Policy(threshold=threshold), sound_only=True)
        summary = summarise(trials)
        assert (summary["assessments"], summary["detection"]) == (4, [])
        assert summary["false_rejects"]["all"]["rejected"] == rejected
        assert summary["false_rejects"]["polar"]["decided"] == 1
