"""Real files against their manifest, and flights that came in several formats."""

import re
from datetime import UTC, date, datetime
from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest

from benchmarks.accuracy.manifest import differences, first_sounding
from sondeval import read_soundings
from sondeval.formats._support import bufr_reports
from sondeval.formats.known import Known
from sondeval.profiles.regrid import interpolate
from tests.shared_data import manifest
from tests.sondeval.made_soundings import zipped

ROWS = [row for row in manifest("sondes") if row["levels"]]
#: The manifest was decoded by other programs, so only rounding may part the two.
ROUNDING = {"launch_utc": 1, "latitude": 0.005, "longitude": 0.005}
ROUNDING |= {"t500_K": 0.02, "rh500_percent": 0.1}
GRUAN = [row["file"] for row in ROWS if row["file"].startswith("gruan/")]


def apart(one, other, quantity, lowest, highest):
    """The differences on levels that both span."""
    levels = np.geomspace(highest, lowest, 200)
    first, second = (interpolate(s.pressure, getattr(s, quantity), levels) for s in (one, other))
    assert np.isfinite(first - second).mean() > 0.9
    return np.abs(first - second)[np.isfinite(first - second)]


@pytest.fixture
def real(shared):
    return lambda name, *known: read_soundings(shared / "sondes" / name, *known)[0]


def test_the_manifest_is_there_to_be_met(shared):
    assert len(ROWS) > 70


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_the_first_sounding_meets_the_manifest(shared, row):
    sounding = first_sounding(shared / "sondes" / row["file"])
    for key, difference in differences(sounding, row).items():
        assert difference < ROUNDING[key], key
    assert row["launch_utc"] or sounding.launch_time is None or sounding.nominal_time
    assert row["latitude"] or sounding.latitude is None
    if row["top_hPa"]:
        assert sounding.pressure[0] == pytest.approx(float(row["top_hPa"]), abs=0.006)
    if count := re.match(r"(\d+) soundings", row["notes"]):
        assert len(read_soundings(shared / "sondes" / row["file"])) == int(count[1])
    assert (sounding.direction == "descent") == bool(re.search("DROPSONDE|DESCENT", row["notes"]))
    assert (sounding.ozone is not None) == bool(
        row["file"].startswith(("woudc", "shadoz", "nasa")) or "Has o3" in row["notes"]
    )


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("graw/W2_L1_1705UTC_06102020_ACE_profile.txt", "suspect: 1025.5 hPa at 978 m"),
        ("graw/W2_L1_1705UTC_06102020_ACE_profile.txt", "636 levels of descent"),
        ("meteolabor/C34.PAY_20170712T000000.csv", "Humidity was measured at the surface only"),
        ("meteomodem/SA2024081600_1.cor", "in radians"),
        ("shadoz/reunion_20141210_V05.dat", "track's latitude and longitude are swapped"),
        ("wyoming/BOI_2010120912.html", "Humidity ends early, at 606 hPa"),
        ("wyoming/BOI_2010120912.html", "2 levels below the ground"),
        ("mw41_xml/CALICO_20210310_005335", "519 levels of descent"),
        ("igra/USM00070026-data.txt.zip", "100 levels with no pressure"),
    ],
)
def test_the_manifests_traps_are_warned_of(real, name, warning):
    assert warning in " ".join(real(name).warnings)


@pytest.mark.parametrize("flight", ["CALICO_20210310_005335", "CALICO_20210310_173235"])
def test_calico_agrees_with_itself(shared, real, read_one, flight):
    folder, message = real(f"mw41_xml/{flight}"), real(f"bufr/{flight}_309052.bufr")
    parts = {path.name: path.read_bytes() for path in shared.glob(f"sondes/tac/{flight}*")}
    report = read_one(zipped(parts), Known(date=date(2021, 3, 10)))
    assert report.parts == "AB"
    for other in (message, report):
        assert abs((other.launch_time - folder.launch_time).total_seconds()) < 60
    assert apart(folder, message, "temperature", 1000, 310).max() < 0.1
    assert apart(folder, message, "relative_humidity", 1000, 310).max() < 1
    assert apart(folder, message, "eastward_wind", 1000, 310).max() < 0.5
    assert apart(folder, message, "track_longitude", 1000, 310).max() < 1e-3
    # At its own levels only the code parts them: steps of 0.2 K at whole hectopascals, and whole
    # kelvins of depression, where half a kelvin is up to 3 % RH.
    levels = report.pressure > 310
    for quantity, coding in (("temperature", 0.25), ("relative_humidity", 3)):
        flown = interpolate(folder.pressure, getattr(folder, quantity), report.pressure[levels])
        assert np.nanmax(np.abs(getattr(report, quantity)[levels] - flown)) < coding
    # Between them WMO lets straight lines miss the flight by 1 K and 15 %, before that coding.
    assert apart(folder, report, "temperature", 1000, 310).max() < 1 + 0.2
    assert apart(folder, report, "relative_humidity", 1000, 310).max() < 15


