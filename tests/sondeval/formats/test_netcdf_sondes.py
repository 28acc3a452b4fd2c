from datetime import UTC, datetime

import numpy as np
import pytest

from sondeval import read_soundings
from sondeval.profiles.regrid import interpolate
from tests.shared_data import manifest
from tests.sondeval.made_files import arm_file, gruan_file

ROWS = [row for row in manifest("sondes") if row["file"].startswith(("gruan/", "arm/"))]


def test_gruan(tmp_path):
    (sounding,) = read_soundings(gruan_file(tmp_path / "flight"))
    assert sounding.launch_time == datetime(2020, 7, 1, 10, 45, 10, tzinfo=UTC)
    assert (sounding.latitude, sounding.longitude) == (-45.04, 169.68)
    assert sounding.relative_humidity == pytest.approx([2, 40, 80])
    assert sounding.temperature_uncertainty == pytest.approx([0.3, 0.2, 0.1])


def test_arm(tmp_path):
    (sounding,) = read_soundings(arm_file(tmp_path / "flight"))
    assert sounding.launch_time == datetime(2020, 7, 1, 0, 1, tzinfo=UTC)
    assert (sounding.station, sounding.latitude) == ("Simulated", -12.4)
    assert sounding.temperature == pytest.approx([182.15, 269.15, np.nan, 301.15], nan_ok=True)


def test_the_manifest_lists_every_real_flight(shared):
    found = [*shared.glob("sondes/gruan/*"), *shared.glob("sondes/arm/*")]
    assert len(found) == len(ROWS) > 0


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_real_flights_meet_the_manifest(shared, row):
    (sounding,) = read_soundings(shared / "sondes" / row["file"])
    late = sounding.launch_time - datetime.fromisoformat(row["launch_utc"])
    assert abs(late.total_seconds()) < 0.002
    assert sounding.latitude == pytest.approx(float(row["latitude"]), abs=1e-4)
    assert sounding.longitude == pytest.approx(float(row["longitude"]), abs=1e-4)
    assert len(sounding.pressure) == int(row["levels"])
    assert sounding.pressure[0] == pytest.approx(float(row["top_hPa"]), abs=0.006)
    for values, key, tolerance in (
        (sounding.temperature, "t500_K", 0.02),
        (sounding.relative_humidity, "rh500_percent", 0.1),
    ):
        found = interpolate(sounding.pressure, values, np.array([500.0]))[0]
        assert found == pytest.approx(float(row[key] or "nan"), abs=tolerance, nan_ok=True)
    if "BROKEN" in row["notes"] or "SHORT" in row["notes"]:
        assert sounding.warnings
