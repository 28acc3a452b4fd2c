"""ECMWF's diverse profiles (Matricardi 2008), and the climatology computed from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.profiles.atmosphere import STANDARD_LEVELS
from sondeval.profiles.climatology import ZONES, Climatology, climate_zone

FILE_NAME = "ECMWF_83P_91L.dat"
CREDIT = "Computed from ECMWF's diverse profile set (Matricardi 2008, Technical Memorandum 564)"

_GASES = ("h2o", "co2", "o3", "n2o", "co", "ch4")
_REAL_PROFILES = 80  # the last three are the minimum, the maximum and the mean


@dataclass(frozen=True, eq=False)
class DiverseProfile:
    """``layers`` maps ``temperature`` and each gas to its values on the standard layers."""

    month: int
    latitude: float
    surface_pressure: float
    layers: Mapping[str, Floats]


def read_diverse_profiles(path: Path) -> list[DiverseProfile]:
    try:
        rows = [row for row in path.read_text("ascii").splitlines() if not row.startswith("!")]
        blocks = "\n".join(rows).split("Profile")[1 : _REAL_PROFILES + 1]
        if len(blocks) < _REAL_PROFILES:
            raise ValueError(f"it holds {len(blocks)} profiles")
        return [_parse(np.array(block.split(), float)) for block in blocks]
    except (OSError, ValueError) as error:
        raise InputError(f"not ECMWF's set of 83 profiles ({error})", path) from error


def _parse(numbers: Floats) -> DiverseProfile:
    _, _, month, _, latitude, _, surface_pressure, _ = numbers[:8]
    pressure, temperature, *gases = numbers[8:].reshape(len(STANDARD_LEVELS), -1).T
    if not np.allclose(pressure, STANDARD_LEVELS, rtol=0.01):
        raise ValueError("its levels are not the 101 standard ones")
    levels = {"temperature": temperature}
    levels |= {gas: 1e-6 * ppmv for gas, ppmv in zip(_GASES, gases, strict=True)}
    layers = {name: (values[1:] + values[:-1]) / 2 for name, values in levels.items()}
    return DiverseProfile(int(month), latitude, surface_pressure, layers)


def compute_climatology(profiles: list[DiverseProfile]) -> Climatology:
    """Gases are averaged in their logarithm."""
    zone = np.array([climate_zone(profile.latitude, profile.month) for profile in profiles])
    stacked = {name: np.array([p.layers[name] for p in profiles]) for name in profiles[0].layers}

    def by_zone(values: Floats) -> Floats:
        return np.array([values[zone == index].mean(axis=0) for index in range(len(ZONES))])

    means = {gas: np.exp(by_zone(np.log(stacked[gas]))) for gas in _GASES if gas != "co2"}
    means["temperature"] = by_zone(stacked["temperature"])
    state = np.hstack([stacked["temperature"], np.log(stacked["h2o"])])
    return Climatology(means, np.cov(state, rowvar=False))
