"""The sounders, as values: their channels, their line shapes and the correlation of their noise.

Their satellites and swaths are in ``collocation.platforms``, under the same names.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.spectra import channels

#: Hamming's apodisation, as weights of a channel and its two neighbours.
HAMMING = np.array([0.23, 0.54, 0.23])

_IASI_WIDTH = 0.5  # cm⁻¹, of the Gaussian that level 1C spectra are apodised to
_OFF_CHANNEL = 0.06  # cm⁻¹
_GUARD_CHANNELS = 4  # the most that a product has beyond each end of a band


class Band(NamedTuple):
    """Channels every ``spacing`` cm⁻¹ from ``first`` to ``last``."""

    first: float
    last: float
    spacing: float

    @property
    def wavenumber(self) -> Floats:
        return self.first + self.spacing * np.arange((self.last - self.first) // self.spacing + 1)

    @property
    def path_difference(self) -> float:
        """In cm, where the interferogram ends."""
        return 1 / (2 * self.spacing)


@dataclass(frozen=True, repr=False)
class Instrument:
    """One sounder's spectra in one form. Channels are numbered from 1, through all the bands.

    ``noise_correlation`` is that of channels 0, 1, 2… apart in a band. ``noise_file`` is a shipped
    table, whose values ``noise_factors`` multiply, band by band.
    """

    name: str
    bands: tuple[Band, ...]
    apodisation: Literal["gaussian", "hamming", "none"]
    noise_correlation: tuple[float, ...]
    noise_file: str
    noise_factors: tuple[float, ...]
    resolution: str = ""

    @property
    def label(self) -> str:
        """Stored files name the instrument by it, so it must not change."""
        form = {"hamming": "Hamming", "none": "unapodised"}.get(self.apodisation)
        return f"{self.name} ({self.resolution} resolution, {form})" if form else self.name

    def __repr__(self) -> str:
        return f"<Instrument {self.label}>"

    @cached_property
    def _grid(self) -> Floats:
        return np.concatenate([band.wavenumber for band in self.bands])

    @property
    def channel_count(self) -> int:
        return len(self._grid)

    def wavenumber(self, channel: Integers) -> Floats:
        return self._grid[np.asarray(channel, np.intp) - 1]

    def band_index(self, wavenumber: Floats) -> Integers:
        return np.searchsorted([band.first for band in self.bands[1:]], wavenumber, side="right")

    def channel_at(self, wavenumber: Floats) -> Integers:
        """0 where there is none."""
        nearest = np.searchsorted((self._grid[1:] + self._grid[:-1]) / 2, wavenumber)
        return np.where(np.abs(self._grid[nearest] - wavenumber) < _OFF_CHANNEL, nearest + 1, 0)

    def taper(self, path: Floats, band: Band) -> Floats:
        """What multiplies the band's interferogram, at ``path`` cm from its centre."""
        if self.apodisation == "gaussian":
            return np.exp(-((np.pi * _IASI_WIDTH * path) ** 2) / (4 * np.log(2)))
        side = HAMMING[0] if self.apodisation == "hamming" else 0
        return np.asarray(1 - 2 * side * (1 - np.cos(np.pi * path / band.path_difference)))


IASI = Instrument(
    "IASI",
    (Band(channels.FIRST_WAVENUMBER, 2760.0, channels.CHANNEL_SPACING),),
    "gaussian",
    # What apodisation makes of white noise: the transform of the apodisation squared.
    (1.0, 0.7074, 0.2500, 0.0444, 0.0039, 0.0003),
    "iasi_noise.csv",
    (1.0,),
)

_CRIS_BANDS = ((650.0, 1095.0), (1210.0, 1750.0), (2155.0, 2550.0))
_CRIS_SPACINGS = {"full": (0.625, 0.625, 0.625), "normal": (0.625, 1.25, 2.5)}


def cris(resolution: str = "full", *, apodised: bool = True) -> Instrument:
    """Unapodised spectra have guard channels, so their numbers are not the usual ones."""
    return _CRIS[resolution, apodised]


def _cris(resolution: str, apodised: bool) -> Instrument:
    """The noise table is unapodised at 0.625 cm⁻¹. White noise falls as the root of the width."""
    spacings, guard = _CRIS_SPACINGS[resolution], 0 if apodised else _GUARD_CHANNELS
    bands = tuple(
        Band(first - guard * spacing, last + guard * spacing, spacing)
        for (first, last), spacing in zip(_CRIS_BANDS, spacings, strict=True)
    )
    factors = tuple((0.625 / spacing) ** 0.5 for spacing in spacings)
    plain = Instrument("CrIS", bands, "none", (1.0,), "cris_noise.csv", factors, resolution)
    if not apodised:
        return plain
    covariance = np.convolve(HAMMING, HAMMING)[2:].tolist()
    return replace(
        plain,
        apodisation="hamming",
        noise_correlation=tuple(one / covariance[0] for one in covariance),
        noise_factors=tuple(factor * covariance[0] ** 0.5 for factor in factors),
    )


_CRIS = {(one, form): _cris(one, form) for one in _CRIS_SPACINGS for form in (True, False)}

CRIS = cris()
#: By label.
INSTRUMENTS = {one.label: one for one in (IASI, *_CRIS.values())}
INSTRUMENT_NAMES = tuple(dict.fromkeys(one.name for one in INSTRUMENTS.values()))
