from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import Avogadro

from sondeval.profiles.atmosphere import STANDARD_LEVELS
from sondeval.profiles.climatology import ZONES, climate_zone
from sondeval.profiles.trace_gases import trace_gases
from tests.sondeval.support import standard_scene

AIR = standard_scene().atmosphere


def test_the_levels_pass_through_their_defining_pressures():
    assert STANDARD_LEVELS[[0, 63, 100]] == pytest.approx([0.005, 300, 1100])


def test_the_air_weighs_its_surface_pressure():
    kilograms_per_m2 = 10 * (AIR.air_column @ AIR.molar_mass) / Avogadro
    # Gravity is 0.2 % weaker at the air's mean height than at the ground.
    assert kilograms_per_m2 * 9.806 * 0.998 == pytest.approx(100500, rel=5e-4)


@given(st.floats(150, 1000))
def test_a_cut_keeps_all_that_lies_above(pressure):
    cut = AIR.cut_at(pressure)
    above = np.interp(pressure, AIR.level_pressure, np.r_[0, np.cumsum(AIR.column("co2"))])
    assert cut.level_pressure[-1] == pressure
    assert cut.column("co2").sum() == pytest.approx(above, rel=1e-4)


@pytest.mark.parametrize(
    ("latitude", "month", "zone"),
    [(-12, 1, "tropical"), (47, 7, "midlatitude summer"), (-47, 7, "midlatitude winter"),
     (-78, 1, "polar summer"), (67, 12, "polar winter")],
)  # fmt: skip
def test_seasons_are_opposite_in_the_south(latitude, month, zone):
    assert ZONES[climate_zone(latitude, month)] == zone


@pytest.mark.parametrize(("year", "noaa_ppm"), [(2010, 388.8), (2020, 412.4)])
def test_carbon_dioxide_follows_the_date(year, noaa_ppm):
    gases = trace_gases(97, 45, datetime(year, 7, 1, tzinfo=UTC))
    assert 1e6 * gases["co2"][-1] == pytest.approx(noaa_ppm, abs=1)
