import netCDF4
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval.profiles import humidity


@pytest.mark.parametrize(
    ("kelvin", "hectopascals"), [(273.16, 6.11657), (293.15, 23.393), (373.124, 1013.25)]
)
def test_saturation_over_water_meets_the_steam_tables(kelvin, hectopascals):
    assert humidity.saturation_pressure_over_water(kelvin) == pytest.approx(hectopascals, rel=3e-4)


@given(st.floats(180, 273.16))
def test_saturation_over_ice_meets_murphy_and_koop(t):
    pascals = np.exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t)
    assert 100 * humidity.saturation_pressure_over_ice(t) == pytest.approx(pascals, rel=3e-3)


def test_mass_measures_follow_from_counting_molecules():
    water, dry = 1 * 18.01528, 49 * 28.9647
    assert humidity.from_mixing_ratio(water / dry) == pytest.approx(1 / 50)
    assert humidity.from_specific_humidity(water / (water + dry)) == pytest.approx(1 / 50)
    assert humidity.specific_humidity(1 / 50) == pytest.approx(water / (water + dry))


@given(st.floats(180, 310), st.floats(100, 1050))
def test_air_is_saturated_at_its_dewpoint(kelvin, pressure):
    water = humidity.from_dewpoint(kelvin, pressure)
    assert humidity.relative_humidity(water, pressure, kelvin) == pytest.approx(100)
    assert humidity.dewpoint(water, pressure) == pytest.approx(kelvin, abs=1e-3)


def test_conversions_meet_gruans_own(shared):
    name = "PAY-RS-01_2_RS41-GDP_001_20171024T120000_1-002-001.nc"
    with netCDF4.Dataset(shared / "sondes" / "gruan" / name) as file:
        keys = ("press", "temp", "rh", "wvmr_vol", "wvmr_mass", "dp")
        columns = np.array([file[key][:].filled(np.nan) for key in keys], float)
    pressure, kelvin, percent, volume, mass, dewpoint = columns[:, columns[2] > 1]
    water = humidity.from_relative_humidity(percent, pressure, kelvin)
    assert len(water) > 1000
    assert 1e6 * water == pytest.approx(volume, rel=1e-3)
    assert humidity.from_mixing_ratio(1e-6 * mass) == pytest.approx(water, rel=1e-3)
    assert humidity.dewpoint(water, pressure) == pytest.approx(dewpoint, abs=0.05)


@given(st.floats(1e-7, 0.06), st.floats(10, 1050), st.floats(180, 310))
def test_each_measure_converts_back(water, pressure, kelvin):
    specific = humidity.specific_humidity(water)
    percent = humidity.relative_humidity(water, pressure, kelvin)
    assert humidity.from_specific_humidity(specific) == pytest.approx(water)
    assert humidity.from_mixing_ratio(specific / (1 - specific)) == pytest.approx(water)
    assert humidity.from_relative_humidity(percent, pressure, kelvin) == pytest.approx(water)
