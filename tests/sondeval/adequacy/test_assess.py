"""The standard atmosphere as the truth, and spectra simulated by the fast model."""

import re
from dataclasses import replace

import numpy as np
import pytest

from sondeval import Policy, assess, evidence_dataset
from sondeval.adequacy.radiance_space import moving_rms
from sondeval.estimation import prior_covariance, state_jacobian
from sondeval.profiles.humidity import from_dewpoint
from sondeval.simulation.flights import FAULTS, Truth
from sondeval.simulation.spectra import simulate
from sondeval.spectra.planck import planck_slope
from tests.sondeval.support import codes, only, rms, seen, standard_scene, standard_sounding
from tests.sondeval.test_estimation import dense_covariance


def without(sonde, field, low, high):
    lost = (sonde.pressure > low) & (sonde.pressure < high)
    return replace(sonde, **{field: np.where(lost, np.nan, getattr(sonde, field))})


def test_the_truth_is_accepted_and_its_skin_found(sonde, truth, spectrum):
    result = assess(sonde, spectrum)
    assert (result.decision, codes(result)) == ("accept", ["within_retrieval_error"])
    assert result.simulated
    assert result.radiances.skin_temperature == pytest.approx(truth.scene.skin_temperature, abs=0.1)
    assert result.radiances.by_band()["window"]["share_within_3_sigma"] > 0.98


@pytest.mark.parametrize("correct_bias", [True, False])
def test_a_perfect_spectrum_leaves_nothing(sonde, truth, correct_bias):
    perfect = simulate(
        standard_scene(skin=305.0, emissivity=0.98), truth.view, with_bias=correct_bias
    )
    result = assess(sonde, perfect, Policy(correct_bias=correct_bias))
    assert result.radiances.skin_temperature == pytest.approx(305, abs=0.02)
    assert max(result.temperature.ratio, result.humidity.ratio) < 0.01


@pytest.mark.parametrize(
    ("fault", "code", "pressure"),
    [("dry", "reference_drier", 300), ("moist", "reference_moister", 300),
     ("cold", "reference_colder", 450)],
)  # fmt: skip
def test_a_fault_is_rejected_and_placed(sonde, spectrum, fault, code, pressure):
    result = assess(FAULTS[fault](sonde), spectrum)
    assert result.decision == "reject"
    assert (result.cause, codes(result)[0]) == ("reference", code)
    message = result.reasons[0].message
    top, bottom = map(int, re.search(r"(\d+)–(\d+) hPa", message).groups())
    assert top <= pressure <= bottom


def test_the_threshold_decides(sonde, spectrum):
    first = assess(sonde, spectrum)
    ratio = max(first.temperature.ratio, first.humidity.ratio)
    assert assess(sonde, spectrum, Policy(threshold=1.01 * ratio)).decision == "accept"
    assert assess(sonde, spectrum, Policy(threshold=0.99 * ratio)).decision == "reject"


@pytest.mark.parametrize("average", ["weighted", "plain"])
def test_the_ratios_are_calbets_equations_in_dense_algebra(sonde, spectrum, model, average):
    subset = only(spectrum, spectrum.channel % 16 < 3)
    result = assess(FAULTS["moist"](sonde), subset, Policy(average=average))
    radiances, air = result.radiances, result.profile.atmosphere
    scale = radiances.expected_error if average == "weighted" else 1
    near = abs(np.subtract.outer(radiances.channel, radiances.channel)) <= 250
    left = radiances.residual - radiances.spectroscopy_share
    size = scale * np.sqrt(near @ (left / scale) ** 2 / near.sum(axis=1))

    scene = standard_scene(skin=radiances.skin_temperature, emissivity=0.98)
    k = state_jacobian(model.select(radiances.channel).jacobians(replace(scene, atmosphere=air)))
    weighted = k.T @ np.linalg.inv(dense_covariance(radiances.channel, radiances.expected_error))
    layers = len(air.pressure)
    sx = np.linalg.inv(weighted @ k + np.linalg.inv(prior_covariance(layers, 1, 0.2, 0.25)))
    temperature, humidity = (sx @ weighted @ size / np.sqrt(np.diag(sx)))[:-1].reshape(2, layers)
    believed = result.profile.humidity_measured & (air.pressure >= 200)
    assert result.temperature.ratio == pytest.approx(
        rms(temperature[air.pressure >= 100]), rel=1e-4
    )
    assert result.humidity.ratio == pytest.approx(rms(humidity[believed]), rel=1e-4)


def test_the_moving_average_does_not_cross_a_wide_gap():
    found = moving_rms(np.array([1, 2, 1000]), np.array([3.0, -4, 7]), 500)
    assert found == pytest.approx([12.5**0.5, 12.5**0.5, 7])


def test_channels_that_see_the_top_up_are_dropped(spectrum):
    high, low = (assess(standard_sounding(top=top), spectrum) for top in (5, 140))
    assert low.decision == "accept"
    assert set(low.radiances.channel) < set(high.radiances.channel)


def test_a_few_missing_or_impossible_radiances_are_left_out(sonde, spectrum):
    radiance = spectrum.radiance.copy()
    radiance[1000:1003] = np.nan, 1e4, -50
    result = assess(sonde, replace(spectrum, radiance=radiance, warnings=("Cut off.",)))
    assert (result.decision, result.warnings) == ("accept", ("Cut off.",))
    assert not np.isin(spectrum.channel[1000:1003], result.radiances.channel).any()


