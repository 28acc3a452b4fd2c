from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import Avogadro

from sondeval.profiles.atmosphere import STANDARD_LAYERS, STANDARD_LEVELS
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


def test_methane_and_nitrous_oxide_follow_the_date_and_the_tropopause():
    """NOAA's global means were 1,879 and 333 ppb in 2020, and 1,773 and 316 in 2000."""
    for year, methane, nitrous_oxide in ((2000, 1773, 316), (2020, 1879, 333)):
        gases = trace_gases(97, 0, datetime(year, 7, 1, tzinfo=UTC))
        assert 1e9 * gases["ch4"][85] == pytest.approx(methane, rel=0.003)
        assert 1e9 * gases["n2o"][85] == pytest.approx(nitrous_oxide, rel=0.003)
    low, high = (trace_gases(97, 50, datetime(2020, 1, 1, tzinfo=UTC), hpa) for hpa in (350, 180))
    layer = np.searchsorted(STANDARD_LAYERS, 150)
    assert all(low[gas][layer] < 0.97 * high[gas][layer] for gas in ("n2o", "ch4"))
    assert low["n2o"][85] == pytest.approx(high["n2o"][85], rel=0.002)
