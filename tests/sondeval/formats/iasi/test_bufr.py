from datetime import UTC, datetime

import numpy as np
import pytest

from harness import made_products as made
from sondeval import InputError, View, read_file, read_spectra
from sondeval.collocation import near_any
from sondeval.formats._support import bufr, bufr_reports
from sondeval.formats.iasi._support import full_spectra
from tests.sondeval.made_files import bufr_message

RADIANCE = made.storable(made.blackbody([250, 260]))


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


def test_the_newer_full_sequence_flags_each_band_apart(saved):
    flags = {"#2#gqisFlagQual": [1, 0], "#3#gqisFlagQual": [0, 1]}
    spectra = read_spectra(saved(made.l1c_message(range(1, 8462), RADIANCE, **flags)))
    expected = RADIANCE.copy()
    expected[1, 5116:] = np.nan
    np.testing.assert_allclose(spectra.radiance, expected)
    assert spectra.views.degraded.tolist() == [True, False]
    view = spectra[1].view
    assert (view.satellite_zenith_angle, view.cloud_fraction, view.land_fraction) == (
        20.5,
        0.25,
        0.75,
    )
    assert spectra.platform == "Metop-C"


def test_616_real_channels_out_of_order(saved, real_spectra):
    channel = np.random.default_rng(0).choice(real_spectra.channel, 616, replace=False)
    spectra = read_spectra(saved(made.l1c_message(channel, real_spectra.radiance[:4])))
    assert (spectra.channel.tolist(), spectra.warnings) == (sorted(channel), ())
    np.testing.assert_array_equal(spectra.radiance, real_spectra.radiance[:4, spectra.channel - 1])


def test_messages_may_list_different_channels(saved):
    path = saved(made.l1c_message([7000, 100], RADIANCE) + made.l1c_message([100, 4000], RADIANCE))
    expected = np.tile(RADIANCE[:, [99, 3999, 6999]], (2, 1))
    expected[:2, 1] = expected[2:, 2] = np.nan
    np.testing.assert_allclose(read_spectra(path).radiance, expected)


def test_missing_scale_factors_are_never_guessed(saved):
    spectra = read_spectra(saved(made.l1c_message([100, 4000], RADIANCE, bands=[(1, 3340, 7)])))
    assert np.isnan(spectra.radiance).tolist() == [[False, True]] * 2
    assert "1 channel for want of a scale factor" in spectra.warnings[0]
    with pytest.raises(InputError, match="scale factors are missing"):
        read_spectra(saved(made.l1c_message([100, 4000], RADIANCE, bands=[])))


def test_whole_messages_survive_a_cut_and_damage(saved):
    message = bufr_message([44.0, 45.0])
    spectra = read_spectra(saved(message + message[:-4] + b"lost" + message + message[:50]))
    assert len(spectra) == 4
    assert "2 BUFR messages, first number 2: a BUFR message is damaged" in spectra.warnings[0]
    with pytest.raises(InputError, match="cut off"):
        read_spectra(saved(message[:-1]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: made.l2_message(**{"#1#satelliteInstruments": 570}), "instrument 570"),
        (lambda: made.l1c_message([5, 5], RADIANCE), "one channel twice"),
        (lambda: made.l1c_message([5], RADIANCE, **{"#1#month": 13}), "no footprint has a valid"),
        (lambda: made.l1c_message([5], RADIANCE) + bufr_message([45.0]), "Metop-B and Metop-C"),
        (lambda: bufr_message([45.0]).replace(b"\x81\x88", b"\x83\x7e"), "over 64 bits"),
        (lambda: made.l2_message().replace(b"\x43\3\7\4", b"\x43\3\x47\4"), "overruns"),
        (made.l2_message, "a spectrum is needed, but this is a retrieval"),
    ],
)
def test_refusals(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_spectra(saved(content()))


def assert_unpacked_as_by_eccodes(content):
    messages = list(bufr_reports.messages(content))
    assert messages
    for message in messages:
        ours, (theirs,) = full_spectra.unpack(message), bufr.decode(message)
        np.testing.assert_array_equal(ours.descriptors, theirs.descriptors)
        np.testing.assert_allclose(ours.values, theirs.values, rtol=1e-14)


def test_real_messages_unpack_as_eccodes_unpacks_them(shared):
    assert_unpacked_as_by_eccodes((shared / "iasi" / "ias1_240.bufr").read_bytes())


def test_the_newer_sequence_unpacks_as_eccodes_unpacks_it():
    import eccodes

    handle = eccodes.codes_new_from_message(made.bufr_message([340007], {}))
    keys = set(eccodes.codes_get_array(handle, "expandedAbbreviations"))
    eccodes.codes_release(handle)
    values = {f"#1#{key}": [1, np.nan, 0] for key in keys}
    values |= {"#1#heightOfStation": 820_000, "#1#second": 2.859, "#9#scaledRadiance": [-7, 0, 900]}
    assert_unpacked_as_by_eccodes(made.bufr_message([340007], values, count=3))


def test_level_2(saved):
    flags = {"#1#convergenceOfTheIterativeRetrieval": [5, 4], "#1#cloudinessSummary": [0, 3]}
    found = read_file(saved(made.l2_message(**flags) + bufr_message([45.0])))
    (good,), (rejected,) = found.profiles
    assert good.pressure.tolist() == [300, 850]
    assert good.temperature == pytest.approx([230, 280])
    assert good.water_vapour[1] == pytest.approx(0.006 / (0.622 + 0.006), rel=1e-4)
    assert (good.usable, rejected.usable) == (True, False)
    assert (found.views.cloud_fraction.tolist(), found.views[0].land_fraction) == ([0, 1], 0)
    assert "separate files" in found.warnings[0]


@pytest.mark.parametrize(
    ("convergence", "usable", "cloudiness", "cloud"),
    [(0, False, 0, 0), (1, False, 1, 0), (2, False, 2, 0.5), (3, False, 3, 1), (5, True, 2, 0.5)],
)
def test_level_2_follows_wmo_code_tables(saved, convergence, usable, cloudiness, cloud):
    flags = {
        "#1#convergenceOfTheIterativeRetrieval": convergence,
        "#1#cloudinessSummary": cloudiness,
        "#1#qualityIndicatorForAtmosphericTemperature": 1.2,
        "#1#qualityIndicatorForAtmosphericWaterVapour": 2.7,
    }
    found = read_file(saved(made.l2_message(**flags)))
    (profile,) = found[0]
    assert (profile.usable, found.views[0].cloud_fraction) == (usable, cloud)
    assert (profile.temperature_quality, profile.humidity_quality) == (1.2, 2.7)
