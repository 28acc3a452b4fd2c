"""Training on made-up lines and profiles."""

import json
from dataclasses import replace

import netCDF4
import numpy as np
import pytest

from sondeval import load_fast_model, read_spectra
from sondeval.files import file_sha256
from sondeval.radiance.spectroscopy.database import Spectroscopy
from sondeval.radiance.training.pipeline import supported_channels
from sondeval.simulation.flights import Truth
from sondeval.spectra.channels import channels_between
from tests.sondeval.made_files import water_line
from tests.sondeval.support import kelvin_apart, rms


@pytest.fixture
def command(made_spectroscopy, tmp_path, monkeypatch):
    monkeypatch.delenv("SONDEVAL_SPECTROSCOPY", raising=False)
    lines, output = made_spectroscopy / "water.par", tmp_path / "model.nc"
    return "train", "--lines", lines, "--scenes=100", "--test-scenes=2", "--jobs=1", "-o", output


@pytest.mark.slow
def test_an_interrupted_run_resumes_and_gives_a_model_true_to_its_lines(
    run, run_json, command, made_spectroscopy, sounding_file, tmp_path, monkeypatch
):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("sondeval.cli.train.save_fast_model", interrupt)
        assert run(*command, "--range", 1500, 1501)[0] == 130
    (part,) = (tmp_path / "model.nc.parts").iterdir()
    with netCDF4.Dataset(part, "a") as file:
        file["test_error"][0] = 0  # a mark that training the stretch again would wipe out

    code, out, err = run(*command, "--range", 1500, 1501, "--range", 1600, 1601, "--json")
    assert code == 0
    assert err.splitlines() == ["Training: 1 of 2", "Training: 2 of 2"]
    assert json.loads(out)["channels"] == 8
    assert 0 < json.loads(out)["test_error_k"] < 0.05
    assert not part.parent.exists()
    model = load_fast_model(tmp_path / "model.nc")
    assert (model.test_error == 0).tolist() == [True] + 7 * [False]
    assert file_sha256(made_spectroscopy / "water.par") in model.provenance["inputs"]

    radiances = []
    for options in ([], ["--line-by-line", "--spectroscopy", made_spectroscopy]):
        scene = sounding_file, "--zenith=20", "--skin-temperature=290"
        files = "--coefficients", tmp_path / "model.nc", "-o", tmp_path / "out.csv"
        run_json("simulate", *scene, *files, *options)
        radiances.append(read_spectra(tmp_path / "out.csv")[0].radiance)
    assert 0 < rms(kelvin_apart(model.channel, *radiances)) < 0.05


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--range", 1501, 1500], "holds no channel"),
        (["--range", 100, 1500], "100 is not between 645 and 2000"),
        (["--references", __file__], "not a reference spectrum"),
    ],
)
def test_bad_input_exits_2_before_any_training(run, command, options, cause):
    code, _, err = run(*command, *options)
    assert code == 2
    assert cause in err
    assert "Training" not in err


@pytest.mark.slow
def test_lines_of_ozone_open_its_band_and_the_sondes_ozone_counts(
    run_json, command, made_spectroscopy, saved, sonde, truth, tmp_path
):
    def line(code, centre):
        return code + water_line(centre, 3e-20)[3:]

    # Two isotopologues of ozone, CO₂'s tenth, and ammonia, whose amount is not known.
    records = [line(" 31", 1040.2), line(" 32", 1040.6), line(" 20", 640), line("111", 1040.4)]
    more = saved("\n".join(records), "more.par")
    lines = made_spectroscopy / "water.par", more
    band = channels_between(1040, 1041)
    assert np.isin(band, supported_channels(Spectroscopy.load(made_spectroscopy, lines))).all()
    data = run_json(*command, "--lines", *lines, "--range", 1040, 1041)
    assert (data["gases"], data["unused_molecules"]) == (["h2o", "o3"], [11])
    assert data["test_error_k"] < 0.05

    model = load_fast_model(tmp_path / "model.nc")
    radiances = []
    # The made-up training profiles have about 1 ppmv at every height.
    for ppmv in (0.8, 1.2):
        ozonesonde = replace(sonde, ozone=np.full(len(sonde.pressure), 1e-6 * ppmv))
        radiances.append(model.radiance(Truth.of(ozonesonde).scene))
    assert kelvin_apart(band, *radiances).max() > 0.5
    assert model.response(truth.scene).absorber("ozone_30_to_200_hpa").all()


def test_an_isotopologue_that_does_not_exist_is_refused(run, command, made_spectroscopy, saved):
    lines = made_spectroscopy / "water.par", saved(" 69" + water_line(1300)[3:])
    code, _, err = run(*command, "--lines", *lines)
    assert code == 2
    assert "input: ch4 has no isotopologue 9" in err
