from dataclasses import replace

import netCDF4
import numpy as np
import pytest

from sondeval import Emissivity, InputError, load_fast_model
from sondeval.radiance.absorbers import ABSORBERS
from sondeval.radiance.fast.absorption_table import (
    AREA_UNIT,
    KNOT_PRESSURE,
    MOIST,
    MOIST_FRACTION,
    lagrange,
    temperature_basis,
)
from sondeval.radiance.fast.coefficient_file import save_fast_model
from sondeval.radiance.particles import Absorption, ParticleLayer
from sondeval.radiance.training.diverse_profiles import FILE_NAME, read_diverse_profiles
from sondeval.radiance.training.pipeline import left_out_of_training
from sondeval.radiance.training.scenes import make_scenes
from sondeval.radiance.transfer import top_radiance
from sondeval.spectra.channels import channel_wavenumber, channels_between
from sondeval.spectra.planck import planck
from tests.sondeval.support import kelvin_apart, rms, standard_scene

SCENE = standard_scene(zenith=50, emissivity=0.85)


def changed(scene, warming=0.0, moistening=0.0):
    air = scene.atmosphere
    air = replace(
        air,
        temperature=air.temperature + warming,
        water_vapour=air.water_vapour * np.exp(moistening),
    )
    return replace(scene, atmosphere=air)


def test_the_shipped_file_has_all_of_bands_1_and_2_and_every_gas(model):
    assert np.array_equal(model.channel, channels_between(645, 2000))
    usable = channel_wavenumber(model.usable_channels)
    assert (np.histogram(usable, [645, 800, 980])[0] >= [500, 600]).all()
    assert (np.histogram(usable, [1080, 1400, 2000])[0] >= [1100, 2300]).all()
    assert {block.gas for block in model.table.blocks} >= {"co2", "o3", "n2o", "ch4", "co", "hno3"}
    assert "AER" in model.provenance["notice"]
    assert "derived, and are not HITRAN's" in model.provenance["notice"]


def plain_radiance(model, scene):
    """The tables and the transfer in NumPy and double precision, with no layer left out."""
    air, table = scene.atmosphere, model.table
    first, weight = lagrange(np.log(KNOT_PRESSURE), np.log(air.pressure))
    moist, depth = air.water_vapour / MOIST_FRACTION, np.zeros((len(first), len(table.wavenumber)))
    for block in table.blocks:
        near = block.coefficients[first[:, None] + np.arange(4)].astype(float)
        log_area = np.einsum("lk,lp,lkpn->ln", weight, temperature_basis(air.temperature)[0], near)
        share = {"h2o": 1 - moist, MOIST: moist}.get(block.gas, 1)
        column = share * air.column(block.gas.removesuffix("_moist")) * scene.secant * AREA_UNIT
        depth[:, block.nodes] += column[:, None] * np.exp(log_area)
    return model.weights @ top_radiance(scene, table.wavenumber, depth)


@pytest.mark.parametrize(
    "cloud", [None, ParticleLayer(250, 300, Absorption.of_cloud("ice", 0.7), cover=0.4)]
)
def test_the_compiled_kernel_agrees_with_plain_arithmetic(model, cloud):
    few, scene = model.select(model.channel[::23]).compact(), replace(SCENE, particles=cloud)
    assert (
        abs(kelvin_apart(few.channel, few.radiance(scene), plain_radiance(few, scene))).max()
        < 0.003
    )


@pytest.mark.parametrize(
    ("gas", "names"),
    [
        ("n2o", ["n2o"]),
        ("ch4", ["ch4"]),
        ("co2", ["co2"]),
        ("o3", [n for n in ABSORBERS if n.startswith("ozone")]),
    ],
)
def test_a_gas_jacobian_agrees_with_finite_differences(model, gas, names):
    air = SCENE.atmosphere
    up, down = (
        model.radiance(
            replace(
                SCENE,
                atmosphere=replace(air, gases=air.gases | {gas: air.gases[gas] * np.exp(step)}),
            )
        )
        for step in (0.02, -0.02)
    )
    analytic = model.response(SCENE).absorber(*names)
    assert rms((up - down) / 0.04 - analytic) < 0.002 * rms(analytic)


def test_a_clouds_effect_is_that_of_an_overcast(model):
    layer = 75
    found = model.jacobians(SCENE, [layer])
    top, base = SCENE.atmosphere.level_pressure[layer : layer + 2]
    black = replace(SCENE, particles=ParticleLayer(top, base, Absorption.of_cloud("grey", 50)))
    assert found.radiance + found.cloud_effect[:, 0] == pytest.approx(
        model.radiance(black), rel=1e-4
    )


