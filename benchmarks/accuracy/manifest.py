"""The largest differences between real soundings, as read, and their manifest's values."""

import argparse
import csv
import sys
from datetime import datetime
from pathlib import Path

import numpy as np

from sondeval import ModelField, Sounding, Soundings, read_file
from sondeval.profiles.regrid import interpolate

#: By the manifest's columns. The launch time is in seconds.
_ALLOWED = {"launch_utc": 120, "latitude": 0.1, "longitude": 0.1, "t500_K": 0.3, "rh500_percent": 3}


def rows(folder: Path) -> list[dict[str, str]]:
    """Those that describe a sounding."""
    with (folder / "MANIFEST.tsv").open(encoding="utf-8", newline="") as stream:
        table = csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row for row in table if row["levels"]]


def first_sounding(path: Path) -> Sounding:
    content = read_file(path)
    if isinstance(content, ModelField):
        return content.profile(content.latitude[0], content.longitude[0], content.start_time)
    assert isinstance(content, Soundings)
    return next(iter(content.soundings))


def differences(sounding: Sounding, row: dict[str, str]) -> dict[str, float]:
    """For each value that the row has; NaN where the sounding lacks it."""
    level = np.array([500.0])
    found = {
        "launch_utc": sounding.launch_time.timestamp() if sounding.launch_time else None,
        "latitude": sounding.latitude,
        "longitude": sounding.longitude,
        "t500_K": interpolate(sounding.pressure, sounding.temperature, level)[0],
        "rh500_percent": interpolate(sounding.pressure, sounding.relative_humidity, level)[0],
    }
    return {
        key: np.nan if value is None else abs(value - _number(row[key]))
        for key, value in found.items()
        if row[key]
    }


def _number(text: str) -> float:
    return datetime.fromisoformat(text).timestamp() if "T" in text else float(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the real soundings, with their MANIFEST.tsv")
    folder = parser.parse_args().folder
    found = [differences(first_sounding(folder / row["file"]), row) for row in rows(folder)]
    print(f"{len(found)} files")
    met = True
    for key, allowed in _ALLOWED.items():
        values = np.array([one[key] for one in found if key in one])
        print(f"{key:14} {len(values)} values, largest difference {values.max():.3g} of {allowed}")
        met &= bool(values.max() <= allowed)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
