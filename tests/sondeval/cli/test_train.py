"""Training on made-up lines and profiles."""

import json

import netCDF4
import pytest

from sondeval import load_fast_model, read_spectra
from sondeval._common import file_sha256
from tests.sondeval.support import kelvin_apart, rms


@pytest.fixture
def command(made_spectroscopy, tmp_path, monkeypatch):
    monkeypatch.delenv("SONDEVAL_SPECTROSCOPY", raising=False)
    lines, output = made_spectroscopy / "water.par", tmp_path / "model.nc"
    return "train", "--lines", lines, "--scenes=100", "--test-scenes=2", "--jobs=1", "-o", output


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
    assert err.splitlines() == [
        f"{step}: {done} of 2"
        for step in ("Training", "Checking the polar night")
        for done in (1, 2)
    ]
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
