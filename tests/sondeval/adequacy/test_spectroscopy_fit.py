"""Simulated spectra of a nature whose spectroscopy is not the model's."""

from dataclasses import replace

import pytest

from sondeval import Policy, assess
from sondeval.radiance.fast.perturbation import SpectroscopyError, perturbed
from sondeval.simulation.flights import FAULTS
from sondeval.simulation.spectra import simulate
from sondeval.spectra.bands import in_ozone_band
from tests.sondeval.support import standard_scene

AS_THE_PAPER = Policy(discount_spectroscopy=False)


@pytest.fixture(scope="module")
def other_nature(model, truth):
    nature = perturbed(model, SpectroscopyError(broadening=-0.04, continuum=-0.15))
    nature = replace(nature, calibration=model.calibration.scaled(1.6))
    return simulate(standard_scene(emissivity=0.98), truth.view, model=nature)


def test_the_sonde_is_not_blamed_for_the_model(sonde, other_nature):
    """With no noise and a true top-up, so that the ratios show the model's error alone."""
    result = assess(sonde, other_nature)
    assert result.ratio < assess(sonde, other_nature, AS_THE_PAPER).ratio / 3
    fit = result.spectroscopy_fit
    foreign = fit["continuum"] + fit["foreign_continuum"]
    assert (fit["bias"], foreign) == pytest.approx((0.6, -0.15), rel=0.2)
    assert -0.04 < fit["line_width"] < -0.028, "its narrow prior draws it towards nil"


def test_no_more_is_put_down_to_the_model_than_is_plausible(sonde, model, truth):
    nature = perturbed(model, SpectroscopyError(broadening=0.15))
    result = assess(sonde, simulate(truth.scene, truth.view, model=nature))
    assert result.spectroscopy_fit["line_width"] == pytest.approx(0.05)


@pytest.mark.parametrize("policy", [Policy(), AS_THE_PAPER, Policy(use_ozone_band=True)])
def test_unknown_gases_do_not_blame_the_sonde(sonde, truth, spectrum, policy):
    air = truth.scene.atmosphere
    more = {
        gas: factor * air.gases[gas]
        for gas, factor in (("o3", 1.35), ("ch4", 1.05), ("n2o", 0.975))
    }
    scene = replace(truth.scene, atmosphere=replace(air, gases=air.gases | more))
    result = assess(sonde, simulate(scene, truth.view, noise_seed=1), policy)
    assert result.ratio < assess(sonde, spectrum, policy).ratio + 0.1
    assert result.trace_gas_fit["ch4"] == pytest.approx(0.05, abs=0.015)
    assert in_ozone_band(result.radiances.wavenumber).any() == policy.use_ozone_band


def test_obs_minus_calc_is_still_of_the_skin_alone(sonde, other_nature):
    ours, papers = (assess(sonde, other_nature, each) for each in (Policy(), AS_THE_PAPER))
    assert ours.radiances.residual == pytest.approx(papers.radiances.residual)
    assert papers.spectroscopy_fit == {}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_sondes_fault_is_not_put_down_to_the_model(sonde, spectrum, fault):
    ours, papers = (assess(FAULTS[fault](sonde), spectrum, p) for p in (Policy(), AS_THE_PAPER))
    assert ours.ratio == pytest.approx(papers.ratio, rel=0.07)
