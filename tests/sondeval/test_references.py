from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import sondeval
from sondeval.profiles.completion import complete
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.sonde_types import with_uncertainties
from sondeval.radiance.scene import Scene
from sondeval.references.best_estimate import best_estimate
from sondeval.references.corrections import rs92_daytime_response
from sondeval.references.recipes import Recipe, references
from sondeval.simulation import sodankyla
from sondeval.simulation.sodankyla import OVERPASS
from sondeval.simulation.spectra import simulate

TRUTH = sodankyla.truth()
HOUR = timedelta(hours=1)


def flight(instrument="RS92", early=timedelta(), moisture=1.0, **changes):
    stated = {"launch_time": OVERPASS - early, "water_vapour": moisture * TRUTH.water_vapour}
    return replace(TRUTH, instrument=instrument, **stated | changes)


def test_vomels_curve_gives_the_published_dry_bias():
    response = rs92_daytime_response(np.array([1000.0, 125.0]), np.array([300.0, 200.0]))
    assert response[0] == pytest.approx(0.91, abs=0.025)
    assert response[1] == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize(
    ("changes", "applies"),
    [
        ({}, True),
        ({"instrument": "Vaisala RS92-SGP"}, True),
        ({"instrument": "RS41"}, False),
        ({"instrument": "CFH on an RS92"}, False),
        ({"humidity_corrected": True}, False),
        ({"latitude": 10.0, "longitude": -150.0}, False),
        ({"launch_time": OVERPASS.replace(year=2015)}, False),
        ({"launch_time": OVERPASS.replace(year=2015), "humidity_corrected": False}, True),
    ],
)
def test_vomels_correction_is_for_raw_rs92_by_day(changes, applies):
    assert (Recipe.VOMEL in references(flight(**changes), OVERPASS)) == applies


def test_nothing_is_corrected_twice():
    pair = [flight("CFH", HOUR), flight("RS92", HOUR, 0.7)]
    made = references(flight(moisture=0.7), OVERPASS, pair)
    assert "stood at 4" in made[Recipe.VOMEL].warnings[-1]
    for recipe in (Recipe.VOMEL, Recipe.IN_SITU):
        assert not {Recipe.VOMEL, Recipe.IN_SITU} & set(references(made[recipe], OVERPASS, pair))


def test_the_in_situ_correction_finds_a_known_bias():
    response = 0.6 + 0.35 * TRUTH.pressure / 1000
    pair = [flight("CFH", HOUR, 0.8), flight("RS92", HOUR, 0.8 * response)]
    corrected = references(flight(moisture=response), OVERPASS, pair)[Recipe.IN_SITU]
    troposphere = TRUTH.pressure > 150
    assert corrected.water_vapour[troposphere] == pytest.approx(
        TRUTH.water_vapour[troposphere], rel=0.015
    )


@pytest.mark.parametrize(
    "pair",
    [
        [flight("CFH", HOUR), flight("RS92", HOUR / 2)],
        [flight("CFH", -HOUR), flight("RS92", -HOUR)],
        [flight("CFH", 4 * HOUR), flight("RS92", 4 * HOUR)],
        [flight("CFH", HOUR, np.nan), flight("RS92", HOUR)],
        [flight("CFH", HOUR, simulated=False), flight("RS92", HOUR, simulated=False)],
    ],
    ids=["two balloons", "later", "long before", "no humidity", "real beside simulated"],
)
def test_the_in_situ_correction_needs_a_sound_earlier_pair(pair):
    assert Recipe.IN_SITU not in references(flight(), OVERPASS, pair)


def in_changing_air(early, seconds_to_burst):
    """Air that warms by 2 K and moistens by 30 % an hour, and equals the truth at the overpass."""
    elapsed = np.linspace(seconds_to_burst, 0, len(TRUTH.pressure))
    hours = elapsed / 3600 - early / HOUR
    warmed = TRUTH.temperature + 2 * hours
    return flight("RS41", early, 1.3**hours, temperature=warmed, elapsed=elapsed)


def test_the_best_estimate_removes_a_steady_trend_at_every_level():
    pair = in_changing_air(1.5 * HOUR, 5000), in_changing_air(timedelta(minutes=5), 6000)
    estimate = references(pair[1], OVERPASS, [pair[0]])[Recipe.BEST_ESTIMATE]
    assert np.abs(pair[1].temperature - TRUTH.temperature).max() > 3
    assert estimate.temperature == pytest.approx(TRUTH.temperature, abs=1e-6)
    assert estimate.water_vapour == pytest.approx(TRUTH.water_vapour, rel=1e-6)


