"""The commands that rest on the retrieval."""

import numpy as np
import pytest
import xarray

from sondeval import read_spectra
from sondeval.formats.sondes.sounding_table import write_sounding_table
from tests.sondeval.support import SPECTRUM_TABLE


def test_the_json_and_the_file_hold_the_same_retrieval(run_json, spectrum_file, sonde, tmp_path):
    data = run_json("retrieve", "--spectrum", spectrum_file, "-o", tmp_path / "out.nc")
    assert (data["converged"], data["simulated"]) == (True, True)
    for key, true, within in (
        ("temperature_k", sonde.temperature, {"abs": 2}),
        ("water_vapour_ppmv", 1e6 * sonde.water_vapour, {"rel": 0.3}),
    ):
        found = np.interp(500, data["pressure_hpa"], data[key])
        assert found == pytest.approx(np.interp(500, sonde.pressure, true), **within)
    stored = xarray.load_dataset(tmp_path / "out.nc")
    dofs = np.diag(stored.averaging_kernel.values)[:-1].reshape(2, -1).sum(axis=1)
    assert dofs == pytest.approx([data["temperature_dofs"], data["humidity_dofs"]])
    assert stored.gain.shape == (2 * len(data["pressure_hpa"]) + 1, data["channels_used"])
    assert (stored.iterations, stored.sondeval_retrieval_version) == (data["iterations"], 1)


def test_people_are_told_the_result_or_why_there_is_none(run, spectrum_file, sounding_file, saved):
    options = "--first-guess", sounding_file, "--setup=musica"
    code, out, _ = run("retrieve", "--spectrum", spectrum_file, *options)
    assert (code, out.split()[0]) == (0, "CONVERGED")
    assert "(simulated data)" in out
    code, out, _ = run("retrieve", "--spectrum", saved(SPECTRUM_TABLE))
    assert code == 0
    assert out.startswith("NOT CONVERGED\n  The spectrum has")


def test_a_musica_file_gives_its_spectrum(run_json, shared):
    path = shared / "iasi" / "MOTIV-single-event.nc"
    data = run_json("retrieve", "--spectrum", path)
    assert data["converged"]
    assert 100 < data["channels_used"] < len(read_spectra(path).channel)


def test_the_budget_of_an_ensemble(run_json, sounding_file, sonde, saved, tmp_path):
    write_sounding_table(sonde.select(sonde.pressure > 400), short := tmp_path / "short.csv")
    no_dust = saved("wavenumber [cm-1],optical_depth\n700,0\n2000,0\n")
    files = "-o", tmp_path / "out.nc", "--plot", tmp_path / "plot.svg", "--dust", no_dust
    data = run_json("budget", "--sounding", sounding_file, short, *files)
    assert (data["scenes"], data["setup"], data["simulated"]) == (1, "musica", True)
    assert data["left_out"][0].startswith("short.csv: The temperature ends")
    assert not any(data["sources"]["dust_2_4km"]["mean_percent"])
    stored = xarray.load_dataset(tmp_path / "out.nc").error.sel(source="cirrus_8km")[0]
    assert stored.values == pytest.approx(data["sources"]["cirrus_8km"]["mean_percent"])
    assert abs(stored).max() > 5
    assert "Cirrus: error" in (tmp_path / "plot.svg").read_text("utf-8")


def test_the_budget_of_an_observed_spectrum(run, spectrum_file):
    code, out, _ = run("budget", "--spectrum", spectrum_file)
    assert code == 0
    assert "set-up calbet" in out
    assert "line_strength" in out


def test_a_budget_needs_a_scene(run, saved, spectrum_file):
    for options, cause in (
        ([], "give --sounding, --spectrum or both"),
        (["--spectrum", saved(SPECTRUM_TABLE)], "no scene could be retrieved"),
        (["--spectrum", spectrum_file, "--footprint=3"], "from 0 to 0"),
    ):
        code, _, err = run("budget", *options)
        assert code == 2
        assert cause in err
