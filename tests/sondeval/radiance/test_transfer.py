from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sondeval import Emissivity
from sondeval.radiance.surface import footprint_emissivity, sea_emissivity
from sondeval.radiance.transfer import top_radiance
from sondeval.spectra.planck import planck
from tests.sondeval.support import standard_scene

SCENE = standard_scene()
LAYERS = len(SCENE.atmosphere.pressure)
WAVENUMBER = np.array([700.0, 1500.0])


@given(st.floats(0, 20), st.floats(0.5, 1))
def test_an_isothermal_slab_over_a_grey_mirror(depth, emissivity):
    air = replace(SCENE.atmosphere, temperature=np.full(LAYERS, 250.0))
    scene = replace(SCENE, atmosphere=air, emissivity=Emissivity.constant(emissivity))
    passed = np.exp(-depth)
    sky = planck(WAVENUMBER, 250.0) * (1 - passed)
    exact = sky + passed * (emissivity * planck(WAVENUMBER, 290.0) + (1 - emissivity) * sky)
    found = top_radiance(scene, WAVENUMBER, np.full((LAYERS, 2), depth / LAYERS))
    assert found == pytest.approx(exact)


def test_the_highest_opaque_layer_hides_all_below():
    depth = np.zeros((LAYERS, 2))
    depth[[70, 90]] = 1e4
    exact = planck(WAVENUMBER, SCENE.atmosphere.temperature[70])
    assert top_radiance(SCENE, WAVENUMBER, depth) == pytest.approx(exact)


def test_a_slant_path_steepens_with_height():
    secant = replace(SCENE, zenith_angle=60.0).secant
    assert secant[-1] == pytest.approx(2, abs=1e-3)
    assert (np.diff(secant) > 0).all()


def test_the_sea_from_above_is_nearly_fresnels_flat_water():
    index, wavenumber = 1.218 + 0.0508j, np.array([1000.0])
    flat = 1 - abs((index - 1) / (index + 1)) ** 2
    assert sea_emissivity(0).at(wavenumber) == pytest.approx(flat, abs=2e-4)
    assert footprint_emissivity(0.5, 0).at(wavenumber) == pytest.approx((flat + 0.98) / 2, abs=2e-4)
    assert footprint_emissivity(None, 0).at(wavenumber) == 0.98


def test_the_sea_at_a_slant_is_as_in_sartas_input(references):
    scene, window = references["iasi_20200321_a"].scene, np.array([830.0, 900, 960, 1230])
    ours = sea_emissivity(scene.zenith_angle).at(window)
    assert ours == pytest.approx(scene.emissivity.at(window), abs=0.005)
