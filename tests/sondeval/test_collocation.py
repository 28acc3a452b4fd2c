"""Brute force here measures angles between vectors, and so shares no formula with the search."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval import InputError
from sondeval.collocation import (
    PRESETS,
    Criteria,
    Separation,
    collocate,
    explain_miss,
    find_pairs,
    near_any,
    same_footprint,
)
from sondeval.formats.iasi._support.footprints import make_views
from tests.sondeval.support import LAUNCH, standard_sounding

MIDNIGHT = np.datetime64("2021-01-01", "ms")
DEGREE_KM = 111.195

seeds = st.integers(0, 2**32 - 1)
latitudes = st.sampled_from([-90, -89.9, 0, 89.7, 90]) | st.floats(-90, 90)
longitudes = st.sampled_from([-180, -179.9, 0, 179.9, 180]) | st.floats(-180, 180)
radii = st.sampled_from([0.5, 25, 300, 20000]) | st.floats(0.1, 12000)


def vectors(latitude, longitude):
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


def apart_km(latitude, longitude, views):
    """(place, footprint)."""
    one, other = vectors(latitude, longitude)[:, None], vectors(views.latitude, views.longitude)
    sine = np.linalg.norm(np.cross(one, other), axis=-1)
    return 6371.0088 * np.arctan2(sine, (one * other).sum(axis=-1))


def scattered(random, count, latitude, longitude, km, minutes):
    """About a place, and about midnight at the turn of a year."""
    x, y, z = (vectors(latitude, longitude) + random.normal(0, km / 6371, (count, 3))).T
    later = np.rint(random.uniform(-2, 2, count) * minutes).astype("timedelta64[m]")
    return make_views(
        MIDNIGHT + later,
        np.degrees(np.arctan2(z, np.hypot(x, y))),
        np.degrees(np.arctan2(y, x)),
        random.uniform(0, 59, count),
        cloud=random.uniform(0, 1, count),
    )


@given(seeds, latitudes, longitudes, radii, st.integers(0, 600))
def test_the_search_equals_brute_force(seed, latitude, longitude, radius, window):
    random = np.random.default_rng(seed)
    launches, views = (scattered(random, n, latitude, longitude, radius, window) for n in (20, 500))
    for some in (launches, views):
        some.latitude[0], some.longitude[0], some.time[0] = latitude, longitude, MIDNIGHT
    views.latitude[1], views.time[2], launches.time[1] = np.nan, "NaT", "NaT"
    each = radius * random.uniform(0.2, 1, 20)
    distance = apart_km(launches.latitude, launches.longitude, views)
    offset = (views.time - launches.time[:, None]) / np.timedelta64(1, "s")
    expected = np.argwhere((distance <= each[:, None]) & (abs(offset) <= 60 * window))

    pairs = find_pairs(launches.time, launches.latitude, launches.longitude, views, each, window)
    assert len(pairs) > 0
    assert sorted(np.c_[pairs.launch, pairs.footprint].tolist()) == expected.tolist()
    assert pairs.distance_km == pytest.approx(distance[pairs.launch, pairs.footprint], abs=1e-3)
    assert (pairs.time_offset_s == offset[pairs.launch, pairs.footprint]).all()
    keep = near_any(np.c_[launches.latitude, launches.longitude, each])
    assert (keep(views) == (distance <= each[:, None]).any(axis=0)).all()


def test_the_search_equals_brute_force_over_many_blocks():
    random = np.random.default_rng(0)
    launches, views = (scattered(random, n, 0, 0, 1e6, 600) for n in (10, 80_000))
    pairs = find_pairs(launches.time, launches.latitude, launches.longitude, views, 500, 180)
    timely = abs(views.time - launches.time[:, None]) <= np.timedelta64(180, "m")
    expected = np.argwhere(timely & (apart_km(launches.latitude, launches.longitude, views) <= 500))
    assert sorted(np.c_[pairs.launch, pairs.footprint].tolist()) == expected.tolist() != []


@given(seeds, latitudes, longitudes, st.sampled_from(["site", "balloon"]), st.none() | st.just(3))
def test_a_launchs_matchups_equal_brute_force(seed, latitude, longitude, origin, nearest):
    random = np.random.default_rng(seed)
    track, views = (scattered(random, n, latitude, longitude, 70, 45) for n in (12, 300))
    elapsed, launch = np.linspace(5500, 0, 12), datetime(2020, 12, 31, 23, 30, tzinfo=UTC)
    flight = {"track_latitude": track.latitude, "track_longitude": track.longitude}
    sounding = standard_sounding(
        levels=12,
        launch_time=launch,
        latitude=latitude,
        longitude=longitude,
        elapsed=elapsed,
        **flight,
    )
    criteria = Criteria(
        60, 20, origin=origin, nearest=nearest, largest_zenith_angle=50, largest_cloud_fraction=0.7
    )
    places = [[latitude], [longitude], [0]] if origin == "site" else [*flight.values(), elapsed]
    offset = (views.time - MIDNIGHT) / np.timedelta64(1, "s") + 1800 - np.array(places[2])[:, None]
    distance = np.where(abs(offset) <= 1200, apart_km(*places[:2], views), np.inf)
    least = distance.min(axis=0)
    passes = (least <= 60) & (views.satellite_zenith_angle <= 50) & (views.cloud_fraction <= 0.7)
    expected = [row for row in np.argsort(least) if passes[row]][:nearest]

    found = collocate(sounding, views, criteria)
    assert [row for row, _ in found] == expected
    for row, separation in found:
        assert separation.distance_km == pytest.approx(least[row], abs=1e-3)
        assert separation.time_offset_s == offset[distance[:, row].argmin(), row]
    assert (explain_miss(sounding, views, criteria).code == "matched") == bool(expected)


def north_of_site(km, minutes=0, **facts):
    km, minutes = np.broadcast_arrays(np.atleast_1d(km), minutes)
    time = np.datetime64(LAUNCH.replace(tzinfo=None), "ms") + minutes.astype("timedelta64[m]")
    return make_views(time, 45 + km / DEGREE_KM, 7, **facts)


def rows(views, sounding=None, **settings):
    return [
        row for row, _ in collocate(sounding or standard_sounding(), views, Criteria(**settings))
    ]


def test_surface_and_daylight():
    views = north_of_site(
        [1, 2, 3, 4], land=[0, 0.5, 1, np.nan], solar_zenith=[89, 91, 120, np.nan]
    )
    assert (rows(views, surface="sea"), rows(views, surface="land")) == ([0, 3], [2, 3])
    # Where the product gives no angle, it is still noon in July.
    assert (rows(views, daylight="day"), rows(views, daylight="night")) == ([0, 3], [1, 2])


def test_a_flagged_footprint_is_skipped_unless_asked_for():
    views = north_of_site([1, 2], degraded=[True, False])
    assert (rows(views), rows(views, skip_degraded=False)) == ([1], [1, 0])


def test_the_balloon_is_where_the_wind_has_carried_it():
    """At 20 m/s it is 72 km north after the hour that it takes to reach the top."""
    sounding = standard_sounding(
        elapsed=np.linspace(3600, 0, 400),
        eastward_wind=np.zeros(400),
        northward_wind=np.full(400, 20),
    )
    views = north_of_site([72, 72, 0, 0], [60, 0, 59, 61])
    assert rows(views, sounding, radius_km=25, within_flight=True) == [2]
    criteria = Criteria(radius_km=10, window_minutes=10, origin="balloon")
    for chosen in (criteria, replace(criteria, level_hpa=10)):
        ((row, separation),) = collocate(sounding, views, chosen)
        assert (row, separation.time_offset_s) == (0, 0)
        assert separation.distance_km < 0.01
    assert collocate(sounding, views, replace(criteria, level_hpa=500)) == []


@pytest.mark.parametrize(
    ("views", "code", "words"),
    [
        (north_of_site(10, 24 * 60), "no_data", "No satellite data"),
        (north_of_site([400, 80]), "too_far", "80 km away and 0 min after the launch"),
        (
            north_of_site([10, 5000], [150, 0]),
            "too_late",
            "150 min after the launch, but the limit",
        ),
        (north_of_site(10, -150), "too_early", "150 min before"),
        (north_of_site([10, 60], cloud=[0.8, 0]), "cloudy", "10 km away"),
        (north_of_site(10, zenith=55), "too_oblique", "55°"),
        (north_of_site(10, degraded=True), "degraded", "flags it"),
    ],
)
def test_a_miss_is_explained(views, code, words):
    criteria = Criteria(largest_cloud_fraction=0.1, largest_zenith_angle=45)
    miss = explain_miss(standard_sounding(), views, criteria)
    assert miss.code == code
    assert words in miss.message


def test_one_observation_is_known_in_two_products():
    spectra = north_of_site([0, 19, 38, 57])
    profiles = north_of_site([38.5, 0.5, 19], [0, 0, 50])
    assert same_footprint(spectra, profiles).tolist() == [1, -1, 0, -1]


@pytest.mark.parametrize(
    "settings",
    [{"radius": 5}, {"radius_km": -1}, {"nearest": 0}, {"surface": "ice"}, {"level_hpa": 500}],
)
def test_bad_criteria_are_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Criteria.from_settings(settings)


def test_presets_survive_being_stored():
    assert {
        name: Criteria.from_settings(one.settings()) for name, one in PRESETS.items()
    } == PRESETS


def test_a_separation_across_the_date_line():
    earlier = LAUNCH - timedelta(minutes=30)
    separation = Separation.between((LAUNCH, 0, 179.9), (earlier, 0, -179.9))
    assert separation.distance_km == pytest.approx(0.2 * DEGREE_KM, abs=1e-3)
    assert separation.time_offset_s == -1800
    assert separation.within(25, 30)
    assert not separation.within(20, 30)
    assert not separation.within(25, 29)
