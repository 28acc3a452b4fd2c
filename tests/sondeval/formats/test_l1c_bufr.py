from datetime import UTC, datetime

import numpy as np
import pytest

from sondeval import InputError, View, read_spectra
from sondeval.methods.collocation import near_any
from sondeval.spectra.planck import brightness_temperature
from tests.shared_data import manifest
from tests.sondeval.made_files import bufr_message


def test_each_channel_takes_the_scale_of_its_band(saved):
    spectra = read_spectra(saved(b"IEQX01 EUMP\r\r\n" + bufr_message([44.0, 45.0])))
    assert (spectra.platform, spectra.channel.tolist()) == ("Metop-B", [1021, 4000])
    time = datetime(2020, 7, 1, 12, 10, 30, tzinfo=UTC)
    assert spectra[1].view == View(time, pytest.approx(45), pytest.approx(7), 20.5)
    assert spectra.radiance == pytest.approx(np.array([[90, 1.2], [90.01, 1.2]]))


def test_kept_footprints_keep_their_numbers_and_flags(saved):
    path = saved(bufr_message([10.0, 45.1]) + bufr_message([45.0, 60.0], quality=1))
    spectra = read_spectra(path, near_any([(45, 7, 50)]))
    assert (spectra.footprints_in_file, spectra.views.index.tolist()) == (4, [1, 2])
    assert spectra.views.degraded.tolist() == [False, True]


@pytest.mark.parametrize("name", ["ias1_240.bufr", "iasi_241.bufr"])
def test_real_files_meet_the_manifest(shared, name):
    (row,) = (row for row in manifest("iasi") if row["file"] == name)
    spectra = read_spectra(shared / "iasi" / name)
    first = spectra[0]
    assert len(spectra) == int(row["footprints"])
    assert len(spectra.channel) + spectra.unreadable_channels == int(row["channels"])
    assert first.view.time == datetime.fromisoformat(row["first_time_utc"])
    assert (first.view.latitude, first.view.longitude, first.view.satellite_zenith_angle) == (
        pytest.approx(
            [float(row[f"first_{key}"]) for key in ("latitude", "longitude", "zenith_deg")]
        )
    )
    kelvin = brightness_temperature(first.wavenumber, spectra.radiance)
    window = kelvin[0, np.argmin(abs(first.wavenumber - 900))]
    assert window == pytest.approx(float(row["first_bt900_K"]), abs=0.006)
    # A wrong scale, or a pair out of step, would give a temperature that the Earth has not.
    typical = np.nanmedian(kelvin[:, first.wavenumber < 2000], axis=0)
    assert 190 < typical.min() < typical.max() < 300


def test_pairs_out_of_step_are_dropped_with_a_warning(shared):
    spectra = read_spectra(shared / "iasi" / "iasi_241.bufr")
    assert len(spectra.channel) == 300
    assert "last 66 channels" in spectra[0].warnings[0]


@pytest.mark.parametrize("name", ["iasi/itwt_233.bufr", "sondes/bufr/temp_small.bufr"])
def test_other_bufr_products_are_refused(shared, name):
    with pytest.raises(InputError, match="BUFR"):
        read_spectra(shared / name)
