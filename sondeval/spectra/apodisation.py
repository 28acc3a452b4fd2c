"""Hamming's apodisation of CrIS spectra: applying it, and telling whether it was applied."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.spectra.instruments import HAMMING, Instrument, cris
from sondeval.spectra.observations import Spectrum
from sondeval.spectra.planck import brightness_temperature

#: In cm⁻¹. The lines are irregular here, unlike CO₂'s, and stand well above the noise.
_TELLING = (780.0, 1750.0)
_FEWEST_TELLING = 100
#: Between the −0.67 of white noise and the −0.12 that Hamming's apodisation leaves of it.
_ROUGH = -0.4


def apodised(spectrum: Spectrum) -> Spectrum:
    """The form that is tested. The side lobes of an unapodised channel reach across its band.

    A channel needs both of its neighbours, and is lost without them.
    """
    given = spectrum.instrument
    if given.apodisation != "none":
        return spectrum
    instrument = cris(given.resolution)
    every = _on_every_channel(given, spectrum.channel, spectrum.radiance)
    radiance = np.convolve(every, HAMMING, "same")[spectrum.channel - 1]
    channel = instrument.channel_at(spectrum.wavenumber)
    kept, warnings = channel > 0, spectrum.warnings
    had = np.isfinite(spectrum.radiance[kept])
    if (lost := int((had & np.isnan(radiance[kept])).sum())) > 2 * len(given.bands):
        warnings += (
            f"{lost} of {had.sum()} unapodised channels were left out, because apodising needs "
            "both neighbours of each. Apodise a spectrum before choosing channels from it.",
        )
    return replace(
        spectrum,
        channel=channel[kept],
        radiance=radiance[kept],
        instrument=instrument,
        warnings=warnings,
    )


def looks_apodised(instrument: Instrument, channel: Integers, radiance: Floats) -> bool | None:
    """By how much neighbouring second differences zigzag. None if too few channels adjoin."""
    wavenumber = instrument.wavenumber(np.arange(1, instrument.channel_count + 1))
    kelvin = brightness_temperature(wavenumber, _on_every_channel(instrument, channel, radiance))
    kelvin[(wavenumber < _TELLING[0]) | (wavenumber > _TELLING[1])] = np.nan
    kelvin[[*np.flatnonzero(np.diff(instrument.band_index(wavenumber)))]] = np.nan
    bend = np.diff(kelvin, 2)
    known = np.isfinite(bend[1:] + bend[:-1])
    here, beside = bend[1:][known], bend[:-1][known]
    if known.sum() < _FEWEST_TELLING or not (power := here @ here):
        return None
    return bool(here @ beside / power > _ROUGH)


def _on_every_channel(instrument: Instrument, channel: Integers, radiance: Floats) -> Floats:
    every = np.full(instrument.channel_count, np.nan)
    every[channel - 1] = radiance
    return every