@pytest.mark.parametrize("top", [200, 300, 500, 700])
def test_a_thick_cloud_is_rejected_as_such(sonde, truth, top):
    result = assess(sonde, truth.overcast(top).spectrum(seed=2))
    assert (result.decision, set(codes(result))) == ("reject", {"cloud"})


def test_a_low_thick_cloud_with_no_flag_is_not_accepted(sonde, truth):
    result = assess(sonde, truth.overcast(925).spectrum(seed=2))
    assert (result.decision, set(codes(result))) == ("reject", {"cloud"})
    assert int(re.search(r"near (\d+) hPa", result.reasons[0].message)[1]) == pytest.approx(
        925, 0.04
    )


def test_a_clear_ground_as_cold_as_that_cloud_is_accepted(sonde, truth):
    scene = replace(truth.scene, skin_temperature=truth.overcast(925).scene.skin_temperature)
    result = assess(sonde, Truth(scene, truth.view).spectrum(seed=2))
    assert result.decision == "accept"
    assert result.summary()["cloud_evidence"] < 0


def test_cloud_in_the_sondes_humidity_warns_unless_the_policy_rejects_it(sonde):
    inside = (sonde.pressure > 800) & (sonde.pressure < 860)
    saturated = from_dewpoint(sonde.temperature, sonde.pressure)
    sonde = replace(sonde, water_vapour=np.where(inside, saturated, sonde.water_vapour))
    clear = Truth.of(sonde).spectrum(seed=1)
    result = assess(sonde, clear)
    assert result.decision == "accept"
    assert "suggests cloud at 85" in result.warnings[0]
    assert codes(assess(sonde, clear, Policy(reject_sonde_cloud=True))) == ["cloud"]


def test_the_products_cloud_flag_is_heeded(sonde, spectrum):
    assert codes(assess(sonde, seen(spectrum, cloud_fraction=0.3))) == ["cloud"]
    assert assess(sonde, seen(spectrum, cloud_fraction=0.02)).decision == "accept"


@pytest.mark.parametrize(
    ("land", "sun", "colder", "cloudy"),
    [(0, 120, 3, False), (0, 120, 5, True), (1, 30, 4, False), (1, 30, 6, True),
     (1, 120, 7, False), (1, 120, 9, True)],
)  # fmt: skip
def test_how_cold_a_clear_skin_may_be(sonde, truth, land, sun, colder, cloudy):
    scene = replace(truth.scene, skin_temperature=sonde.temperature[-1] - colder)
    spectrum = seen(
        Truth(scene, truth.view).spectrum(3), land_fraction=land, solar_zenith_angle=sun
    )
    assert ("cloud" in codes(assess(sonde, spectrum, emissivity=scene.emissivity))) == cloudy


@pytest.mark.parametrize(
    ("code", "spoil"),
    [
        ("low_burst", lambda sonde: sonde.select(sonde.pressure > 250)),
        ("no_lower_troposphere", lambda sonde: sonde.select(sonde.pressure < 400)),
        ("no_temperature", lambda sonde: without(sonde, "temperature", 0, 1000)),
        ("no_humidity", lambda sonde: without(sonde, "water_vapour", 0, 1100)),
        ("humidity_ends_low", lambda sonde: without(sonde, "water_vapour", 0, 450)),
        ("gaps", lambda sonde: without(sonde, "water_vapour", 400, 800)),
        (
            "outside_training_range",
            lambda sonde: replace(sonde, temperature=sonde.temperature - 70),
        ),
    ],
)
def test_a_sounding_that_cannot_be_tested(sonde, spectrum, code, spoil):
    result = assess(spoil(sonde), spectrum)
    assert (result.decision, codes(result)[0]) == ("inconclusive", code)
    assert result.summary()["temperature_ratio"] is None


@pytest.mark.parametrize(
    ("code", "spoil"),
    [
        ("bad_spectrum", lambda s: seen(s, degraded=True)),
        ("bad_spectrum", lambda s: replace(s, radiance=100 * s.radiance)),
        ("too_few_channels", lambda s: only(s, slice(None, None, 50))),
        ("too_few_channels", lambda s: only(s, s.wavenumber > 1300)),
        ("too_few_channels", lambda s: only(s, s.wavenumber < 1000)),
        ("too_few_channels", lambda s: replace(s, channel=s.channel + 8461)),
        ("outside_training_range", lambda s: seen(s, satellite_zenith_angle=70)),
        (
            "implausible_skin",
            lambda s: replace(s, radiance=s.radiance + 50 * planck_slope(s.wavenumber, 290.0)),
        ),
    ],
)
def test_a_spectrum_that_cannot_be_tested(sonde, spectrum, code, spoil):
    result = assess(sonde, spoil(spectrum))
    assert (result.decision, codes(result)) == ("inconclusive", [code])


def test_a_low_burst_is_named_by_its_own_pressure(spectrum):
    assert "ends at 400 hPa" in assess(standard_sounding(top=400), spectrum).reasons[0].message


def test_the_evidence_is_enough_to_recompute_the_ratio(sonde, spectrum):
    result = assess(sonde, spectrum)
    evidence = evidence_dataset(result)
    ratios = evidence.humidity_adequacy_error / evidence.humidity_retrieval_error
    assert rms(ratios[evidence.humidity_judged == 1]) == pytest.approx(result.humidity.ratio)
    assert "simulated" in evidence.title
