import csv
from datetime import UTC, datetime

import numpy as np
import pytest

from harness import made_products as made
from sondeval import InputError, read_spectra
from sondeval.collocation import near_any

RADIANCE = made.storable(made.blackbody(230 + 0.25 * np.arange(120)))


def lines(count=1, version=11, radiance=RADIANCE, **fields):
    return list(made.l1c_lines(made.scan(count), radiance, version, **fields))


@pytest.mark.parametrize(
    ("table", "layout"),
    [("xxx_1C_V11", made.L1C_11), ("SND_02_V11", made.L2_11), ("SND_02_V10", made.L2_10)],
)
def test_the_made_files_follow_eumetsats_tables(shared, table, layout):
    text = (shared / "iasi" / "formats" / f"IASI_{table}.csv").read_text("latin-1")
    rows = {row["FIELD"].strip(): row for row in csv.DictReader(text.splitlines())}
    for name, (offset, dtype, power) in layout.items():
        row = rows[name]
        assert (int(row["OFFSET"]), int(row["TYPE SIZE"])) == (offset, np.dtype(dtype).itemsize)
        assert (int(row["SF"]) if row["SF"].isdigit() else 0) == power
        assert row["TYPE"].startswith("integer") == (np.dtype(dtype).kind == "i")


@pytest.mark.parametrize("version", [10, 11])
def test_both_formats(path, version):
    where = made.scan(2)
    spectra = read_spectra(made.l1c_file(path, lines(2, version), version))
    assert (spectra.platform, spectra.version, spectra.simulated) == ("Metop-B", "8.2", True)
    assert (spectra.processed, spectra.warnings) == (datetime(2020, 7, 1, 14, tzinfo=UTC), ())
    assert (spectra.views.time == where.times).all()
    assert spectra.views.latitude == pytest.approx(where.latitude.ravel(), abs=1e-6)
    assert spectra.views.longitude == pytest.approx(where.longitude.ravel(), abs=1e-6)
    assert spectra.views.satellite_zenith_angle == pytest.approx(
        abs(where.zenith.ravel()), abs=1e-6
    )
    view = spectra[0].view
    fractions = (1, 0) if version == 11 else (None, None)
    assert (view.solar_zenith_angle, view.land_fraction, view.cloud_fraction) == (49.5, *fractions)
    np.testing.assert_allclose(spectra.radiance[120:], RADIANCE)


def test_the_real_spectra_come_back_exactly(path, real_spectra):
    assert (real_spectra.radiance < 0).any()
    spectra = read_spectra(made.l1c_file(path, lines(radiance=real_spectra.radiance)))
    np.testing.assert_array_equal(spectra.radiance, real_spectra.radiance)


def test_only_what_is_near_is_kept_and_gaps_are_stepped_over(path):
    first, middle, last = lines(3)
    made.l1c_file(path, [made.DUMMY, first, made.DUMMY, middle, last])
    spectra = read_spectra(path, near_any([(45, 7, 20)]))
    assert (spectra.footprints_in_file, spectra.views.index.tolist()) == (360, [180, 181])
    np.testing.assert_allclose(spectra.radiance, RADIANCE[60:62])


def test_flags(path):
    quality = np.zeros((120, 3))
    quality[[1, 2, 3], [0, 1, 2]] = 1
    radiance = RADIANCE.copy()
    radiance[5] = 0
    records = lines(GQisFlagQual=quality, radiance=radiance)
    records += lines(DEGRADED_INST_MDR=1) + lines(DEGRADED_PROC_MDR=1)
    spectra = read_spectra(made.l1c_file(path, records))
    assert np.flatnonzero(spectra.views.degraded).tolist() == [1, 2, 5, *range(120, 360)]
    assert np.flatnonzero(np.isnan(spectra.radiance[3])).tolist() == list(range(5116, 8461))
    assert spectra.warnings == ("Flagged 1 footprint with no possible spectrum.",)


def test_a_footprint_with_no_place_is_skipped(path):
    where = made.scan()
    where.latitude[0, 0], where.longitude[0, 1], where.zenith[0, 2] = np.nan, 400, 95
    spectra = read_spectra(made.l1c_file(path, made.l1c_lines(where, RADIANCE)))
    assert spectra.views.index.tolist() == list(range(3, 120))
    assert "Skipped 3 footprints" in spectra.warnings[0]


def test_the_first_sample_says_where_the_channels_lie(path):
    records = lines(IDefNsfirst1b=2582) + lines(IDefSpectDWn1b=np.array((0, 50), "i1,>i4"))
    spectra = read_spectra(made.l1c_file(path, records))
    assert np.isnan(spectra.radiance[0, 0])
    assert spectra.radiance[0, 1:3000] == pytest.approx(RADIANCE[0, :2999])
    assert spectra.views.degraded.tolist() == [False] * 120 + [True] * 120


@pytest.mark.parametrize("lost", [1, 2_000_000, 2_728_900, 2_728_908])
def test_a_cut_off_file_yields_its_whole_records(path, lost):
    path.write_bytes(made.l1c_file(path, lines(2)).read_bytes()[:-lost])
    spectra = read_spectra(path)
    assert len(spectra) == 120
    assert "cut off" in spectra.warnings[0]


def test_damaged_records_are_named(path):
    records = [*lines(), *lines(version=10), bytes(100), *lines()]
    spectra = read_spectra(made.l1c_file(path, records))
    assert len(spectra) == 120
    assert "damaged at byte" in spectra.warnings[0]
    assert spectra.warnings[1] == "Skipped 1 scan line of the wrong size."


def test_a_band_with_no_scale_is_left_out(path):
    spectra = read_spectra(
        made.l1c_file(path, lines(), scales=made.scale_record(made.SCALE_BANDS[:4]))
    )
    assert np.isnan(spectra.radiance).all(axis=0).tolist() == [False] * 8140 + [True] * 321
    assert "321 channels" in spectra.warnings[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"scales": b""}, "scale factors is missing"),
        ({"scales": made.scale_record([(1, 8461, 0)])}, "scale factors of the radiances"),
        ({"version": 12}, "format version 12"),
        ({"version": 10}, "2,728,908 bytes do not fit"),
        ({"INSTRUMENT_ID": "AMSA", "PROCESSING_LEVEL": "1B"}, "AMSA_xxx_1B holds neither"),
        ({"lines": [made.DUMMY]}, "no scan line with data"),
    ],
)
def test_refusals(path, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_spectra(made.l1c_file(path, **{"lines": lines()} | changes))


def test_more_than_fits_in_memory_is_refused_before_it_is_read(path, monkeypatch):
    monkeypatch.setattr("sondeval.formats.iasi._support.footprints._KEPT_BYTES", 10**6)
    made.l1c_file(path, lines())
    with pytest.raises(InputError, match="kept footprints is over the limit"):
        read_spectra(path)
    assert len(read_spectra(path, near_any([(45, 7, 20)]))) == 2
