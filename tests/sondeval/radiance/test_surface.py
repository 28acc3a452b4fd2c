"""Surfaces, and the particles and clouds above them."""

from dataclasses import replace

import numpy as np
import pytest

from sondeval import SURFACES, Emissivity, InputError, surface_emissivity
from sondeval.radiance.particles import Absorption, ParticleLayer
from sondeval.radiance.transfer import top_radiance
from sondeval.spectra.planck import planck
from tests.sondeval.support import kelvin_apart, standard_scene


def emissivity(name, wavenumber, zenith=0):
    return surface_emissivity(name, zenith).at(np.array([wavenumber], float))[0]


def test_each_surface_has_its_known_features():
    assert emissivity("desert", 1100) < 0.8 < 0.93 < emissivity("desert", 850)
    assert emissivity("snow", 800) < emissivity("snow", 950) - 0.01
    assert emissivity("vegetation", 900) > 0.97
    for name in SURFACES:
        darker = emissivity(name, 830) - emissivity(name, 830, zenith=58)
        assert (darker > 0.003) == (name in ("sea", "snow"))
    with pytest.raises(InputError, match="no surface named 'moon'"):
        surface_emissivity("moon", 0)


@pytest.mark.parametrize(
    "content",
    [
        "wavenumber [cm-1],emissivity\n800,0.9\n1000,1\n",
        "wavenumber [m-1];emissivity [%]\n100000;100,0\n80000;90,0\n",
    ],
)
def test_a_sites_own_table_is_read(saved, content):
    found = Emissivity.load(saved(content)).at(np.array([700.0, 900, 2000]))
    assert found == pytest.approx([0.9, 0.95, 1])


@pytest.mark.parametrize(
    ("read", "rows", "cause"),
    [
        (Emissivity.load, "emissivity\n800,98\n900,97", "line 2: the emissivity must be from"),
        (Emissivity.load, "emissivity\n800,0.9\n800,0.8", "line 3: wavenumbers must ascend"),
        (Emissivity.load, "emissivity\n8,0.9\n12,0.9", "lies outside IASI's"),
        (Absorption.load, "optical_depth\n800,0.1\n900,-1", "line 3: the optical depth must be"),
        (Absorption.load, "optical_depth\n900,0.1\n900,1", "line 3: wavenumbers must"),
        (Absorption.load, "optical_depth\n8,0.1\n12,0.2", "lies outside IASI's"),
    ],
)
def test_an_impossible_table_is_refused(saved, read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(f"wavenumber [cm-1],{rows}\n"))


def test_particles_in_the_isothermal_stratosphere_obey_beers_law():
    layer = ParticleLayer(100, 150, Absorption.power_law(0.4, -2))
    scene, wavenumber = standard_scene(zenith=0, emissivity=1), np.array([800.0, 1000])
    clear = np.zeros((len(scene.atmosphere.pressure), 2))
    passed = np.exp(-np.array([0.625, 0.4]))
    assert top_radiance(replace(scene, particles=layer), wavenumber, clear) == pytest.approx(
        passed * planck(wavenumber, 290.0) + (1 - passed) * planck(wavenumber, 216.65), rel=1e-5
    )


def test_a_black_layers_effect_is_that_of_a_surface_put_there(model):
    few, scene, layer = model.select(model.channel[::9]), standard_scene(), 88
    air, jacobians = scene.atmosphere, few.jacobians(scene, [layer])
    cloud = replace(
        scene,
        atmosphere=air.cut_at(air.level_pressure[layer]),
        skin_temperature=air.temperature[layer],
        emissivity=Emissivity.constant(1),
    )
    overcast = jacobians.radiance + jacobians.cloud_effect[:, 0]
    assert abs(kelvin_apart(few.channel, overcast, few.radiance(cloud))).max() < 0.001
