import pytest

from harness import made_products as made
from sondeval import InputError, View, read_spectra

RADIANCE = made.blackbody([250, 260, 270])


def test_channels_time_place_and_flags(path):
    spectra = read_spectra(made.rtp_file(path, [6000, 1021], RADIANCE, robsqual=[0, 2, 4]))
    assert spectra.channel.tolist() == [1021, 6000]
    assert spectra[0].view == View(made.START, 45, -7, 20)
    assert spectra.views.degraded.tolist() == [False, True, False]
    assert spectra.radiance[2] == pytest.approx([RADIANCE[2, 1020], float("nan")], nan_ok=True)


def test_another_instrument_and_a_cut_off_file_are_refused(path):
    with pytest.raises(InputError, match="not IASI's"):
        read_spectra(made.rtp_file(path, [1, 2], RADIANCE, first_wavenumber=649.6))
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(InputError, match="cut off"):
        read_spectra(path)
