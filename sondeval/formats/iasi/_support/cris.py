"""What CrIS's formats share: telling the form of the spectra, and naming the satellite."""

import re

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.errors import InputError
from sondeval.spectra.apodisation import looks_apodised
from sondeval.spectra.instruments import Instrument, cris

_PLATFORMS = {
    "Suomi-NPP": r"(S|SUOMI)?NPP",
    "NOAA-20": r"(NOAA|N)20|(JPSS|J)0?1",
    "NOAA-21": r"(NOAA|N)21|(JPSS|J)0?2",
}
_SAMPLE = 9


def platform_name(code: str) -> str:
    bare = re.sub(r"[-_ ]", "", code.upper())
    return next((name for name, names in _PLATFORMS.items() if re.fullmatch(names, bare)), code)


def resolution_of(wavenumber: Floats) -> str:
    """The long-wave band is the same in both."""
    normal = cris("normal", apodised=False)
    fits = normal.channel_at(wavenumber).all() and normal.band_index(wavenumber).any()
    return "normal" if fits else "full"


def form(
    wavenumber: Floats, radiance: Floats, apodised: bool | None, resolution: str = ""
) -> tuple[Instrument, tuple[str, ...]]:
    """The instrument, and warnings. ``radiance`` is (footprint, channel), on CrIS's channels.

    What the file does not state is told from the spectra.
    """
    plain = cris(resolution or resolution_of(wavenumber), apodised=False)
    channel = plain.channel_at(wavenumber)
    sample = radiance[np.isfinite(radiance).any(axis=1)][:_SAMPLE]
    votes = [looks_apodised(plain, channel, one) for one in sample]
    seen = (
        None if votes.count(True) == votes.count(False) else votes.count(True) > votes.count(False)
    )
    words, warnings = {True: "Hamming-apodised", False: "unapodised"}, []
    if apodised is None:
        if seen is None:
            raise InputError(
                "the file does not say whether CrIS's radiances are apodised, and too few "
                "channels adjoin to tell; a spectrum table can say '# apodisation: hamming' or none"
            )
        apodised = seen
        warnings.append(f"The apodisation is not stated; the spectra look {words[seen]}.")
    elif seen is not None and seen != apodised:
        warnings.append(f"The radiances are said to be {words[apodised]}, but look {words[seen]}.")
    return cris(plain.resolution, apodised=apodised), tuple(warnings)


def on_channels(
    instrument: Instrument, wavenumber: Floats, radiance: Floats
) -> tuple[Integers, Floats]:
    """Ascending channels and their radiances, less the guard channels of an apodised spectrum."""
    channel = instrument.channel_at(wavenumber)
    order = np.argsort(channel)[np.count_nonzero(channel == 0) :]
    if not len(order):
        raise InputError("the file has none of CrIS's channels")
    return channel[order], radiance[:, order]


def are_channels(wavenumber: Floats) -> bool:
    channel = cris(apodised=False).channel_at(wavenumber)
    other = cris("normal", apodised=False).channel_at(wavenumber)
    return any(one.all() and 0 < len(np.unique(one)) == len(one) for one in (channel, other))
