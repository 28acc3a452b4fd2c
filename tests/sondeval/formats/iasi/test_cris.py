from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest

from sondeval import CRIS, InputError, read_soundings, read_spectra
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.spectra.apodisation import apodised
from sondeval.spectra.instruments import cris
from sondeval.spectra.planck import brightness_temperature, planck

HEAD = "# time: 2020-01-01T00:00Z\n# latitude: 1\n# longitude: 2\n# satellite_zenith_angle: 3\n"


def table(path, keys, wavenumbers):
    rows = "".join(f"{one},260\n" for one in wavenumbers)
    lines = "".join(f"# {key}\n" for key in keys)
    path.write_text(f"{HEAD}{lines}wavenumber [cm-1],brightness_temperature [K]\n{rows}")
    return path


def at_900(spectrum):
    return brightness_temperature(spectrum.wavenumber, spectrum.radiance)[
        spectrum.wavenumber == 900
    ]


def test_the_resolution_is_told_from_the_wavenumbers_unless_stated(path):
    keys = ["instrument: CrIS", "apodisation: Hamming"]
    assert read_spectra(table(path, keys, [1210.625, 650])).instrument == CRIS
    guessed = read_spectra(table(path, keys, [650, 1211.25]))
    assert (guessed.instrument, guessed.channel.tolist()) == (cris("normal"), [1, 715])
    assert "resolution: full" in guessed.warnings[0]
    stated = read_spectra(table(path, [*keys, "resolution: full"], [650, 1211.25]))
    assert (stated.instrument, stated.channel.tolist(), stated.warnings) == (CRIS, [1, 716], ())


@pytest.mark.parametrize(
    ("keys", "wavenumber", "message"),
    [
        ([], 650.625, "needs the line '# instrument: CrIS'"),
        (["instrument: CrIS"], 650, "does not say whether"),
        (["instrument: CrIS", "apodisation: blackman"], 650, "must be none or hamming"),
        (["instrument: CrIS", "apodisation: none"], 1150, "1150 is not a channel of CrIS"),
    ],
)
def test_an_unclear_table_is_refused(path, keys, wavenumber, message):
    with pytest.raises(InputError, match=message):
        read_spectra(table(path, keys, [wavenumber]))


def test_real_bufr(shared):
    spectra = read_spectra(shared / "cris/crit_202.bufr")
    assert (len(spectra), spectra.platform, spectra.warnings) == (15, "Suomi-NPP", ())
    assert spectra.instrument == cris("normal")
    assert spectra[0].view.time == datetime(2012, 11, 2, 0, 0, 27, 584000, UTC)
    assert not spectra.views.degraded.any()
    assert at_900(spectra[0]) == pytest.approx(257.85, abs=0.01)


def test_real_rtp_as_a_spectrum_and_as_a_sounding(shared):
    spectrum = read_spectra(shared / "cris/test_day.rtp")[0]
    assert spectrum.instrument == cris(apodised=False)
    assert spectrum.view.cloud_fraction is None
    assert at_900(spectrum) == pytest.approx(291.44, abs=0.01)
    (ours,) = read_soundings(shared / "cris/test_day.rtp")
    (theirs,) = read_soundings(shared / "cris/cris_20130828_day.profile.csv")
    assert ours.is_model
    for name in ("pressure", "temperature", "water_vapour", "ozone"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-4)


def test_apodisation_is_written_and_is_told_from_the_shape(shared, path):
    write_spectrum_table(apodised(read_spectra(shared / "cris/test_day.rtp")[0]), path)
    text = path.read_text()
    assert (read_spectra(path).instrument, read_spectra(path).warnings) == (CRIS, ())
    path.write_text(text.replace("# apodisation: hamming\n", ""))
    assert read_spectra(path).instrument == CRIS
    path.write_text(text.replace("hamming", "none"))
    assert "but look Hamming-apodised" in read_spectra(path).warnings[0]


def test_a_made_up_level_1b_file(path):
    shape, axes = (1, 2, 9), ("atrack", "xtrack", "fov")
    with netCDF4.Dataset(path, "w") as file:
        file.product_name_platform = "J1"

        def add(name, dimensions, values):
            for axis, size in zip(dimensions, np.shape(values), strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, size)
            file.createVariable(name, "f8", dimensions)[:] = values

        # 2020 began 9,861 days and 10 leap seconds after 1993 did.
        add("obs_time_tai93", axes[:2], [[9861 * 86400 + 10, 9861 * 86400 + 11]])
        for name in ("lat", "lon", "sat_zen"):
            add(name, axes, np.arange(18.0).reshape(shape))
        for flagged, (band, first, count) in enumerate(
            [("lw", 648.75, 717), ("mw", 1208.75, 869), ("sw", 2153.75, 637)], start=9
        ):
            wavenumber = first + 0.625 * np.arange(count)
            add(f"wnum_{band}", [f"wnum_{band}"], wavenumber)
            kelvin = 250 + np.arange(18.0).reshape(*shape, 1)
            add(f"rad_{band}", [*axes, f"wnum_{band}"], planck(wavenumber, kelvin))
            file[f"rad_{band}"].units = "mW/(m2 sr cm-1)"
            add(f"rad_{band}_qc", axes, 1 + (np.arange(18) == flagged).reshape(shape))
    spectra = read_spectra(path, lambda views: views.latitude >= 8)
    assert (spectra.platform, spectra.instrument) == ("NOAA-20", cris(apodised=False))
    assert spectra[0].view.time == datetime(2020, 1, 1, tzinfo=UTC)
    assert spectra[1].view.time.second == 1
    assert spectra.views.degraded[:4].tolist() == [False, True, True, False]
    assert np.isnan(spectra.radiance[3]).sum() == 637
    assert at_900(spectra[0]) == pytest.approx(258)
    assert apodised(spectra[0]).channel.tolist() == list(range(1, 2212))
