import pytest

from sondeval import InputError, read_spectra
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from tests.sondeval.support import SPECTRUM_TABLE as TABLE


def test_brightness_temperatures_in_any_order_become_radiances(saved):
    keys = TABLE.partition("wavenumber")[0]
    text = keys + "wavenumber [cm-1],brightness_temperature [K]\n1000,300\n900,\n"
    spectrum = read_spectra(saved(text))[0]
    assert spectrum.channel.tolist() == [1021, 1421]
    assert spectrum.radiance == pytest.approx([float("nan"), 99.24], abs=0.01, nan_ok=True)


def test_what_is_written_is_read_back(spectrum, tmp_path):
    write_spectrum_table(spectrum, tmp_path / "table")
    read = read_spectra(tmp_path / "table")[0]
    assert (read.view, read.simulated) == (spectrum.view, True)
    assert read.radiance == pytest.approx(spectrum.radiance, rel=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("900.00", "900.10", "line 8: wavenumber 900.1 is not an IASI channel"),
        ("900.00", "700.00", "line 8: wavenumber 700 is listed twice"),
        ("900.00", "#REF!", "line 8: the wavenumber is missing"),
        ("[mW", "[W", "physically impossible"),
        ("# satellite_zenith_angle: 12.5\n", "", "needs .*satellite_zenith_angle"),
    ],
)
def test_faults_are_named(saved, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_spectra(saved(TABLE.replace(old, new)))
