import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from sondeval.spectra.planck import brightness_temperature, planck, planck_slope

WAVENUMBER = np.array([645.0, 900.0, 1500.0, 2760.0])
kelvins = st.floats(130, 360)


def test_planck_integrates_to_stefan_and_boltzmann():
    wavenumber = np.arange(0.5, 8000)
    flux = np.pi * planck(wavenumber, 288.0).sum() / 1000
    assert flux == pytest.approx(constants.Stefan_Boltzmann * 288.0**4, rel=1e-6)


@given(kelvins)
def test_brightness_temperature_inverts_planck(kelvin):
    assert brightness_temperature(WAVENUMBER, planck(WAVENUMBER, kelvin)) == pytest.approx(kelvin)


@given(kelvins)
def test_the_slope_is_the_derivative(kelvin):
    change = (planck(WAVENUMBER, kelvin + 1e-3) - planck(WAVENUMBER, kelvin - 1e-3)) / 2e-3
    assert planck_slope(WAVENUMBER, kelvin) == pytest.approx(change, rel=1e-6)


def test_a_radiance_that_noise_made_negative_has_no_temperature():
    assert np.isnan(brightness_temperature(WAVENUMBER[:2], np.array([0, -0.1]))).all()