def test_extrapolation_is_limited():
    pair = in_changing_air(4 * HOUR, 100), in_changing_air(3 * HOUR, 100)
    assert best_estimate(*pair, OVERPASS).temperature == pytest.approx(pair[1].temperature + 0.5)


def test_above_one_burst_the_other_flight_stands_alone():
    earlier, later = flight("CFH", HOUR), flight("RS41", moisture=3.0).select(TRUTH.pressure > 50)
    estimate = references(later, OVERPASS, [earlier])[Recipe.BEST_ESTIMATE]
    aloft = TRUTH.pressure < 200
    assert estimate.senses_stratospheric_water
    assert estimate.water_vapour[aloft] == pytest.approx(TRUTH.water_vapour[aloft])
    assert np.isfinite(estimate.temperature_uncertainty).all()


def test_a_nominal_hour_makes_no_best_estimate():
    made = references(flight("RS41"), OVERPASS, [flight("RS41", HOUR, nominal_time=True)])
    assert set(made) == {Recipe.AS_MEASURED}


def test_a_model_is_a_reference_of_its_own_and_the_top_up_of_others():
    ozone = np.full(len(TRUTH.pressure), 3e-6)
    model = flight("ERA5", temperature=TRUTH.temperature + 20 * (TRUTH.pressure < 80), ozone=ozone)
    assert set(references(model, OVERPASS, [flight()])) == {Recipe.MODEL}
    burst = flight("RS41", ozone=ozone / 30).select(TRUTH.pressure > 100)
    profile = complete(references(burst, OVERPASS, [model])[Recipe.AS_MEASURED], 67, OVERPASS)
    air = profile.atmosphere
    aloft = (air.pressure > 12) & (air.pressure < 20)
    wanted = interpolate(model.pressure, model.temperature, air.pressure[aloft])
    assert air.temperature[aloft] == pytest.approx(wanted, abs=0.1)
    assert not profile.temperature_measured[aloft].any()
    assert air.gases["o3"][aloft] == pytest.approx(3e-6, rel=0.02)
    assert air.gases["o3"][air.pressure > 110] == pytest.approx(1e-7)


def test_stated_uncertainties_stay_and_the_rest_go_by_type():
    stated = np.where(TRUTH.pressure > 500, 0.07, np.nan)
    filled = with_uncertainties(flight("RS41", temperature_uncertainty=stated))
    assert list(filled.temperature_correlated_uncertainty[[0, -1]]) == [0.15, 0.07]
    assert filled.relative_humidity_uncertainty[-1] == pytest.approx(0.5 + 0.03 * 58)


def test_the_papers_experiment():
    files, spectrum = sodankyla.soundings(), sodankyla.spectrum()
    made = references(files.pop("rs92"), OVERPASS, files.values())
    made |= references(files["model"], OVERPASS)
    assert {name: sondeval.assess(one, spectrum).decision for name, one in made.items()} == {
        "best_estimate": "accept",
        "in_situ": "accept",
        "vomel": "accept",
        "as_measured": "reject",
        "model": "reject",
    }


@pytest.mark.parametrize(
    "name",
    [
        "gruan/PAY-RS-01_2_RS92-GDP_002_20171024T120000_1-000-001.nc",
        "arm/twpsondewnpnC3.b1.20060122.052600.custom.cdf",
    ],
)
def test_a_real_flight_given_the_dry_bias_passes_only_when_corrected(shared, name):
    (true,) = sondeval.read_soundings(shared / "sondes" / name)
    view = sondeval.View(true.launch_time, true.latitude, true.longitude, 30.0)
    air = complete(true, view.latitude, view.time).atmosphere
    scene = Scene(air, 30.0, true.temperature[-1] + 2, sondeval.Emissivity.constant(0.98))
    spectrum = simulate(scene, view, noise_seed=1)
    dry = true.water_vapour * rs92_daytime_response(true.pressure, true.temperature)
    raw = replace(true, instrument="RS92", humidity_corrected=False, water_vapour=dry)
    made = references(raw, true.launch_time)
    assert sondeval.assess(made[Recipe.AS_MEASURED], spectrum).decision == "reject"
    assert sondeval.assess(made[Recipe.VOMEL], spectrum).decision == "accept"


def test_a_launch_with_no_time_is_refused():
    with pytest.raises(ValueError, match="time and position"):
        references(flight(launch_time=None), datetime.now(UTC), [flight()])
