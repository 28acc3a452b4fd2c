"""Every real file, against what its manifest says."""

import json
from datetime import datetime

import netCDF4
import numpy as np
import pytest

from sondeval import InputError, read_file, read_spectra
from sondeval.cli.main import main
from sondeval.spectra.planck import brightness_temperature
from tests.shared_data import manifest

PRODUCTS = [row for row in manifest("iasi") if row["footprints"] and row["file"] != "ifco_208.bufr"]


@pytest.mark.parametrize("row", PRODUCTS, ids=lambda row: row["file"])
def test_a_real_product_reads_as_the_manifest_says(shared, row, capsys):
    assert main(["inspect", str(shared / "iasi" / row["file"]), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["kind"] == ("spectra" if row["first_bt900_K"] else "retrievals")
    assert found["footprints"] == int(row["footprints"])
    assert found["channels"] == (int(row["channels"]) if row["channels"] else None)
    time = datetime.fromisoformat(found["first"]["time"])
    assert time == datetime.fromisoformat(row["first_time_utc"])
    columns = {
        "latitude": "first_latitude",
        "longitude": "first_longitude",
        "satellite_zenith_angle": "first_zenith_deg",
        "brightness_temperature_900_k": "first_bt900_K",
    }
    for key, column in columns.items():
        last_digit = 10 ** -len(row[column].partition(".")[2])
        expected = pytest.approx(float(row[column]), abs=last_digit) if row[column] else None
        assert found["first"][key] == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ifco_208.bufr", "neither IASI spectra nor its temperature and humidity profiles"),
        ("IASI_EV1_xx_Mxx.h5", "this is an eigenvector file"),
    ],
)
def test_what_has_neither_spectra_nor_profiles_is_refused(shared, name, cause):
    with pytest.raises(InputError, match=cause):
        read_file(shared / "iasi" / name)


@pytest.mark.parametrize("name", ["ias1_240.bufr", "iasi_241.bufr"])
def test_every_channel_has_an_earthly_temperature(shared, name):
    """A wrong scale, or a number out of step with its radiance, would not."""
    spectra = read_spectra(shared / "iasi" / name)
    wavenumber = spectra[0].wavenumber
    kelvin = brightness_temperature(wavenumber, spectra.radiance)[:, wavenumber < 2000]
    typical = np.nanmedian(kelvin, axis=0)
    assert 190 < typical.min() < typical.max() < 300
    assert not spectra.views.degraded.any()


def test_pairs_out_of_step_are_dropped_with_a_warning(shared):
    spectra = read_spectra(shared / "iasi" / "iasi_241.bufr")
    assert len(spectra.channel) == 300
    assert "last 66 channels" in spectra[0].warnings[0]


def test_the_rtp_file_gives_the_spectra_of_the_reference_tables(shared):
    spectra = read_spectra(shared / "iasi" / "iasi_ecmwf_sarta_20200321.rtp")
    tables = [read_spectra(path)[0] for path in (shared / "references").glob("*spectrum*.csv")]
    assert len(tables) == 2
    for table in tables:
        row = np.argmin(abs(spectra.views.longitude - table.view.longitude))
        assert spectra.radiance[row, table.channel - 1] == pytest.approx(table.radiance, rel=1e-4)


def test_the_real_level_2_profiles(shared):
    found = read_file(shared / "iasi" / "itwt_233.bufr")
    profiles = [profile for some in found.profiles for profile in some]
    assert (len(profiles), found[0]) == (62, ())
    for profile in profiles:
        assert profile.pressure[0] == 0.005
        assert 550 < profile.pressure[-1] < 850  # the Antarctic plateau
        assert 190 < np.nanmin(profile.temperature) < np.nanmax(profile.temperature) < 300
        assert np.isnan(profile.water_vapour).any()  # stored as 0
        assert 5e-5 < np.nanmax(profile.water_vapour) < 2e-3


@pytest.mark.parametrize("name", [row["file"] for row in PRODUCTS if "single-event" in row["file"]])
def test_musicas_kernel_has_a_response_of_one_in_the_troposphere(shared, name):
    ((profile,),) = read_file(shared / "iasi" / name).profiles
    kernel, lowest = profile.water_vapour_kernel, np.s_[-15:]
    assert len(profile.pressure) == 28
    assert abs(kernel.sum(axis=1)[lowest] - 1).max() < 0.2
    assert abs(kernel.sum(axis=0)[lowest] - 1).max() > 0.2  # so the axes cannot be swapped
    assert 3.8 < profile.humidity_dofs < 5.6  # Borger et al. (2018)
    assert 1e-3 < profile.water_vapour[-1] < 3e-2
    assert 1e-3 < profile.water_vapour_prior[-1] < 3e-2


def test_musicas_compressed_kernel_is_the_full_one(shared):
    full, compressed = (
        read_file(shared / "iasi" / f"MOTIV-single-event{suffix}.nc")[0][0]
        for suffix in ("", "-compressed")
    )
    assert compressed.water_vapour_kernel == pytest.approx(full.water_vapour_kernel, abs=4e-4)
    assert compressed.temperature_kernel == pytest.approx(full.temperature_kernel, abs=2e-3)
    assert abs(compressed.temperature_kernel.T - full.temperature_kernel).max() > 2e-2
    assert compressed.water_vapour_error == pytest.approx(full.water_vapour_error, abs=5e-3)
    with netCDF4.Dataset(shared / "iasi" / "MOTIV-single-event.nc") as file:
        assert full.temperature[::-1] == pytest.approx(file["state_Tatm"][0, :28].data)


def test_the_cross_kernel_has_the_retrieved_level_first(shared):
    """It is G K_T and water's kernel is G K_q, so their columns span the same space."""
    whole, compressed = (
        read_file(shared / "iasi" / f"MOTIV-single-event{form}.nc")[0][0]
        for form in ("", "-compressed")
    )
    leading = np.linalg.svd(whole.water_vapour_kernel)[0][:, :8]

    def outside(matrix):
        return np.linalg.norm(matrix - leading @ leading.T @ matrix) / np.linalg.norm(matrix)

    assert outside(whole.cross_kernel) < 0.1 * outside(whole.cross_kernel.T)
    np.testing.assert_allclose(compressed.cross_kernel, whole.cross_kernel, atol=1e-3)
