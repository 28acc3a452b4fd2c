import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval.geometry import EARTH_RADIUS_KM, distance_km, wrap_longitude

places = st.tuples(st.floats(-90, 90), st.floats(-180, 180))


def unit_vector(latitude, longitude):
    north, east = np.radians([latitude, longitude])
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


@given(places, places)
def test_distance_is_the_angle_between_position_vectors(here, there):
    a, b = unit_vector(*here), unit_vector(*there)
    angle = np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)
    assert distance_km(*here, *there) == pytest.approx(EARTH_RADIUS_KM * angle, abs=1e-3)


def test_only_possible_longitudes_are_wrapped():
    assert wrap_longitude([10, 180, 350, 400]).tolist() == [10, 180, -10, 400]
