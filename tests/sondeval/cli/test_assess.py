import pytest

from sondeval import assess
from sondeval.formats.sondes.sounding_table import write_sounding_table
from sondeval.simulation.flights import dry
from tests.sondeval.made_files import bufr_message
from tests.sondeval.support import SPECTRUM_TABLE


@pytest.fixture
def command(sounding_file, spectrum_file):
    return "assess", "--sounding", sounding_file, "--spectrum", spectrum_file


def test_the_json_is_the_librarys_result(run_json, command, sonde, spectrum):
    data, direct = run_json(*command), assess(sonde, spectrum).summary()
    assert (data["decision"], data["reasons"]) == ("accept", direct["reasons"])
    assert set(data["reasons"][0]) == {"code", "message"}
    for key in ("temperature_ratio", "humidity_ratio", "skin_temperature_k", "channels_used"):
        assert data[key] == pytest.approx(direct[key], rel=1e-3)


def test_a_rejection_is_a_job_done(run, command, sonde, sounding_file, tmp_path):
    write_sounding_table(dry(sonde), sounding_file)
    code, out, _ = run(*command, "--plot", tmp_path / "plot.svg")
    assert code == 0
    assert out.startswith("REJECT (simulated data)")
    assert "drier" in out
    drawn = (tmp_path / "plot.svg").read_text("utf-8")
    for title in ("simulated data", "dew point", "minus calculated", "Residual size", "Δx in hum"):
        assert title in drawn


def test_an_inconclusive_test_has_nulls_a_plot_and_warnings(run_json, command, saved, tmp_path):
    data = run_json(*command, "--spectrum", saved(SPECTRUM_TABLE), "--plot", tmp_path / "plot.png")
    assert (data["decision"], data["humidity_ratio"]) == ("inconclusive", None)
    assert "h from the footprint" in data["warnings"][0]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_nearest_footprint_is_the_default(run, run_json, command, saved):
    command += "--spectrum", saved(bufr_message([10.0, 44.0]) + bufr_message([60.0, 45.1]))
    assert run_json(*command)["footprint"] == 3
    assert run_json(*command, "--footprint", 1)["distance_km"] == pytest.approx(111.2, abs=0.1)
    code, _, err = run(*command, "--footprint", 4)
    assert code == 2
    assert "from 0 to 3" in err


@pytest.mark.parametrize(
    "content",
    [
        "threshold = 0.01\n",
        "threshold = 0.01 # très strict\r\n".encode("cp1252"),
        '{"threshold": 0.01}'.encode("utf-16"),
    ],
)
def test_a_policy_file_is_applied(run_json, command, saved, content):
    data = run_json(*command, "--policy", saved(content))
    assert (data["decision"], data["threshold"]) == ("reject", 0.01)


@pytest.mark.parametrize(
    ("option", "content", "cause"),
    [
        ("--policy", "treshold = 2", "no setting named treshold"),
        ("--policy", '{"threshold": ', "not a policy"),
        ("--policy", " \n", "the file is empty"),
        ("--policy", '{"threshold": 1, "threshold": 9}', "threshold is given twice"),
        ("--noise-file", "645,0.3", "no header"),
        ("--coefficients", "", "not a coefficient file"),
        ("--plot", "", "must end in"),
        ("--flight", None, "from 0 to 0"),
    ],
)
def test_a_bad_option_exits_2(run, command, saved, option, content, cause):
    code, out, err = run(*command, option, 1 if content is None else saved(content))
    assert (code, out) == (2, "")
    assert cause in err
