import numpy as np
import pytest

from sondeval import CRIS, IASI, Spectrum
from sondeval.radiance.fast.blend import blending_matrix
from sondeval.radiance.instrument import banded_correlation, shipped_noise
from sondeval.spectra.apodisation import apodised, looks_apodised
from sondeval.spectra.instruments import cris

PLAIN = cris(apodised=False)


def every(instrument):
    return np.arange(1, instrument.channel_count + 1)


def test_channels_have_their_usual_numbers():
    assert [one.channel_count for one in (IASI, CRIS, cris("normal"))] == [8461, 2211, 1305]
    assert CRIS.wavenumber([1, 713, 714, 1578, 2211]).tolist() == [650, 1095, 1210, 1750, 2550]
    assert cris("normal").channel_at(np.array([900, 1211.25, 1210.625])).tolist() == [401, 715, 0]


def test_apodised_white_noise_has_the_stated_size_and_correlation(spectrum):
    random, channel = np.random.default_rng(0), every(PLAIN)
    sigma = shipped_noise(PLAIN).standard_deviation(channel, PLAIN)
    raw = [
        Spectrum(spectrum.view, channel, random.normal(0, sigma), instrument=PLAIN)
        for _ in range(30)
    ]
    noise = np.array([apodised(one).radiance for one in raw])
    noise /= shipped_noise(CRIS).standard_deviation(every(CRIS), CRIS)
    found = [np.mean(noise[:, lag:] * noise[:, : 2211 - lag]) for lag in range(4)]
    assert found == pytest.approx([*CRIS.noise_correlation, 0], abs=0.02)


def test_the_ends_of_two_bands_are_not_correlated():
    assert banded_correlation(np.array([712, 713, 714]), CRIS)[1, :2] == pytest.approx(
        [0.625, 0], abs=1e-3
    )


def test_channels_without_neighbours_are_lost_with_a_warning(spectrum):
    channel = every(PLAIN)[::2]
    found = apodised(Spectrum(spectrum.view, channel, 50.0 + 0 * channel, instrument=PLAIN))
    assert np.isnan(found.radiance).all()
    assert "both neighbours" in found.warnings[0]
    assert looks_apodised(PLAIN, channel, 50.0 + 0 * channel) is None


@pytest.mark.parametrize(("path", "kept"), [(0.0, 1.0), (0.2, 0.865), (0.64, 0.168), (1.2, 0.0)])
def test_a_ripple_is_passed_as_hammings_window_passes_it(path, kept):
    source = np.arange(1, 1001)
    channel, matrix = blending_matrix(CRIS, source)
    as_iasi_sees = np.cos(2 * np.pi * path * IASI.wavenumber(source)) * np.exp(-0.89 * path**2)
    expected = kept * np.cos(2 * np.pi * path * CRIS.wavenumber(channel))
    assert CRIS.wavenumber(channel[[0, -1]]).tolist() == [650, 889.375]
    assert matrix @ as_iasi_sees == pytest.approx(expected, abs=0.01)