def test_an_enclosure_at_one_temperature_radiates_as_a_black_body(model):
    """No isothermal air is within the training range; half the least model error is allowed."""
    scene = standard_scene(skin=260.0, emissivity=1)
    radiance = model.radiance(changed(scene, 260 - scene.atmosphere.temperature))
    assert rms(kelvin_apart(model.channel, radiance, planck(model.wavenumber, 260.0))) < 0.1


@pytest.mark.parametrize(
    "scene", [SCENE, changed(SCENE, 15, 1.2)], ids=["midlatitude", "over 2 % water"]
)
@pytest.mark.parametrize(
    ("quantity", "change", "step"),
    [("temperature", "warming", 1.0), ("log_water_vapour", "moistening", 0.05)],
)
def test_jacobians_agree_with_finite_differences(model, scene, quantity, change, step):
    analytic = getattr(model.jacobians(scene), quantity)
    count = analytic.shape[1]
    for layer in [*range(45, count, 6), count - 1]:
        nudge = step * np.eye(count)[layer]
        up, down = (model.radiance(changed(scene, **{change: s * nudge})) for s in (1, -1))
        # The second term is the rounding of single precision, which a difference magnifies.
        tolerance = 0.002 * abs(analytic[:, layer]) + 1e-6 * up / step
        assert (abs((up - down) / (2 * step) - analytic[:, layer]) <= tolerance).all(), layer
        assert (abs(analytic[:, layer]) > 20 * tolerance).any(), layer


def test_the_skin_jacobian_agrees_with_finite_differences(model):
    jacobians = model.jacobians(SCENE)
    up, down = (model.radiance(replace(SCENE, skin_temperature=290.0 + s)) for s in (0.5, -0.5))
    assert jacobians.skin_temperature == pytest.approx(up - down, rel=2e-4, abs=1e-4)
    assert jacobians.radiance == pytest.approx(model.radiance(SCENE), rel=1e-6)
    blacker = model.radiance(replace(SCENE, emissivity=Emissivity.constant(0.95)))
    assert 0.1 * jacobians.emissivity == pytest.approx(
        blacker - jacobians.radiance, rel=1e-4, abs=1e-4
    )


@pytest.mark.slow
def test_oss_agrees_with_line_by_line_on_profiles_left_out(shared, model, line_by_line):
    left_out = left_out_of_training(read_diverse_profiles(shared / "spectroscopy" / FILE_NAME))
    # Each takes a quarter of the spectrum, for speed; training tests all 16 on all of it.
    quarters = np.split(channels_between(645, 2000), 4)
    for scene, channel in zip(make_scenes(left_out[::4], 4, seed=7), quarters, strict=True):
        radiances = model.select(channel).radiance(scene), line_by_line.radiance(scene, channel)
        assert rms(kelvin_apart(channel, *radiances)) < 0.05


def test_a_selection_gives_the_same_radiances_after_saving(model, tmp_path):
    save_fast_model(model.select(model.channel[::37]), tmp_path / "few.nc")
    few = load_fast_model(tmp_path / "few.nc")
    whole = model.corrected_radiance(SCENE)
    assert few.corrected_radiance(SCENE) == pytest.approx(whole[::37], rel=1e-5)
    assert few.sha256 != model.sha256


def test_another_file_is_not_taken_for_coefficients(saved):
    with pytest.raises(InputError, match="input: not a coefficient file"):
        load_fast_model(saved("text"))


@pytest.mark.parametrize("cause", ["needs a newer sondeval", "other pressures"])
def test_a_file_of_another_layout_is_refused(model, tmp_path, cause):
    save_fast_model(model.select(model.channel[:2]), tmp_path / "few.nc")
    with netCDF4.Dataset(tmp_path / "few.nc", "a") as file:
        file["knot_pressure"][0] = 1
        file.sondeval_coefficient_version = 2 + ("newer" in cause)
    with pytest.raises(InputError, match=cause):
        load_fast_model(tmp_path / "few.nc")


def test_the_training_range_names_what_lies_outside_it(model):
    breach = model.training_range.breach
    assert breach(SCENE) is None
    assert "zenith angle" in breach(replace(SCENE, zenith_angle=70.0))
    assert "under" in breach(changed(SCENE, warming=-70))
    assert "water vapour" in breach(changed(SCENE, moistening=5))
