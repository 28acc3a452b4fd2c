"""The standard atmosphere as the truth, and spectra simulated by the fast model."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.retrieval import errors, simulated_cases
from sondeval import InputError, retrieval_dataset, retrieve
from sondeval.profiles.humidity import from_dewpoint
from sondeval.radiance.correction.doubts import Doubts
from sondeval.radiance.instrument import shipped_noise
from sondeval.retrieval import iteration
from sondeval.retrieval.prior import with_state
from sondeval.simulation.flights import Truth, offset
from sondeval.simulation.spectra import simulate
from sondeval.spectra.planck import brightness_temperature, planck_slope
from tests.sondeval.support import only, rms, seen, standard_sounding
from tests.sondeval.test_estimation import dense_covariance

GROUND = 1005.0


@pytest.fixture(scope="module")
def retrieval(spectrum):
    return retrieve(spectrum, surface_pressure=GROUND)


def test_the_truth_is_found_from_climatology(retrieval, truth):
    kelvin, _, water, _ = errors(retrieval, truth.scene.atmosphere, (850, 700, 500, 300))
    assert abs(kelvin).max() < 1.5
    assert abs(water).max() < 0.3
    assert retrieval.profile.skin_temperature == pytest.approx(
        truth.scene.skin_temperature, abs=0.3
    )
    assert retrieval.profile.simulated


@pytest.mark.slow
def test_errors_agree_with_sx_over_many_climates():
    found = np.array([errors(*case, (550, 400, 250)) for case in simulated_cases(24, seed=5)])
    for error, sigma in (found[:, 0], found[:, 1]), (found[:, 2], found[:, 3]):
        assert 0.7 < rms(error / sigma) < 1.5


def test_the_first_guess_only_starts_the_iteration(retrieval, sonde, spectrum):
    other = retrieve(spectrum, offset(sonde, kelvin=8, share=-0.6)).estimate
    apart = (other.state - retrieval.estimate.state) / np.sqrt(np.diag(other.covariance))
    assert abs(apart).max() < 0.3


def test_sx_the_gain_and_the_kernels_are_rodgerss_in_dense_algebra(spectrum):
    estimate = retrieve(only(spectrum, spectrum.channel % 16 < 3), surface_pressure=GROUND).estimate
    problem, k = estimate.problem, estimate.point.jacobian
    wavenumber = problem.model.wavenumber
    per_kelvin = planck_slope(wavenumber, brightness_temperature(wavenumber, problem.observed))
    sigma = np.hypot(
        shipped_noise().standard_deviation(estimate.channel),
        problem.model.calibration.model_error * per_kelvin,
    )
    # The form in measurement space, which shares no step with ours.
    sa = problem.prior.covariance
    at_prior = problem.model.response(with_state(problem.scene, problem.prior.state))
    doubts = Doubts.of(wavenumber, at_prior, at_prior.radiance, 1)
    unknown = doubts.patterns[:, doubts.of_kind("gas", "emissivity")].astype(float)
    error = dense_covariance(estimate.channel, sigma) + unknown @ unknown.T
    gain = sa @ k.T @ np.linalg.inv(k @ sa @ k.T + error)
    np.testing.assert_allclose(estimate.gain, gain, atol=1e-5)
    np.testing.assert_allclose(estimate.averaging_kernel, gain @ k, atol=1e-5)
    np.testing.assert_allclose(estimate.covariance, sa - gain @ k @ sa, atol=1e-4)


def test_the_kernel_foretells_the_response_to_a_change_of_the_truth(truth):
    air = truth.scene.atmosphere
    bump = 0.1 * np.exp(-0.5 * (np.log(air.pressure / 450) / 0.2) ** 2)
    moister = replace(air, water_vapour=air.water_vapour * np.exp(bump))
    before, after = (
        retrieve(simulate(replace(truth.scene, atmosphere=a), truth.view), surface_pressure=GROUND)
        for a in (air, moister)
    )
    response = np.log(after.profile.water_vapour / before.profile.water_vapour)
    assert response.max() > 0.06
    assert response == pytest.approx(before.profile.water_vapour_kernel @ bump, abs=0.01)


def test_an_impossible_truth_gives_a_possible_profile(sonde):
    """Half as much water again as saturation, over a ground layer that is far superadiabatic."""
    hot = sonde.temperature + np.interp(sonde.pressure, [850, GROUND], [0, 14])
    wet = (sonde.pressure > 450) & (sonde.pressure < 650)
    water = np.where(wet, 1.5 * from_dewpoint(hot, sonde.pressure), sonde.water_vapour)
    spectrum = Truth.of(replace(sonde, temperature=hot, water_vapour=water)).spectrum(1)
    air = retrieve(spectrum, surface_pressure=GROUND).estimate.scene.atmosphere
    saturation = air.water_vapour / from_dewpoint(air.temperature, air.pressure)
    warming_downwards = np.diff(air.temperature * (1000 / air.pressure) ** (2 / 7))
    assert saturation.max() == pytest.approx(1, abs=1e-3)
    assert warming_downwards.max() == pytest.approx(0, abs=1e-6)


def test_musica_keeps_to_its_window_the_given_temperature_and_one_prior(sonde, spectrum):
    warm = offset(sonde, kelvin=1, share=0)
    here = retrieve(spectrum, warm, setup="musica")
    there = retrieve(seen(spectrum, latitude=-5.0), warm, setup="musica").profile
    wavenumber, profile = here.estimate.problem.model.wavenumber, here.profile
    assert (wavenumber.min() >= 1190, wavenumber.max() <= 1400) == (True, True)
    spread = np.sqrt(np.diag(here.estimate.problem.prior.covariance))[: len(profile.pressure)]
    assert abs(profile.temperature - profile.temperature_prior).max() < 1, "the prior's own error"
    assert rms((profile.temperature - profile.temperature_prior) / spread) < 1
    assert np.interp(500, profile.pressure, profile.temperature_prior) == pytest.approx(
        np.interp(500, warm.pressure, warm.temperature), abs=0.1
    )
    assert np.array_equal(profile.water_vapour_prior, there.water_vapour_prior)
    assert profile.humidity_dofs > 3


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        ("30% cloud", lambda s: seen(s, cloud_fraction=0.3)),
        ("degraded", lambda s: seen(s, degraded=True)),
        ("zenith angles over 62", lambda s: seen(s, satellite_zenith_angle=70)),
        ("10 usable channels", lambda s: only(s, slice(10))),
        ("physically impossible", lambda s: replace(s, radiance=100 * s.radiance)),
        ("No clear sky fits", lambda s: replace(s, radiance=s.radiance * (1 + s.channel % 2 / 9))),
    ],
)
def test_it_says_why_it_did_not_converge(spectrum, cause, spoil):
    result = retrieve(spoil(spectrum))
    assert (result.converged, result.profile) == (False, None)
    assert cause in result.reason
    assert result.summary()["temperature_k"] is None
    assert retrieval_dataset(result).converged == 0


def test_a_high_overcast_is_not_taken_for_the_ground(truth):
    result = retrieve(truth.overcast(250).spectrum(1), surface_pressure=GROUND)
    assert not result.converged
    assert "Cloud" in result.reason


def test_an_unfinished_iteration_is_not_called_converged(spectrum, monkeypatch):
    monkeypatch.setattr(iteration, "_SETTLED", 0)
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 5)
    assert "still changing after 5" in retrieve(spectrum, surface_pressure=GROUND).reason


def test_an_unknown_ground_over_land_is_warned_of(retrieval, spectrum):
    assert retrieval.warnings == ()
    assert "sea level" in retrieve(only(spectrum, slice(10))).warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"setup": "other"}, "no set-up named"),
        ({"setup": "musica"}, "needs a first guess"),
        ({"surface_pressure": 101325}, "cannot be at 101325 hPa"),
        ({"first_guess": standard_sounding(surface=300)}, "cannot be at 300 hPa"),
    ],
)
def test_bad_arguments_are_refused(spectrum, options, cause):
    with pytest.raises(InputError, match=cause):
        retrieve(spectrum, **options)
