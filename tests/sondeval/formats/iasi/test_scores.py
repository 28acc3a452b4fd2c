import json
import shutil

import netCDF4
import numpy as np
import pytest

from harness import made_products as made
from sondeval import InputError, read_spectra
from sondeval.cli.main import main

SPECTRA = made.blackbody([240, 260, 280, 280.5])
RADIANCE = np.tile(SPECTRA, (30, 1))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SONDEVAL_EIGENVECTORS", str(tmp_path / "vectors"))
    return made.eigenvector_folder(tmp_path / "vectors", SPECTRA)


def test_real_spectra_are_rebuilt_to_within_their_noise(shared, real_spectra, path, monkeypatch):
    folder = path.with_name("vectors")
    folder.mkdir()
    for source in (shared / "iasi").glob("IASI_EV*"):
        shutil.copy(source, folder)
    monkeypatch.setenv("SONDEVAL_EIGENVECTORS", str(folder))
    made.scores_file(path, made.scan(), made.compress(real_spectra.radiance, folder))
    residual = (read_spectra(path).radiance - real_spectra.radiance)[:15]
    for band, expected in enumerate([1.00, 0.95, 0.92]):  # from the manifest
        first, count = made.SPECTRAL_BANDS[band]
        with netCDF4.Dataset(folder / f"IASI_EV{band + 1}_xx_Mxx.h5") as file:
            in_noise = residual[:, first - 1 :][:, :count] / (1e5 * file["Nedr"][:].data)
        assert np.sqrt(np.mean(in_noise**2)) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("operator", [False, True])
def test_native_scores(path, monkeypatch, operator):
    folder = made.eigenvector_folder(path.with_name("vectors"), SPECTRA, operator)
    monkeypatch.setenv("SONDEVAL_EIGENVECTORS", str(folder))
    scores, where = made.compress(RADIANCE, folder), made.scan(2)
    assert abs(scores[0]).max() > 32767  # so that all three widths are used
    scores[1][7, 0] = np.nan
    spectra = read_spectra(made.scores_file(path, where, scores), lambda views: views.index >= 120)
    expected = RADIANCE.copy()
    expected[7, 1997:5116] = np.nan
    np.testing.assert_allclose(spectra.radiance, expected, atol=1e-3)
    assert spectra.views.latitude == pytest.approx(where.latitude[1], abs=1e-6)
    assert (spectra.rebuilt, spectra[0].view.land_fraction) == (True, 1)
    assert "simulated-1998" in spectra[0].warnings[0]


def test_the_eigenvectors_must_be_named_by_variable_or_flag(folder, path, monkeypatch, capsys):
    made.scores_file(path, made.scan(), made.compress(RADIANCE, folder))
    monkeypatch.delenv("SONDEVAL_EIGENVECTORS")
    assert main(["inspect", str(path), "--json", "--eigenvectors", str(folder)]) == 0
    first = json.loads(capsys.readouterr().out)["first"]
    assert first["brightness_temperature_900_k"] == pytest.approx(240, abs=0.01)
    with pytest.raises(InputError, match="SONDEVAL_EIGENVECTORS"):
        read_spectra(path)


def test_a_band_needs_exactly_one_file(folder, path):
    made.scores_file(path, made.scan(), made.compress(RADIANCE, folder))
    shutil.copy(folder / "simulated-5117", folder / "another-release")
    with pytest.raises(InputError, match="5117 to 8461, and holds 2"):
        read_spectra(path)
    (folder / "simulated-1").unlink()
    with pytest.raises(InputError, match="1 to 1997, and holds 0"):
        read_spectra(path)


def test_scores_in_bufr(folder, saved, monkeypatch):
    channel = [100, 1021, 3000]
    path = saved(made.l1c_message(channel, SPECTRA, made.compress(SPECTRA, folder)))
    np.testing.assert_allclose(read_spectra(path).radiance, SPECTRA, atol=1e-3)

    other = made.eigenvector_folder(folder.with_name("other"), SPECTRA[::-1])
    monkeypatch.setenv("SONDEVAL_EIGENVECTORS", str(other))
    with pytest.raises(InputError, match="made with other eigenvectors"):
        read_spectra(path)

    monkeypatch.delenv("SONDEVAL_EIGENVECTORS")
    measured = read_spectra(path)
    assert (measured.channel.tolist(), measured.rebuilt) == (channel, False)
    assert "scores were not used" in measured.warnings[0]
