"""The geolocation and quality that native radiances and native scores have in common."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sondeval.arrays import Booleans
from sondeval.formats.iasi._support.eps import NativeFile, Record
from sondeval.formats.iasi._support.footprints import make_views, since_2000
from sondeval.spectra.observations import Views

_DEGRADED_LINE = 20
_LONGEST_DAY_MS = 86_401_000  # with a leap second


@dataclass(frozen=True)
class Geolocation:
    """Offsets in a scan line. The land fraction follows the cloud fraction."""

    time: int
    quality: int
    quality_bands: int
    location: int
    satellite_angles: int
    sun_angles: int
    cloud: int | None

    def read(self, file: NativeFile, lines: Sequence[Record]) -> tuple[Views, Booleans]:
        """Also where band 3 alone is flagged, which does not spoil a footprint."""

        def degrees(offset: int) -> np.ndarray:
            return file.values(lines, offset, ">i4", 30, 4, 2) / 1e6

        clock = file.raw(lines, self.time, ">u2,>u4", 30)
        day, millisecond = clock["f0"].astype(float), clock["f1"]
        seconds = np.where(millisecond < _LONGEST_DAY_MS, 86400 * day + millisecond / 1000, np.nan)
        flagged = file.raw(lines, self.quality, "u1", 30, 4, self.quality_bands) > 0
        whole_line = file.raw(lines, _DEGRADED_LINE, ">u2", 1, 1) > 0  # by instrument or processing
        fractions = np.full((len(lines), 2, 30, 4), np.nan)
        if self.cloud is not None:
            fractions[:] = file.values(lines, self.cloud, "u1", 2, 30, 4) / 100
        location = degrees(self.location)
        views = make_views(
            since_2000(seconds)[:, :, None].repeat(4, axis=2),
            latitude=location[..., 1],
            longitude=location[..., 0],
            zenith=degrees(self.satellite_angles)[..., 0],
            solar_zenith=degrees(self.sun_angles)[..., 0],
            land=fractions[:, 1],
            cloud=fractions[:, 0],
            degraded=flagged[..., :2].any(axis=-1) | whole_line,
        )
        return views, flagged[..., 2:].any(axis=-1).ravel()
