"""The elements that the sounders' BUFR products share, by their numbers in WMO table B."""

import numpy as np
from numpy.typing import ArrayLike

from sondeval.formats._support.bufr import Subsets
from sondeval.formats.iasi._support.footprints import calendar_times, make_views
from sondeval.spectra.observations import Views

_PLATFORMS = {3: "Metop-B", 4: "Metop-A", 5: "Metop-C"}
_PLATFORMS |= {224: "Suomi-NPP", 225: "NOAA-20", 226: "NOAA-21"}
_SATELLITE, _YEAR = 1007, 4001


def platforms(subsets: Subsets) -> set[str]:
    return {_PLATFORMS[code] for code in subsets.first(_SATELLITE) if code in _PLATFORMS}


def views(
    subsets: Subsets, first_index: int, land: ArrayLike, cloud: ArrayLike, degraded: ArrayLike
) -> Views:
    return make_views(
        calendar_times(np.array([subsets.first(_YEAR + part) for part in range(6)])),
        latitude=subsets.first(5001, 5002),
        longitude=subsets.first(6001, 6002),
        zenith=subsets.first(7024),
        solar_zenith=subsets.first(7025),
        land=land,
        cloud=cloud,
        degraded=degraded,
        first_index=first_index,
    )
