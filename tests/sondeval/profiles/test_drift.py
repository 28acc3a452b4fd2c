from dataclasses import replace
from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest

import sondeval
from sondeval.geometry import distance_km
from sondeval.profiles.drift import passage_times, track
from sondeval.simulation import sodankyla
from sondeval.sun import solar_zenith_angle

TRUTH = sodankyla.truth()
CLOCK = np.linspace(5000, 0, 400)


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 0), (-45, 179.9), (89.9, 10)])
def test_a_steady_wind_carries_the_balloon_as_far_anywhere(latitude, longitude):
    winds = {"eastward_wind": np.full(400, 6.0), "northward_wind": np.full(400, 8.0)}
    flight = replace(TRUTH, latitude=latitude, longitude=longitude, elapsed=CLOCK, **winds)
    assert distance_km(latitude, longitude, *track(flight)) == pytest.approx(CLOCK / 100, abs=0.01)


def test_a_gap_in_gps_is_bridged_across_the_date_line():
    east = np.full(400, np.nan)
    east[[0, -1]] = -179.9, 179.9
    flight = replace(TRUTH, track_latitude=np.zeros(400), track_longitude=east)
    assert np.abs(track(flight)[1]).min() >= 179.899


def test_with_no_clock_the_balloon_rises_at_five_metres_a_second():
    isothermal = replace(TRUTH, temperature=np.full(400, 250.0))
    assert passage_times(isothermal)[0] == pytest.approx(7317.7 * np.log(98.5) / 5, rel=1e-3)


def test_the_winds_of_a_real_flight_give_its_gps_track(shared):
    path = shared / "sondes/gruan/PAY-RS-01_2_RS41-GDP_001_20170712T000000_1-002-001.nc"
    (flight,) = sondeval.read_soundings(path)
    with netCDF4.Dataset(path) as file:
        time, east, north = (file[name][:].filled(np.nan) for name in ("time", "wzon", "wmeri"))
    winds = [np.interp(flight.elapsed, time, wind) for wind in (east, north)]
    blind = replace(flight, track_latitude=None, eastward_wind=winds[0], northward_wind=winds[1])
    assert distance_km(flight.latitude, flight.longitude, *track(flight)).max() > 50
    assert distance_km(*track(blind), *track(flight)).max() < 1


def test_the_sun_at_the_solstice():
    noon = datetime(2020, 6, 20, 12, 2, tzinfo=UTC)
    assert solar_zenith_angle(noon, 50, 0) == pytest.approx(50 - 23.44, abs=0.02)
    assert solar_zenith_angle(noon, 50, 180) == pytest.approx(130 - 23.44, abs=0.02)


def test_the_sun_is_where_iasi_says(shared):
    view = sondeval.read_spectra(shared / "iasi/iasi_241.bufr").views[0]
    ours = solar_zenith_angle(view.time, view.latitude, view.longitude)
    assert ours == pytest.approx(view.solar_zenith_angle, abs=0.1)
