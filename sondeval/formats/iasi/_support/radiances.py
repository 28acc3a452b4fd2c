"""From scaled integers to radiances, and a last look at whether the Earth could have sent them."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.spectra.observations import Spectra
from sondeval.spectra.planck import planck
from sondeval.text import counted

FROM_SI = 1e5  # W m⁻² sr⁻¹ m to mW m⁻² sr⁻¹ cm
FIRST_CHANNEL_OF_BAND_3 = 5117
EARTH_SCENES = (150.0, 360.0)  # K

_BAND_3 = 1924.0  # cm⁻¹, that channel's wavenumber
_EXPONENTS = (1, 15)  # real ones are 7 to 9, and unused slots hold 0
_SAMPLE = 100


def scales(channel: Integers, bands: Floats) -> Floats:
    """Each channel's factor, from rows of first channel, last channel and exponent; else NaN."""
    factor = np.full(len(channel), np.nan)
    for first, last, exponent in bands:
        if _EXPONENTS[0] <= exponent <= _EXPONENTS[1]:
            factor[(channel >= first) & (channel <= last)] = FROM_SI * 10.0**-exponent
    return factor


def unscaled_warnings(channels: int) -> tuple[str, ...]:
    warning = f"Left out {counted(channels, 'channel')} for want of a scale factor."
    return (warning,) if channels else ()


def screened(spectra: Spectra) -> Spectra:
    """Empty and impossible spectra are flagged. Single radiances are not: noise is no fault."""
    # In band 3 a cold scene is all noise.
    every = spectra.instrument.wavenumber(spectra.channel)
    telling = int(np.searchsorted(every, _BAND_3)) or len(every)
    sample = np.s_[: telling : max(1, telling // _SAMPLE)]
    wavenumber, radiance = every[sample], spectra.radiance[:, sample]
    coldest, warmest = (planck(wavenumber, kelvin) for kelvin in EARTH_SCENES)
    possible = ((radiance > coldest) & (radiance < warmest)).sum(axis=1)
    bad = (2 * possible <= np.isfinite(radiance).sum(axis=1)) & ~spectra.views.degraded
    if not bad.any():
        return spectra
    warning = f"Flagged {counted(int(bad.sum()), 'footprint')} with no possible spectrum."
    views = replace(spectra.views, degraded=spectra.views.degraded | bad)
    return replace(spectra, views=views, warnings=(*spectra.warnings, warning))
