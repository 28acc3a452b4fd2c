"""The parts of the absorption that a correction, or a fit, may scale by itself."""

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.profiles.atmosphere import Atmosphere

#: Besides water.
GASES = ("co2", "o3", "n2o", "ch4", "co", "o2", "hno3", "cfc11", "cfc12", "ccl4")

#: The compiled kernel counts on the order of the first three.
ABSORBERS = (
    "foreign_continuum",
    "self_continuum",
    "water_lines",
    "co2",
    "ozone_above_30_hpa",
    "ozone_30_to_200_hpa",
    "ozone_below_200_hpa",
    "n2o",
    "ch4",
    "co",
    "o2",
    "hno3",
    "halocarbons",
    "unlisted_ozone",
    "unlisted_hno3",
    "unlisted_mixed",
)
_OZONE_EDGES = (30.0, 200.0)
_NAMES = {"h2o": "water_lines", "o3": "ozone_above_30_hpa"}


def absorber_of(gas: str, pressure: Floats) -> Integers:
    """By layer, as an index into ``ABSORBERS``."""
    name = gas if gas in ABSORBERS else _NAMES.get(gas, "halocarbons")
    first = np.full(len(pressure), ABSORBERS.index(name))
    return first + np.digitize(pressure, _OZONE_EDGES) if gas == "o3" else first


def unlisted_depths(air: Atmosphere) -> dict[str, Floats]:
    """Lines that the lists lack, as a grey absorber that follows a gas.

    The vertical optical depth by layer adds up to 1 for a usual column of that gas.
    """
    return {
        "unlisted_ozone": air.column("o3") / 8e18,
        "unlisted_hno3": air.column("hno3") / 1e16,
        "unlisted_mixed": air.column("n2o") / 7e18,
    }
