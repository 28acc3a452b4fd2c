import json

import pytest

from sondeval.cli.main import main
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.formats.sondes.sounding_table import write_sounding_table


@pytest.fixture
def run(capsys):
    """Gives a command's exit code, standard output and standard error."""

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def run_json(run):
    def run_json(*words):
        code, out, err = run(*words, "--json")
        assert code == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return run_json


@pytest.fixture
def sounding_file(sonde, tmp_path):
    write_sounding_table(sonde, tmp_path / "sounding.csv")
    return tmp_path / "sounding.csv"


@pytest.fixture
def spectrum_file(spectrum, tmp_path):
    write_spectrum_table(spectrum, tmp_path / "spectrum.csv")
    return tmp_path / "spectrum.csv"
