"""References simulated by the shipped model, with a known offset."""

import numpy as np
import pytest
import xarray

from sondeval import load_fast_model
from sondeval.radiance.fast.coefficient_file import save_fast_model
from sondeval.spectra.channels import channels_between
from sondeval.spectra.planck import brightness_temperature, planck
from tests.sondeval.support import kelvin_apart, standard_scene


@pytest.fixture
def few(model, tmp_path):
    save_fast_model(model.select(channels_between(1400, 1401)), tmp_path / "few.nc")
    return tmp_path / "few.nc"


@pytest.fixture
def reference(few, tmp_path):
    def reference(maker, excess, change=lambda data: data):
        model, scene = load_fast_model(few), standard_scene()
        air, wavenumber = scene.atmosphere, model.wavenumber
        kelvin = brightness_temperature(wavenumber, model.radiance(scene)) + excess
        variables = {
            "level_pressure": ("level", air.level_pressure),
            "layer_temperature": ("layer", air.temperature),
            "h2o_column": ("layer", air.column("h2o")),
            "skin_temperature": 290.0,
            "satellite_zenith_angle": 30.0,
            "emissivity": ("knot", [0.95]),
            "emissivity_wavenumber": ("knot", [1000.0]),
            "wavenumber": ("channel", wavenumber),
            "calculated_radiance": ("channel", planck(wavenumber, kelvin)),
        }
        change(xarray.Dataset(variables, attrs={"model": maker})).to_netcdf(tmp_path / maker)
        return tmp_path / maker

    return reference


def test_each_reference_is_foretold_by_the_others(run_json, reference, few, tmp_path):
    files = reference("A", 0.1), reference("B", np.array([0.3, 0.3, 0.3, 2]))
    data = run_json("calibrate", *files, "--coefficients", few, "-o", tmp_path / "out.nc")
    without_a, without_b = data["checks"]
    assert (without_a["left_out"], without_a["channels"], without_b["channels"]) == ("A", 3, 4)
    assert without_a["before_bias_k"] == pytest.approx(0.1, abs=0.01)
    # B is 0.2 K further off, and its own error keeps the correction from following it all the way.
    assert 0.15 < without_a["after_bias_k"] < 0.2
    written, scene = load_fast_model(tmp_path / "out.nc"), standard_scene()
    assert written.calibration.usable.tolist() == [True, True, True, False]
    added = kelvin_apart(
        written.channel, written.corrected_radiance(scene), written.radiance(scene)
    )
    assert added[:3] == pytest.approx(0.2, abs=0.03)


def test_one_reference_cannot_check_itself(run, reference, few):
    one = reference("A", 0.1)
    assert "Nothing was checked" in run("calibrate", one, "--coefficients", few)[1]
    code, _, err = run("calibrate", one, one)
    assert code == 2
    assert "given twice" in err


@pytest.mark.parametrize(
    ("cause", "change"),
    [
        ("AIRS levels", lambda data: data.isel(level=slice(None, None, -1))),
        ("layer_temperature has the shape", lambda data: data.isel(layer=slice(5))),
        ("no variable h2o_column", lambda data: data.drop_vars("h2o_column")),
        ("skin_temperature is missing", lambda data: data.assign(skin_temperature=17.0)),
        ("attribute named model", lambda data: data.drop_attrs()),
    ],
)
def test_a_bad_reference_exits_2(run, reference, cause, change):
    code, _, err = run("calibrate", path := reference("A", 0, change))
    assert code == 2
    assert f"{path}: not a reference spectrum" in err
    assert cause in err
