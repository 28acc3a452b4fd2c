import os
import subprocess
import sys

import pytest

from tests.sondeval.support import SOUNDING_TABLE

BAD_FILES = {
    "the file is empty": "",
    "the file is cut off": SOUNDING_TABLE[:-8],
    "the format is unknown": bytes(range(256)),
    "physically impossible": SOUNDING_TABLE.replace(",2", ",7"),
    "No such file": None,
}


@pytest.mark.parametrize("cause", BAD_FILES)
@pytest.mark.parametrize("role", ["inspect", "sounding", "spectrum", "simulate"])
def test_a_bad_file_exits_2_with_its_name_and_the_cause(
    run, saved, tmp_path, sounding_file, role, cause
):
    bad = tmp_path / "absent" if BAD_FILES[cause] is None else saved(BAD_FILES[cause])
    words = {
        "inspect": ["inspect", bad],
        "sounding": ["assess", "--sounding", bad, "--spectrum", "unread"],
        "spectrum": ["assess", "--sounding", sounding_file, "--spectrum", bad],
        "simulate": ["simulate", bad, "--zenith=0", "--skin-temperature=290", "-o", tmp_path / "o"],
    }
    code, out, err = run(*words[role], "--json")
    assert (code, out) == (2, "")
    assert err.startswith(f"sondeval: error: {bad}")
    assert cause in err


def test_text_from_a_file_cannot_steer_the_terminal(run, saved):
    out = run("inspect", saved(SOUNDING_TABLE.replace("RS41", "\x1b[2J")))[1]
    assert "\\x1b[2J" in out


def test_the_program_runs_on_an_ascii_terminal_without_django(saved):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sondeval", "inspect", saved(SOUNDING_TABLE)],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0
    assert "Sodankyl\\xe4" in done.stdout
    assert "django" not in done.stderr
