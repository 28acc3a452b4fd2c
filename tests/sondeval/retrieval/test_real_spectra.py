import numpy as np
import pytest

from benchmarks.accuracy.real_retrievals import difference, musica_case
from sondeval import read_soundings, read_spectra, retrieve, surface_emissivity


@pytest.mark.parametrize("name", ["iasi_20200321_a", "iasi_20200321_b"])
def test_the_south_pacific_comes_out_near_ecmwfs_profile(shared, name):
    stem = shared / "references" / name
    profile = retrieve(read_spectra(stem.with_suffix(".spectrum.csv"))[0]).profile
    (ecmwf,) = read_soundings(stem.with_suffix(".profile.csv"))
    kelvin, percent = difference(profile, ecmwf, np.arange(200.0, 701, 50))
    assert np.sqrt(np.mean(kelvin**2)) < 2
    assert np.sqrt(np.mean(percent**2)) < 50
    assert profile.humidity_dofs > 3
    assert not profile.simulated


def test_antarctica_converges_on_a_cold_ground(shared):
    spectra = read_spectra(shared / "iasi" / "ias1_240.bufr", lambda views: views.index % 30 == 5)
    for spectrum in (spectra[row] for row in range(4)):
        snow = surface_emissivity("snow", spectrum.view.satellite_zenith_angle)
        result = retrieve(spectrum, emissivity=snow, surface_pressure=620)
        assert result.converged, result.reason
        assert 205 < result.profile.skin_temperature < 245


def test_musicas_spectrum_gives_musicas_humidity_within_our_error(shared):
    spectrum, prior, theirs = musica_case(shared / "iasi" / "MOTIV-single-event.nc")
    ours = retrieve(spectrum, prior, setup="musica").profile
    troposphere = ours.pressure[(ours.pressure > 300) & (ours.pressure < 900)]
    percent = difference(ours, theirs, troposphere)[1]
    error = 100 * np.interp(troposphere, ours.pressure, ours.water_vapour_error)
    assert (abs(percent) < 2 * error).all()
    assert ours.skin_temperature == pytest.approx(theirs.skin_temperature, abs=1.5)
