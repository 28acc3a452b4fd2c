"""What a sounder saw, and where and when it looked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sondeval.arrays import Booleans, Floats, Integers, finite_or_none
from sondeval.spectra.instruments import IASI, Instrument


@dataclass(frozen=True)
class View:
    """One footprint's time, place and sky. Angles are in degrees, fractions from 0 to 1.

    A spectrum always has a satellite zenith angle; a retrieval may have NaN.
    """

    time: datetime
    latitude: float
    longitude: float
    satellite_zenith_angle: float
    solar_zenith_angle: float | None = None
    land_fraction: float | None = None
    cloud_fraction: float | None = None
    degraded: bool = False


@dataclass(frozen=True, eq=False)
class Views:
    """The fields of :class:`View` as arrays, NaN where unknown.

    ``index`` counts a file's footprints from 0, whether or not they were kept.
    """

    index: Integers
    time: NDArray[np.datetime64]
    latitude: Floats
    longitude: Floats
    satellite_zenith_angle: Floats
    solar_zenith_angle: Floats
    land_fraction: Floats
    cloud_fraction: Floats
    degraded: Booleans

    @classmethod
    def of(cls, view: View) -> "Views":
        values: dict[str, Any] = {k: np.nan if v is None else v for k, v in vars(view).items()}
        values["time"] = np.datetime64(view.time.astimezone(UTC).replace(tzinfo=None), "ms")
        return cls(index=np.array([0]), **{k: np.array([v]) for k, v in values.items()})

    @classmethod
    def join(cls, parts: Sequence["Views"]) -> "Views":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.index)

    def select(self, wanted: Booleans | Integers) -> "Views":
        return Views(*(getattr(self, field.name)[wanted] for field in fields(self)))

    @property
    def located(self) -> Booleans:
        """Where time and position are present and possible, and the angle is not impossible."""
        return np.asarray(
            ~np.isnat(self.time)
            & (np.abs(self.latitude) <= 90)
            & (np.abs(self.longitude) <= 180)
            & ~(self.satellite_zenith_angle >= 90)
        )

    def __getitem__(self, row: int) -> View:
        return View(
            self.time[row].astype("datetime64[ms]").item().replace(tzinfo=UTC),
            float(self.latitude[row]),
            float(self.longitude[row]),
            float(self.satellite_zenith_angle[row]),
            finite_or_none(self.solar_zenith_angle[row]),
            finite_or_none(self.land_fraction[row]),
            finite_or_none(self.cloud_fraction[row]),
            bool(self.degraded[row]),
        )


#: Tells a reader which footprints to keep, before it holds their data in memory.
Keep = Callable[[Views], Booleans]


def keep_all(views: Views) -> Booleans:
    return np.ones(len(views), bool)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One footprint. ``channel`` ascends; ``radiance`` is in mW m⁻² sr⁻¹ cm, NaN where missing."""

    view: View
    channel: Integers
    radiance: Floats
    platform: str = ""
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    instrument: Instrument = IASI

    @property
    def wavenumber(self) -> Floats:
        return self.instrument.wavenumber(self.channel)


@dataclass(frozen=True, eq=False)
class Spectra:
    """The footprints kept from one file. ``radiance`` is (footprint, channel).

    ``processed`` and ``version`` tell the processings of one orbit apart, where the file says.
    ``rebuilt`` radiances come from principal-component scores. ``spectra[row]`` is a ``Spectrum``.
    """

    format: str
    platform: str
    footprints_in_file: int
    views: Views
    channel: Integers
    radiance: Floats
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    unreadable_channels: int = 0
    processed: datetime | None = None
    version: str = ""
    rebuilt: bool = False
    instrument: Instrument = IASI

    def __len__(self) -> int:
        return len(self.views)

    def __getitem__(self, row: int) -> Spectrum:
        return Spectrum(
            self.views[row],
            self.channel,
            self.radiance[row],
            self.platform,
            self.simulated,
            self.warnings,
            self.instrument,
        )
