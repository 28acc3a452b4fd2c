"""Files as users brought them, against their manifests."""

import numpy as np
import pytest

from benchmarks.accuracy.manifest import differences, first_sounding
from tests.shared_data import manifest
from tests.sondeval.formats.test_real_soundings import ROUNDING

MADE = {"t500_K": "253.15", "rh500_percent": "40", "latitude": "50", "longitude": "10"}


@pytest.mark.parametrize("row", manifest("field"), ids=lambda row: row["file"])
def test_a_real_file_meets_its_manifest(shared, row):
    sounding = first_sounding(shared / "field" / row["file"])
    for key, difference in differences(sounding, row).items():
        assert difference < ROUNDING[key], key
    assert row["latitude"] or sounding.latitude is None
    assert (sounding.direction == "descent") == ("DESCENT" in row["notes"])


@pytest.mark.parametrize("row", manifest("field/made"), ids=lambda row: row["file"])
def test_a_made_file_meets_its_manifest(shared, row):
    sounding, nominal = (
        first_sounding(shared / "field/made" / row["file"]),
        "nominal" in row["right result"],
    )
    expected = MADE | {"launch_utc": f"2024-03-05T{11 + nominal}:00:00Z"}
    for key, difference in differences(sounding, expected).items():
        assert difference < ROUNDING[key], key
    assert (len(sounding.pressure), sounding.nominal_time) == (25, nominal)
    if "no humidity above 300" in row["right result"]:
        assert (np.isnan(sounding.water_vapour) == (sounding.pressure < 300)).all()
