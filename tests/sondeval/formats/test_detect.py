import numpy as np
import pytest

from sondeval import InputError, read_file, read_soundings, read_spectra
from tests.sondeval.made_files import arm_file, bufr_message, gruan_file
from tests.sondeval.support import SOUNDING_TABLE, SPECTRUM_TABLE


@pytest.fixture
def contents(tmp_path):
    return {
        "GRUAN netCDF": gruan_file(tmp_path / "gruan").read_bytes(),
        "ARM netCDF": arm_file(tmp_path / "arm").read_bytes(),
        "IASI L1C BUFR": bufr_message([44.0, 45.0]),
        "sounding table": SOUNDING_TABLE.encode(),
        "spectrum table": SPECTRUM_TABLE.encode(),
    }


def test_the_content_and_not_the_name_tells_the_format(contents, saved):
    for name, content in contents.items():
        assert read_file(saved(content, "misleading.txt")).format == name


@pytest.mark.parametrize("name", ["GRUAN netCDF", "ARM netCDF", "IASI L1C BUFR"])
def test_a_binary_file_cut_anywhere_is_refused(contents, saved, name):
    for length in np.linspace(1, len(contents[name]) - 1, 40, dtype=int):
        with pytest.raises(InputError, match="cut off"):
            read_file(saved(contents[name][:length]))


@pytest.mark.parametrize("name", ["sounding table", "spectrum table"])
def test_a_table_cut_anywhere_is_read_or_refused_by_name(contents, saved, name):
    outcomes = set()
    for length in range(len(contents[name])):
        try:
            outcomes.add(read_file(saved(contents[name][:length])).format)
        except InputError as error:
            outcomes.add(error.file.name)
    assert outcomes == {name, "input"}


def test_swapped_files_are_named_as_such(saved):
    with pytest.raises(InputError, match="a sounding is needed, but this is IASI data"):
        read_soundings(saved(SPECTRUM_TABLE))
    with pytest.raises(InputError, match="a spectrum is needed, but this is a sounding"):
        read_spectra(saved(SOUNDING_TABLE))
