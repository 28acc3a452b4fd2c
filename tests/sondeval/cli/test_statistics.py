from datetime import timedelta

import numpy as np
import pytest
import xarray

from sondeval.formats.sondes.sounding_table import write_sounding_table
from sondeval.simulation.ensembles import Blurred, Linear, sounding
from tests.sondeval.statistics.support import NOON

MODEL = Linear("water_vapour", rejected=1)


@pytest.fixture
def pairs(tmp_path):
    return MODEL.write(tmp_path / "pairs.nc", 60, 0)


def test_kernel_reports_differences_of_logarithms_in_the_files_order(run_json, pairs, tmp_path):
    file = xarray.load_dataset(pairs).drop_encoding()
    file.retrieved[:, 0] = np.nan
    upwards = slice(None, None, -1)
    file.isel(level=upwards, true_level=upwards).to_netcdf(tmp_path / "up.nc")
    found = run_json("statistics", tmp_path / "up.nc", "--method", "kernel")
    assert found["pressure_hpa"] == pytest.approx(MODEL.pressure[::-1])
    assert found["count"] == [240] * 11 + [0]
    assert found["bias"][:-1] == pytest.approx([0.04] * 11, abs=0.03)
    assert found["bias"][-1] is found["scatter"][-1] is found["r_squared"][-1] is None
    assert found["accepted"]["count"][0] == 160
    assert found["simulated"] is True
    assert found["statements"][0].startswith("Too few cases at 100 hPa")


def test_harmonise_reports_its_three_uncertainties(run_json, tmp_path):
    path = Blurred(levels=3).write(tmp_path / "pairs.nc", 200, 0)
    found = run_json("statistics", path, "--method", "harmonise")
    raw, left, smoothing = (
        found[f"{name}_uncertainty"] for name in ("raw", "harmonised", "smoothing")
    )
    assert left == pytest.approx([0.3] * 3, rel=0.15)
    assert np.hypot(left, smoothing) == pytest.approx(raw)


def test_it_prints_a_table_and_writes_the_matrices_and_a_plot(run, pairs, tmp_path):
    output, plot = tmp_path / "result.nc", tmp_path / "result.png"
    code, out, _ = run("statistics", pairs, "--method", "vam", "-o", output, "--plot", plot)
    assert code == 0
    assert out.startswith("Validation Assessment Model: water vapour (simulated data)")
    assert "Accepted pairs" in out
    assert "assessed error lower upper" in " ".join(out.split())
    assert xarray.load_dataset(output).assessed_covariance.shape == (2, 12, 12)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_series_and_twins_come_from_sounding_files(run_json, tmp_path):
    pressure, random, files = np.geomspace(50, 1000, 30), np.random.default_rng(0), []
    for number in range(14):
        launch = {"launch_time": NOON + timedelta(hours=6 * number), "latitude": 0, "longitude": 0}
        flight = sounding(pressure, 290 + random.standard_normal(30), **launch)
        write_sounding_table(flight, tmp_path / f"{number}.csv")
        files.append(tmp_path / f"{number}.csv")
    path = Linear().write(tmp_path / "pairs.nc", 5, 0)
    assert (
        run_json("statistics", path, "--method", "vam", "--series", *files)["series_flights"] == 14
    )
    twins = [word for file in files[:5] for word in ("--twins", file, file)]
    found = run_json("statistics", path, "--method", "budget", *twins)
    assert found["sparseness_part"] == [0] * 12


def test_unusable_input_exits_2_and_names_the_cause(run, pairs, tmp_path, saved):
    bare = Blurred().write(tmp_path / "bare.nc", 6, 0)
    for words, cause in (
        ((bare,), "bare.nc: these pairs have no averaging_kernel"),
        ((saved("pressure,temperature"),), "not a netCDF file"),
        ((tmp_path / "absent.nc",), "cannot be read"),
        ((pairs, "-o", pairs), "would overwrite the pairs"),
        ((pairs, "--seed", "-1"), "whole number"),
    ):
        code, out, err = run("statistics", *words, "--method", "kernel", "--json")
        assert (code, out) == (2, "")
        assert cause in err


def test_a_split_and_another_product_are_given_with_their_yield(run, run_json, pairs, tmp_path):
    file = xarray.load_dataset(pairs).drop_encoding()
    file = file.assign(land_fraction=1.0 * (file.launch < 15))
    file.to_netcdf(pairs)
    file.assign(retrieved=1.1 * file.retrieved).to_netcdf(other := tmp_path / "other.nc")
    words = ("statistics", pairs, "--split", "surface", "--against", other, "--method")
    found = run_json(*words, "kernel", "--fill", "prior")
    assert (found["split"], list(found["classes"]), found["pairs"]) == (
        "surface",
        ["land", "sea"],
        240,
    )
    land = found["classes"]["land"]
    assert (land["pairs"], land["accepted"]["yield"]) == (60, pytest.approx(2 / 3))
    assert land["bias_difference"] == pytest.approx([-np.log(1.1)] * 12, abs=1e-5)
    code, out, _ = run(*words, "layers")
    assert code == 0
    assert "Accepted pairs, surface: sea (120 of 180 matchups, a yield of 67 %)" in out
    assert "The other product has 120 of these." in out
    assert "Total column in kg/m²" in out


def test_sound_pairs_that_are_the_accepted_ones_keep_their_warning(run, pairs):
    file = xarray.load_dataset(pairs).drop_encoding()
    causes = np.where(file.decision == "accept", "", "unexplained")
    file.assign(cause=("matchup", causes)).to_netcdf(pairs)
    sound = run("statistics", pairs, "--method", "layers")[1].partition("sound reference")[2]
    assert "These are the accepted pairs." in sound
    assert "This leaves out 80 pairs where the evidence does not choose" in sound
