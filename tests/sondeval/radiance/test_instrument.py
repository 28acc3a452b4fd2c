import netCDF4
import numpy as np
import pytest

from sondeval import InputError, Noise
from sondeval.radiance.instrument import line_shape, shipped_noise
from sondeval.radiance.spectroscopy.grid import Grid
from sondeval.spectra.channels import channel_wavenumber, channels_between
from sondeval.spectra.instruments import IASI

TABLE = "wavenumber [cm-1],noise [mW m-2 sr-1 cm]\n645.0,0.4\n645.5,0.2\n"


def test_the_line_shape_is_nearly_a_unit_gaussian_half_a_wavenumber_wide():
    offset = np.arange(-16, 16, 0.01)
    response = line_shape(offset)
    gaussian = np.exp(-4 * np.log(2) * (offset / 0.5) ** 2) * np.sqrt(4 * np.log(2) / np.pi) / 0.5
    assert response.sum() * 0.01 == pytest.approx(1, abs=1e-4)
    assert response == pytest.approx(gaussian, abs=0.01 * gaussian.max())


@pytest.mark.parametrize(("path_cm", "passed"), [(0.0, True), (1.0, True), (2.3, False)])
def test_a_ripple_is_damped_by_the_apodisation_and_lost_beyond_2_cm(path_cm, passed):
    channel = channels_between(900, 905)
    grid = Grid.around(channel, 0.002)
    seen = grid.convolve(np.cos(2 * np.pi * path_cm * grid.wavenumber), channel)
    damping = passed * np.exp(-((np.pi * 0.5 * path_cm) ** 2) / (4 * np.log(2)))
    ripple = np.cos(2 * np.pi * path_cm * channel_wavenumber(channel))
    assert seen == pytest.approx(damping * ripple, abs=1e-4)


def test_the_noise_correlation_is_that_of_the_line_shape():
    response = line_shape(np.arange(-16, 16, 0.05))
    overlap = np.array([response @ np.roll(response, 5 * lag) for lag in range(6)])
    assert overlap / overlap[0] == pytest.approx(IASI.noise_correlation, abs=5e-4)


def test_samples_have_the_size_and_correlation_of_iasis_noise():
    channel, noise, random = np.arange(1, 8462), shipped_noise(), np.random.default_rng(0)
    white = np.array([noise.sample(channel, random) for _ in range(10)])
    white /= noise.standard_deviation(channel)
    found = [np.mean(white * np.roll(white, lag, axis=1)) for lag in range(4)]
    assert found == pytest.approx([1, 0.71, 0.25, 0.04], abs=0.02)


@pytest.mark.parametrize("band", [1, 2, 3])
def test_the_shipped_curve_follows_eumetsats_noise(shared, band):
    with netCDF4.Dataset(shared / "iasi" / f"IASI_EV{band}_xx_Mxx.h5") as file:
        theirs = 1e5 * np.array(file["Nedr"][:])
        ours = shipped_noise().standard_deviation(file.FirstChannel + np.arange(len(theirs)))
    assert np.median(abs(ours / theirs - 1)) < 0.03


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace(",", ";").replace(".", ",").encode("utf-16"),
        "wavenumber [m-1],noise [W m-2 sr-1 m]\n64500,4e-6\n64550,2e-6\n",
    ],
)
def test_a_users_noise_is_read_with_its_units(saved, content):
    sigma = Noise.load(saved(content)).standard_deviation(np.array([1, 2, 3, 900]))
    assert sigma == pytest.approx([0.4, 0.3, 0.2, 0.2])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no header"),
        (TABLE.replace("645.5", "645"), "line 3: wavenumbers must"),
        (TABLE.replace("0.2", "2e-6"), "line 3: the noise must be"),
        (TABLE.replace("0.2", ""), "line 3: the noise must be"),
        (TABLE.replace("mW m-2 sr-1 cm", "K"), "'K' is not a unit of radiance"),
    ],
)
def test_an_impossible_noise_is_refused(saved, content, cause):
    with pytest.raises(InputError, match=f"input.*{cause}"):
        Noise.load(saved(content))
