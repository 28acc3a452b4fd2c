from dataclasses import replace

import numpy as np
import pytest

from sondeval import InputError
from sondeval.profiles.quality.checks import checked
from tests.sondeval.support import standard_sounding


def test_a_sound_flight_passes_unchanged_in_any_order(sonde):
    result = checked(sonde.select(np.random.default_rng(0).permutation(400)))
    assert result.warnings == ()
    assert result.direction == "ascent"
    assert np.array_equal(result.temperature, sonde.temperature)


def test_the_clock_tells_a_descent(sonde):
    assert checked(replace(sonde, elapsed=np.arange(400.0))).direction == "descent"


def test_the_fall_after_the_burst_is_left_out(sonde):
    flown = sonde.select(np.r_[399:-1:-1, 1:101])
    result = checked(replace(flown, elapsed=np.arange(500.0)))
    assert np.array_equal(result.pressure, sonde.pressure)
    assert result.warnings == ("Left out 100 levels of descent after the burst.",)


def test_one_impossible_sample_is_left_out_with_a_warning(sonde):
    result = checked(
        replace(sonde, temperature=np.where(np.arange(400) == 7, 999, sonde.temperature))
    )
    assert np.flatnonzero(np.isnan(result.temperature)).tolist() == [7]
    assert "1 of 400 temperature values" in result.warnings[0]


@pytest.mark.parametrize(
    ("field", "spoil", "cause"),
    [
        ("temperature", lambda kelvin: kelvin - 273.15, "temperature values .* check the unit"),
        ("temperature", lambda kelvin: kelvin * np.nan, "no temperature"),
        ("temperature", lambda kelvin: kelvin[1:], "not all of one length"),
        ("pressure", lambda hectopascals: 100 * hectopascals, "pressure values"),
        ("pressure", lambda hectopascals: 0 * hectopascals + 500, "two levels"),
        ("water_vapour", lambda water: 100 * water, "relative humidity values"),
        ("latitude", lambda _: -195.0, "latitude -195"),
        ("longitude", lambda _: 400.0, "longitude 400"),
    ],
)
def test_an_impossible_flight_is_refused(sonde, field, spoil, cause):
    with pytest.raises(InputError, match=cause):
        checked(replace(sonde, **{field: spoil(getattr(sonde, field))}))


def test_short_coverage_is_named():
    low = standard_sounding(top=400)
    water = np.where(low.pressure < 599, np.nan, low.water_vapour)
    assert checked(replace(low, water_vapour=water)).warnings == (
        "The flight ends low, at 400 hPa.",
        "Humidity ends early, at 599 hPa.",
    )
