"""Each common fault is put into a sound simulated flight, which is then read from a table."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from sondeval import read_soundings
from sondeval.formats.known import Known
from sondeval.profiles.quality.checks import checked
from sondeval.tables.table import write_table
from tests.sondeval.support import standard_sounding

SONDE = standard_sounding(levels=1000).select(slice(None, None, -1))
LEVEL = np.arange(1000)
PRESSURE, TEMPERATURE, HUMIDITY = "pressure [hPa]", "temperature [K]", "relative_humidity [%]"
NORTH, EAST = np.full(1000, 45.0), 7 + 10 * 6 * LEVEL / 78_630  # blown east at 10 m/s
COLUMNS = {
    PRESSURE: SONDE.pressure,
    TEMPERATURE: SONDE.temperature,
    HUMIDITY: SONDE.relative_humidity,
    "time [s]": 6.0 * LEVEL,
    "altitude [m]": 30.0 * LEVEL,
    "eastward_wind [m/s]": np.full(1000, 10.0),
    "northward_wind [m/s]": np.zeros(1000),
    "latitude": NORTH,
    "longitude": EAST,
}


@pytest.fixture
def read(tmp_path):
    def read(changes, keys=None, *known):
        keys = {"latitude": 45, "longitude": 7} if keys is None else keys
        write_table(tmp_path / "table", keys, COLUMNS | changes)
        return read_soundings(tmp_path / "table", *known)[0].select(slice(None, None, -1))

    return read


def where(column, levels, value):
    return {column: np.where(levels, value, COLUMNS[column])}


def test_the_sound_flight_has_no_warning(read):
    assert read({}).warnings == ()


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({TEMPERATURE: SONDE.temperature - 273.15}, "labelled K but is in °C"),
        ({HUMIDITY: SONDE.relative_humidity / 100}, "labelled percent but is a fraction"),
        ({"latitude": np.radians(NORTH), "longitude": np.radians(EAST)}, "in radians"),
        ({"latitude": EAST, "longitude": NORTH}, "track's latitude and longitude are swapped"),
    ],
)
def test_a_slip_is_put_right(read, changes, warning):
    found = read(changes)
    assert [warning in text for text in found.warnings] == [True]
    assert found.temperature == pytest.approx(SONDE.temperature)
    assert found.water_vapour == pytest.approx(SONDE.water_vapour, rel=1e-4)
    assert found.track_longitude == pytest.approx(EAST)


def test_the_winds_show_radians_where_no_launch_point_does(read):
    found = read({"latitude": np.radians(NORTH), "longitude": np.radians(EAST)}, {})
    assert (found.latitude, found.longitude) == pytest.approx((45, 7))


def test_the_winds_show_that_it_is_the_launch_point_which_is_swapped(read):
    found = read({}, {"latitude": 7, "longitude": 45})
    assert (found.latitude, found.longitude) == (45, 7)
    assert "launch point's latitude and longitude are swapped" in found.warnings[0]


def test_a_swapped_launch_point_alone_is_put_right_only_by_what_is_known(read):
    untracked = {"latitude": np.nan * NORTH}
    impossible = read(untracked, {"latitude": 107, "longitude": 45})
    assert impossible.latitude is None
    assert "may be swapped" in impossible.warnings[0]
    given = read(untracked, {"latitude": 7, "longitude": 45}, Known(latitude=45.1, longitude=7))
    assert (given.latitude, given.longitude) == (45, 7)


@pytest.mark.parametrize(
    ("column", "levels", "value", "warning"),
    [
        (TEMPERATURE, LEVEL == 100, 300, "Temperature spikes at 1 level"),
        (TEMPERATURE, abs(LEVEL - 100) < 2, 240, "Temperature spikes at 3 levels"),
        (TEMPERATURE, abs(LEVEL - 100) < 30, np.nan, "Temperature has 1 gap"),
        (TEMPERATURE, abs(LEVEL - 100) < 3, np.nan, "wind but no temperature at 5 levels"),
        (TEMPERATURE, LEVEL > 600, 0, "399 of 1000 temperature values are physically impossible"),
        (HUMIDITY, LEVEL == 100, 100, "Humidity spikes at 1 level"),
        (HUMIDITY, LEVEL > 0, np.nan, "Humidity was measured at the surface only"),
        (HUMIDITY, LEVEL > 200, -9999, "Humidity ends early, at 399 hPa"),
        (HUMIDITY, LEVEL > 200, -99, "Humidity ends early, at 399 hPa"),
        (HUMIDITY, LEVEL > 200, -1, "below zero at 799 levels"),
        (HUMIDITY, abs(LEVEL - 100) < 9, -0.99, "below zero at 17 levels"),
        (HUMIDITY, LEVEL > 200, 0, "humidity has a fill value at 799 levels"),
        (HUMIDITY, LEVEL > 200, 99.9, "humidity has a fill value at 799 levels"),
        (TEMPERATURE, LEVEL > 600, 273.15 - 99.9, "temperature has a fill value at 399 levels"),
        (TEMPERATURE, LEVEL > 600, 273.15, "temperature has a fill value at 399 levels"),
        (HUMIDITY, LEVEL > 200, 999, "Humidity ends early, at 399 hPa"),
    ],
)
def test_bad_values_are_left_out_and_all_others_stay(read, column, levels, value, warning):
    found = read(where(column, levels, value))
    assert warning in " ".join(found.warnings)
    values = found.temperature if column == TEMPERATURE else found.relative_humidity
    assert values == pytest.approx(np.where(levels, np.nan, COLUMNS[column]), 1e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("changes", "levels", "warning"),
    [
        (where(PRESSURE, LEVEL == 50, SONDE.pressure[49]), 1000, "repeats at 1 level"),
        (where(PRESSURE, LEVEL == 50, SONDE.pressure[49] + 0.1), 1000, "steps back at 1 level"),
        (where(PRESSURE, LEVEL == 50, 5), 999, "Pressure spikes at 1 level"),
        (where(PRESSURE, LEVEL > 200, np.nan), 201, "flight ends low, at 399 hPa"),
        (where(PRESSURE, LEVEL > 200, 9999), 201, "flight ends low, at 399 hPa"),
        (where(PRESSURE, LEVEL > 200, 999.9), 201, "pressure has a fill value at 799 levels"),
        (where("altitude [m]", LEVEL == 50, 9999), 1000, "altitude has a fill value at 1 level"),
        (where("eastward_wind [m/s]", LEVEL < 5, -99.9), 1000, "wind has a fill value at 5"),
        (where("altitude [m]", LEVEL == 50, 99999), 1000, "altitude at 1 level: 99999 is imposs"),
        (where(HUMIDITY, LEVEL > 500, 45), 1000, "may be iced: it reads over 20 %"),
        (where(HUMIDITY, abs(LEVEL - 300) < 20, 99), 1000, "may be iced: from"),
        (
            where(HUMIDITY, abs(LEVEL - 40) < 10, 99)
            | {TEMPERATURE: SONDE.temperature - 2.5 * np.exp(-(((LEVEL - 54) / 3) ** 2))},
            1000,
            "temperature sensor may be wet",
        ),
    ],
)
def test_a_fault_is_named_and_the_flight_goes_on(read, changes, levels, warning):
    found = read(changes)
    assert warning in " ".join(found.warnings)
    assert len(found.pressure) == levels


@pytest.mark.parametrize("column", ["mixing_ratio [g/kg]", "mixing_ratio [kg/kg]", "dewpoint [C]"])
def test_a_fill_in_another_measure_of_humidity_is_missing(saved, column):
    good, fill = {"g/kg": (1, -1), "kg/kg": (1e-3, -1), "C": (-20, -99)}[column.split("[")[1][:-1]]
    rows = f"1000,290,{good}\n700,275,{good}\n500,260,{fill}\n"
    (sounding,) = read_soundings(saved(f"{PRESSURE},{TEMPERATURE},{column}\n{rows}"))
    assert np.isnan(sounding.water_vapour).tolist() == [True, False, False]


def test_a_value_that_a_sensor_came_to_step_by_step_is_no_fill(read):
    drying = np.round(SONDE.relative_humidity * (1 - LEVEL / 500).clip(0))
    cooling = np.maximum(290 - 0.2 * LEVEL, 273.15 - 99)
    found = read({HUMIDITY: drying, TEMPERATURE: cooling})
    assert found.relative_humidity == pytest.approx(drying)


@pytest.mark.parametrize(("year", "warning"), [(2140, "in the future"), (1903, "before the first")])
def test_a_launch_that_cannot_have_been_is_warned_of(read, year, warning):
    stated = read({}, {"launch_time": f"{year}-03-05T11:00Z"})
    given = read({}, None, Known(datetime(year, 3, 5, tzinfo=UTC)))
    assert [warning in text for text in (*stated.warnings, *given.warnings)] == [True, True]


def test_a_gap_is_named_however_coarse_the_levels():
    coarse = SONDE.select(np.r_[0:70:35, 200:1000:50])
    assert (
        checked(coarse).warnings[0] == "Temperature has 1 gap, the widest from 855.1 to 399.3 hPa."
    )


def test_a_descent_stored_like_an_ascent(read):
    found = read({"time [s]": 2.0 * LEVEL[::-1]}, {})
    assert (found.direction, found.longitude) == ("descent", pytest.approx(EAST[-1]))


def test_a_burst_is_seen_without_a_clock_but_a_stray_row_is_no_burst():
    fallen = checked(SONDE.select(np.r_[0:1000, 998:900:-1]))
    stray = checked(SONDE.select(np.r_[0, 999:0:-1]))
    assert fallen.warnings == ("Left out 98 levels of descent after the burst.",)
    assert len(fallen.pressure) == len(stray.pressure) == 1000


def test_a_sharp_inversion_is_no_spike():
    inversion = replace(SONDE, temperature=SONDE.temperature + 12 * (LEVEL > 30))
    assert checked(inversion).warnings == ()
