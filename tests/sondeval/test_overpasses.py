import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sgp4.api import jday
from sgp4.propagation import gstime

from harness.made_elements import omm_csv, omm_json, two_line_text
from sondeval import InputError, Orbits, overpass_warnings, overpasses, read_elements, read_spectra
from sondeval.cli.main import main
from sondeval.geometry import distance_km
from sondeval.simulation.orbits import made_up_elements

START = datetime(2024, 5, 1, tzinfo=UTC)
SETS = made_up_elements(START)
HOUR = timedelta(hours=1)


def nearest(view, orbits):
    passes = orbits.over(view.latitude, view.longitude)
    return min(passes, key=lambda one: abs(one.time - view.time))


@pytest.mark.parametrize("name", "ab")
def test_the_real_footprints_are_metop_bs(shared, name):
    view = read_spectra(shared / f"references/iasi_20200321_{name}.spectrum.csv")[0].view
    elements = read_elements(shared / "orbits/weather-2020-03.txt")
    found = nearest(view, Orbits(elements, view.time - 12 * HOUR, 1))
    assert (found.platform, found.instrument) == ("Metop-B", "IASI")
    assert abs(found.time - view.time) < timedelta(seconds=20)
    assert found.satellite_zenith_angle == pytest.approx(view.satellite_zenith_angle, abs=0.5)
    assert found.solar_zenith_angle == pytest.approx(view.solar_zenith_angle, abs=0.5)
    assert overpass_warnings([found]) == []


def test_a_real_scan_line_fills_the_swath_and_old_elements_state_their_error(shared):
    views = read_spectra(shared / "iasi/ias1_240.bufr").views
    elements = read_elements(shared / "orbits/weather-2012-12.txt")
    orbits = Orbits([one for one in elements if one.platform == "Metop-A"], views[0].time - HOUR, 1)
    found = [nearest(views[row], orbits) for row in range(len(views))]
    errors = [(views[row].time - one.time).total_seconds() for row, one in enumerate(found)]
    assert errors == pytest.approx([found[0].likely_error_s] * 120, abs=15)
    assert "36 days from these passes, so the times may be wrong by about 10" in "".join(
        overpass_warnings(found)
    )
    widest = max(one.satellite_zenith_angle for x in range(360) for one in orbits.over(-60, x))
    assert 0 < widest - views.satellite_zenith_angle.max() < 2


@pytest.mark.parametrize("place", [(0, 180), (52, 14), (-78, -166), (90, 0)])
def test_no_pass_is_missed_that_a_search_of_every_second_finds(place):
    """By the distance from the point beneath the satellite, on a sphere."""
    day, seconds = jday(2024, 5, 1, 0, 0, 0)[0], 600 + np.arange(86400)
    x, y, z = SETS[0].satellite().sgp4_array(np.full(86400, day), seconds / 86400)[1].T
    east = np.degrees(np.arctan2(y, x) - gstime(day) - 7.2921159e-5 * seconds)
    north = np.degrees(np.arctan2(z, 0.994 * np.hypot(x, y)))
    km = distance_km(*place, north, east)
    closest = 1 + np.flatnonzero((km[1:-1] < km[:-2]) & (km[1:-1] <= km[2:]))
    start = START + timedelta(seconds=600)
    found = [(one.time - start).total_seconds() for one in overpasses(*place, SETS[:1], start, 1)]
    inside, outside = closest[km[closest] < 1080], closest[km[closest] > 1160]
    assert len(inside)
    assert all(np.abs(np.subtract(found, second)).min() <= 2 for second in inside)
    assert len(found) <= len(closest) - len(outside)


def test_launch_times_and_ranks():
    passes = overpasses(52, 14, SETS, START)
    assert [one.time for one in passes] == sorted(one.time for one in passes)
    assert {round((one.time - one.launch_time).total_seconds() / 60) for one in passes} <= {20}
    ranked = sorted(passes, key=lambda one: one.rank)
    assert [one.rank for one in ranked] == list(range(1, len(passes) + 1))
    assert np.all(np.diff([one.satellite_zenith_angle for one in ranked]) >= 0)
    one = overpasses(52, 14, SETS, START, two_launches=True)[0]
    assert [round((one.time - time).total_seconds() / 60) for time in one.launch_times] == [60, 5]


def test_each_pass_comes_once_from_the_nearest_set_wherever_the_sets_change():
    alone = overpasses(80, 0, SETS[:1], START, 2)
    for middle in (alone[5].time + timedelta(seconds=lag) for lag in (-200, -50, 0, 50, 200)):
        days = 2 * (middle - START) / timedelta(days=1)
        later = replace(  # the same orbit, but some 100 s ahead
            made_up_elements(START + timedelta(days=days))[0],
            mean_anomaly=(360 * 14.2068 * days + 6) % 360,
        )
        both = overpasses(80, 0, [later, SETS[0], SETS[0]], START, 2)
        assert len(both) == len(alone)
        assert both[0].time == alone[0].time
        assert 60 < (alone[-1].time - both[-1].time).total_seconds() < 140


def test_metop_a_passes_only_in_its_years():
    def count(year):
        start = START.replace(year=year)
        return len(overpasses(80, 0, [replace(SETS[0], platform="Metop-A", epoch=start)], start))

    assert count(2006) == count(2022) == 0 < count(2021)


@pytest.mark.parametrize("write", [two_line_text, omm_csv, omm_json])
def test_every_format_gives_the_same_passes(write, tmp_path):
    (path := tmp_path / "elements").write_text(write(SETS), "utf-8-sig")
    read, made = (overpasses(52, 14, sets, START, 2) for sets in (read_elements(path), SETS))
    assert [(one.platform, one.simulated) for one in read] == [(one.platform, True) for one in made]
    assert all(abs((a.time - b.time).total_seconds()) <= 1 for a, b in zip(read, made, strict=True))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (two_line_text(SETS).replace(" 98.7000", " 98.8000"), "line 3: Metop-B's line fails its"),
        (two_line_text(SETS).replace("  ", " "), "line 2: Metop-B's line is cut off, or its 69"),
        (two_line_text(SETS)[:-70], "line 14: NOAA-21 has only one of its two lines"),
        (omm_csv(SETS).replace(":00.000000", ""), "line 2: Metop-B's EPOCH .* lost its seconds"),
        (omm_csv(SETS).replace("14.215", "142.15"), "MEAN_MOTION must be from 13.5 to 16.5"),
        (omm_json(SETS).replace("BSTAR", "B"), "BSTAR is missing"),
        (omm_json(SETS)[:-9], "the JSON is damaged"),
        ('[{"NORAD_CAT_ID": 25544}]', "elements for none of Metop-A"),
        ("No GP data found", "neither two-line elements nor OMM"),
    ],
    ids=range(9),
)
def test_damaged_elements_are_refused_with_the_cause(text, cause, tmp_path):
    (path := tmp_path / "elements").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_elements(path)


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "elements").write_text(omm_json([replace(SETS[0], simulated=False)]))
    words = ["overpasses", "--latitude", "-52", "--longitude", "-14", "--elements", str(path)]
    assert main([*words, "--start", "2024-07-01", "--days", "2", "--best", "2", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert sorted(one["rank"] for one in printed["overpasses"]) == [1, 2]
    assert all("2024-07-01" < one["launch_time"] < one["time"] for one in printed["overpasses"])
    assert "wrong by about 5 min" in printed["warnings"][0]
    assert main([*words, "--start", "2025-07-01T12:00", "--two-launches"]) == 0
    assert "may be anywhere along their orbits" in capsys.readouterr().out
    assert main([*words, "--days", "0"]) == 2
