"""Which explanation wins, on spectra that the fast model simulated of the standard atmosphere."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy import causes, nature
from sondeval import Policy, assess
from sondeval.adequacy.rivals import _fit
from sondeval.radiance.particles import Absorption, ParticleLayer
from sondeval.simulation.flights import cold, moist
from tests.sondeval.support import codes


def under(truth, pressure, kind, depth, cover=1.0):
    cloud = ParticleLayer.thin(pressure, Absorption.of_cloud(kind, depth), cover)
    return replace(truth, scene=replace(truth.scene, particles=cloud)).spectrum(seed=4)


def test_the_evidence_is_the_ratio_of_two_gaussian_densities():
    from scipy.stats import multivariate_normal

    columns = np.random.default_rng(0).normal(size=(12, 4))
    jacobian, residual = columns[:, :3], columns[:, 3]
    with_it, without = (
        multivariate_normal.logpdf(residual, cov=np.eye(12) + size * jacobian @ jacobian.T)
        for size in (4, 0)
    )
    assert _fit(columns.T @ columns, 2 * np.eye(4)[:, :3])[0] == pytest.approx(
        2 * (with_it - without)
    )


@pytest.mark.parametrize(
    ("pressure", "kind", "depth", "cover"),
    [(280, "ice", 0.04, 1), (320, "ice", 0.15, 1), (500, "water", 10, 0.3), (700, "grey", 50, 1)],
)
def test_a_cloud_is_named_with_its_height_and_amount(sonde, truth, pressure, kind, depth, cover):
    summary = assess(sonde, under(truth, pressure, kind, depth, cover)).summary()
    assert (summary["decision"], summary["cause"]) == ("reject", "cloud")
    assert summary["cloud_pressure_hpa"] == pytest.approx(pressure, abs=60)
    assert summary["cloud_amount"] == pytest.approx(cover * -np.expm1(-1.15 * depth), rel=0.3)


def test_a_clear_cloud_is_not_accepted_however_wide_the_threshold(sonde, truth):
    assert assess(sonde, under(truth, 280, "ice", 0.04), Policy(threshold=50)).cause == "cloud"


def test_a_fault_is_sized_and_the_other_sensor_is_left_alone(sonde, spectrum):
    result = assess(cold(sonde), spectrum)
    assert [code for code in codes(result) if code.startswith("reference")] == ["reference_colder"]
    pressure, found = result.profile.atmosphere.pressure, result.temperature
    true = 4 * np.exp(-0.5 * (np.log(pressure / 450) / 0.25) ** 2)
    assert (abs(found.signed_difference - true) < 2 * found.signed_uncertainty)[found.judged].all()
    assert found.signed_difference.max() > 3


def test_two_faults_are_both_named(sonde, spectrum):
    found = codes(assess(moist(cold(sonde)), spectrum))
    assert set(found[:2]) == {"reference_colder", "reference_moister"}


def test_the_reference_is_not_named_without_a_clear_lead(sonde, spectrum):
    result = assess(cold(sonde), spectrum, Policy(reference_evidence=1e4))
    assert (result.decision, result.cause, codes(result)[0]) == (
        "reject",
        "unexplained",
        "unexplained",
    )


@pytest.mark.parametrize(("phase", "radius"), [("ice", 20), ("water", 8)])
def test_a_clouds_slope_is_near_that_of_mies_theory(shared, phase, radius):
    """Small drops also scatter, which is left out. That tells above 1100 cm⁻¹."""
    wavenumber = np.arange(780.0, 1240, 40)
    mie = nature.mie_cloud(shared / "spectroscopy", phase, radius, 1.0).at(wavenumber)
    assert Absorption.of_cloud(phase, 1.0).at(wavenumber) == pytest.approx(mie, abs=0.25)


@pytest.mark.slow
def test_no_sound_sonde_is_blamed_in_a_nature_that_the_product_does_not_know(shared, line_by_line):
    flight = causes.first_flight(shared, "gruan/PAY*RS41*20170712*")
    for name, result in causes.trials(
        flight, 99, shared / "spectroscopy", line_by_line.spectroscopy
    ):
        if name == "Clear":
            assert result.decision == "accept"
        elif name == "Cirrus of 0.1–1":
            assert result.cause == "cloud"
        elif name in causes._FAULTS:
            assert result.decision == "reject" or not name.endswith("deep"), name
            if result.cause == "reference":
                assert result.reasons[0].code.endswith(causes._FAULTS[name][1]), name
        else:
            assert result.cause != "reference", name
