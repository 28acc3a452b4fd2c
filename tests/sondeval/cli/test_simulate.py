import numpy as np
import pytest

from sondeval import read_spectra
from sondeval.radiance.fast.coefficient_file import save_fast_model
from sondeval.radiance.instrument import shipped_noise
from sondeval.spectra.channels import channels_between
from tests.sondeval.support import SOUNDING_TABLE, kelvin_apart, rms

SCENE = "--zenith", 40, "--skin-temperature", 293


@pytest.fixture
def simulated(run_json, sounding_file, tmp_path):
    def simulated(*options):
        run_json("simulate", sounding_file, *SCENE, *options, "-o", tmp_path / "out.csv")
        return read_spectra(tmp_path / "out.csv")[0]

    return simulated


def test_assess_finds_the_skin_that_was_simulated(
    simulated, run_json, sounding_file, tmp_path, model
):
    spectrum = simulated("--emissivity", 0.9)
    assert spectrum.simulated
    assert np.array_equal(
        spectrum.channel, np.union1d(model.usable_channels, channels_between(980, 1080))
    )
    files = "--sounding", sounding_file, "--spectrum", tmp_path / "out.csv"
    data = run_json("assess", *files, "--emissivity", 0.9)
    assert data["skin_temperature_k"] == pytest.approx(293, abs=0.01)


def test_assess_takes_the_jacobians_in_place_of_a_model(
    simulated, run, run_json, sounding_file, tmp_path
):
    simulated("--surface=desert", "--noise=1", "--jacobians", tmp_path / "k.nc")
    command = "assess", "--sounding", sounding_file, "--spectrum", tmp_path / "out.csv"
    assert run_json(*command)["decision"] == "reject"
    assert run_json(*command, "--surface=desert")["decision"] == "accept"
    assert run_json(*command, "--calculated", tmp_path / "k.nc")["decision"] == "accept"
    assert "give no other" in run(*command, "--calculated", tmp_path / "k.nc", "--surface=sea")[2]


def test_the_real_level_profile_gives_sartas_spectrum(run_json, shared, references, tmp_path):
    sarta = references["iasi_20200321_a"]
    scene = "--zenith", sarta.scene.zenith_angle, "--skin-temperature", sarta.scene.skin_temperature
    profile = shared / "references" / "iasi_20200321_a.profile.csv"
    run_json("simulate", profile, *scene, "--no-bias", "-o", tmp_path / "out.csv")
    ours = read_spectra(tmp_path / "out.csv")[0]
    band = (ours.wavenumber >= 1400) & (ours.wavenumber <= 1700)
    channel = ours.channel[band]
    assert len(channel) >= 1000
    assert rms(kelvin_apart(channel, ours.radiance[band], sarta.radiance[channel - 1])) < 0.35


def test_the_noise_is_iasis_and_follows_its_seed(simulated):
    clean, noisy = simulated(), simulated("--noise", 0)
    sigma = shipped_noise().standard_deviation(clean.channel)
    assert rms((noisy.radiance - clean.radiance) / sigma) == pytest.approx(1, abs=0.06)
    assert np.array_equal(simulated("--noise", 0).radiance, noisy.radiance)
    assert not np.array_equal(simulated("--noise", 1).radiance, noisy.radiance)


def test_the_correction_can_be_left_out(simulated, run_json, sounding_file, saved, tmp_path):
    files = "--sounding", sounding_file, "--spectrum", tmp_path / "out.csv"
    simulated("--no-bias")
    assert run_json("assess", *files)["spectroscopy_fit"]["bias"] < -0.8
    plain = run_json("assess", *files, "--policy", saved("correct_bias = false"))
    assert plain["humidity_ratio"] < 0.01


def test_a_simulated_cloud_is_found(simulated, run_json, sounding_file, tmp_path):
    simulated("--cloud-pressure=400", "--cloud-kind=ice", "--cloud-depth=1", "--cloud-cover=0.5")
    data = run_json("assess", "--sounding", sounding_file, "--spectrum", tmp_path / "out.csv")
    assert data["cause"] == "cloud"
    assert data["cloud_pressure_hpa"] == pytest.approx(400, abs=30)
    assert data["cloud_amount"] == pytest.approx(
        0.5 * (1 - np.exp(-1 / np.cos(np.radians(40)))), rel=0.15
    )


@pytest.mark.parametrize(
    ("option", "cause"),
    [("--cloud-cover=0.5", "needs its height"), ("--cloud-pressure=1050", "into the ground")],
)
def test_a_cloud_that_cannot_be_is_refused(run, sounding_file, tmp_path, option, cause):
    code, _, err = run("simulate", sounding_file, *SCENE, option, "-o", tmp_path / "out.csv")
    assert (code, cause in err) == (2, True)


@pytest.mark.slow
def test_line_by_line_agrees_with_the_fast_model(simulated, shared, model, tmp_path):
    bands = np.r_[channels_between(720, 740), channels_between(900, 920)]
    save_fast_model(model.select(bands), tmp_path / "few.nc")
    few = "--coefficients", tmp_path / "few.nc"
    fast = simulated(*few)
    exact = simulated(*few, "--line-by-line", "--spectroscopy", shared / "spectroscopy")
    assert 0 < rms(kelvin_apart(fast.channel, fast.radiance, exact.radiance)) < 0.05


def test_an_output_that_cannot_be_written_is_named(run, sounding_file, tmp_path):
    output = tmp_path / "absent" / "out.csv"
    code, _, err = run("simulate", sounding_file, *SCENE, "-o", output)
    assert (code, err) == (2, f"sondeval: error: {output}: No such file or directory\n")


def test_a_profile_needs_a_time_and_place(run, saved, tmp_path):
    path = saved(SOUNDING_TABLE.replace("launch_time", "note"))
    code, _, err = run("simulate", path, *SCENE, "-o", tmp_path / "out.csv")
    assert code == 2
    assert "needs launch_time" in err