@pytest.mark.parametrize(
    ("name", "product"),
    [
        ("vaisala_text/RS41-MCH-PRE2018.PAY_20170712T000000.txt", "RS41-GDP_001_20170712"),
        ("vaisala_text/RS92.PAY_20171024T120000.txt", "RS92-GDP_002_20171024"),
        ("meteolabor/C50.PAY_20171024T120000.csv", "RS41-GDP_001_20171024"),
        ("meteolabor/C34.PAY_20170712T000000.csv", "RS92-GDP_002_20170712"),
    ],
)
def test_payerne_agrees_with_gruans_product(real, name, product):
    own, gruan = real(name), real(next(file for file in GRUAN if product in file))
    assert apart(own, gruan, "temperature", 950, 100).mean() < 0.3
    if name.startswith("vaisala"):  # the C34 has no humidity aloft, and the C50's is tested below
        assert apart(own, gruan, "relative_humidity", 950, 300).mean() < 3


def test_meteolabors_humidity_agrees_with_gruans_but_for_its_slower_sensor(real):
    """As read they are 4 % apart: after each moist or dry layer the C50 is late, most in the cold.

    So the RS41 on its balloon is given a lag, which fits this one flight: 5 s at 0 °C, and e times
    more for each 20 K colder.
    """
    own = real("meteolabor/C50.PAY_20171024T120000.csv")
    gruan = real(next(file for file in GRUAN if "RS41-GDP_001_20171024" in file))
    flown = gruan.select(np.argsort(gruan.elapsed))
    flown = flown.select(np.isfinite(flown.relative_humidity))
    lagged, lag = flown.relative_humidity, 5 * np.exp((273.15 - flown.temperature) / 20)
    for at, kept in enumerate(np.exp(-np.diff(flown.elapsed) / lag[1:]), start=1):
        lagged[at] += kept * (lagged[at - 1] - lagged[at])
    slow = SimpleNamespace(pressure=flown.pressure, relative_humidity=lagged)
    assert apart(own, slow, "relative_humidity", 950, 300).mean() < 3


@pytest.mark.parametrize("name", GRUAN)
def test_gruans_mixing_ratio_and_uncertainties_are_ours(shared, real, name):
    sounding = real(name)
    with netCDF4.Dataset(shared / "sondes" / name) as file:
        is_rs41, seconds = "wvmr_vol" in file.variables, file["time"][:]
        level = np.searchsorted(seconds - seconds[0], sounding.elapsed - 0.01)
        keys = ("wvmr_vol", "temp_uc_ucor", "rh_uc_ucor") if is_rs41 else ("WVMR", "u_rh")
        theirs = [file[key][:].filled(np.nan)[level] for key in keys]
    moist = sounding.relative_humidity > 1
    assert moist.sum() > 1000
    ratio = sounding.water_vapour * (1e6 if is_rs41 else 1) / theirs[0].clip(1e-30)
    assert np.abs(ratio[moist] - 1).max() < 1e-3
    if not is_rs41:
        assert np.allclose(sounding.relative_humidity_uncertainty, 100 * theirs[1], equal_nan=True)
        return
    # What is left of the whole is the uncorrelated part, which the reader never sees.
    for quantity, expanded in zip(("temperature", "relative_humidity"), theirs[1:], strict=True):
        whole = getattr(sounding, f"{quantity}_uncertainty")
        correlated = getattr(sounding, f"{quantity}_correlated_uncertainty")
        assert np.hypot(correlated, expanded / 2)[moist] == pytest.approx(whole[moist], rel=1e-3)


@pytest.mark.parametrize(
    "name", ["temp-gts2.bufr", "example_bufr309053.bfr", "example_bufr309056.bfr", "CALICO*5335*"]
)
def test_bufr_is_unpacked_as_eccodes_unpacks_it(shared, name):
    import eccodes

    (message,) = bufr_reports.messages(next(shared.glob(f"sondes/bufr/{name}")).read_bytes())
    handle = eccodes.codes_new_from_message(message)
    ours = bufr_reports.unpacked_directly(handle, message)
    for one, other in zip(ours, bufr_reports.unpacked_by_eccodes(handle, message), strict=True):
        assert one.descriptors.tolist() == other.descriptors.tolist()
        numeric = ~np.isin(one.descriptors, list(one.texts))
        assert np.allclose(one.values[numeric], other.values[numeric], 1e-12, 0, equal_nan=True)


def test_a_release_before_midnight_takes_the_date_it_is_given(real):
    sounding = real("meteomodem/SA2024081600_1.cor", Known(date=date(2024, 8, 15)))
    assert sounding.launch_time == datetime(2024, 8, 15, 22, 31, 44, tzinfo=UTC)
