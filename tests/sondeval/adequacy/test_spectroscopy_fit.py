"""Simulated spectra of a nature whose spectroscopy is not the model's."""

from dataclasses import replace

import pytest

from sondeval import Policy, assess
from sondeval.radiance.fast.perturbation import SpectroscopyError, perturbed
from sondeval.simulation.flights import FAULTS
from sondeval.simulation.spectra import simulate

AS_THE_PAPER = Policy(discount_spectroscopy=False)


@pytest.fixture(scope="module")
def other_nature(model, truth):
    nature = perturbed(model, SpectroscopyError(broadening=-0.06, continuum=-0.2))
    more_bias = replace(model.calibration, bias=1.6 * model.calibration.bias)
    nature = replace(nature, calibration=more_bias)
    return simulate(truth.scene, truth.view, noise_seed=1, model=nature)


def test_the_sonde_is_not_blamed_for_the_model(sonde, other_nature):
    assert assess(sonde, other_nature, AS_THE_PAPER).decision == "reject"
    result = assess(sonde, other_nature)
    assert result.decision == "accept"
    assert result.summary()["spectroscopy_fit"] == pytest.approx(
        {"bias": 0.6, "continuum": -0.2, "line_width": -0.06}, rel=0.2
    )


def test_obs_minus_calc_is_still_of_the_skin_alone(sonde, other_nature):
    ours, papers = (assess(sonde, other_nature, each) for each in (Policy(), AS_THE_PAPER))
    assert ours.radiances.residual == pytest.approx(papers.radiances.residual)
    assert not papers.radiances.spectroscopy_share.any()
    assert papers.spectroscopy_fit == {}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_sondes_fault_is_not_put_down_to_the_model(sonde, spectrum, fault):
    ours, papers = (assess(FAULTS[fault](sonde), spectrum, p) for p in (Policy(), AS_THE_PAPER))
    assert ours.ratio == pytest.approx(papers.ratio, rel=0.07)
