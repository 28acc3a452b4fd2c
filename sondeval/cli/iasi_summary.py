"""What ``inspect`` says of a sounder's product."""

from typing import Any

import numpy as np

from sondeval.arrays import finite_or_none
from sondeval.cli.output import Report, shown
from sondeval.formats.iasi.registry import IasiProduct
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.instruments import IASI
from sondeval.spectra.planck import brightness_temperature
from sondeval.text import iso_time

_WINDOW = 900.0  # cm⁻¹
_WINDOW_REACH = 100.0  # further off, a channel tells nothing of the window


def _profile(profile: RetrievedProfile) -> dict[str, Any]:
    return {
        "product": profile.product,
        "levels": len(profile.pressure),
        "usable": profile.usable,
        "flags": list(profile.flags),
        "temperature_dofs": profile.temperature_dofs,
        "humidity_dofs": profile.humidity_dofs,
        "temperature_quality": profile.temperature_quality,
        "humidity_quality": profile.humidity_quality,
    }


def report(content: IasiProduct) -> Report:
    view = content.views[0]
    zenith = finite_or_none(view.satellite_zenith_angle)
    spectra = content.spectra if isinstance(content, Retrievals) else content
    channels, window, details = None, None, []
    if spectra is not None:
        channels, spectrum = len(spectra.channel) + spectra.unreadable_channels, spectra[0]
        nearest = np.argmin(np.abs(spectrum.wavenumber - _WINDOW))
        wavenumber = spectrum.wavenumber[nearest]
        kelvin = brightness_temperature(spectrum.wavenumber, spectrum.radiance)[nearest]
        if spectra is content or abs(wavenumber - _WINDOW) <= _WINDOW_REACH:
            window = finite_or_none(kelvin)
        details.append(
            f"  Brightness  {shown(finite_or_none(kelvin), '.2f', 'K')} at {wavenumber:g} cm-1"
        )
    first = {
        **vars(view),
        "time": iso_time(view.time),
        "satellite_zenith_angle": zenith,
        "brightness_temperature_900_k": window,
    }
    if isinstance(content, Retrievals):
        first["profiles"] = list(map(_profile, content[0]))
        details += [
            f"  Profile     {', '.join([one.product, f'{len(one.pressure)} levels', *one.flags])}"
            for one in content[0]
        ]
    instrument = IASI if spectra is None else spectra.instrument
    if instrument != IASI:
        details.append(f"  Instrument  {instrument.label}")
    data = {
        "kind": "retrievals" if isinstance(content, Retrievals) else "spectra",
        "format": content.format,
        "platform": content.platform,
        "instrument": instrument.name,
        "apodisation": spectra and instrument.apodisation,
        "version": content.version,
        "processed": content.processed and iso_time(content.processed),
        "footprints": content.footprints_in_file,
        "channels": channels,
        "simulated": content.simulated,
        "first": first,
        "warnings": list(content.warnings),
    }
    angle = "unknown" if zenith is None else f"{zenith:.2f}°"
    lines = [
        ", ".join(
            filter(None, [content.format, content.platform, "simulated" * content.simulated])
        ),
        f"  Footprints  {content.footprints_in_file}"
        + f", of {channels} channels" * bool(channels),
        f"  First       {iso_time(view.time)}, latitude {view.latitude:.4f}, "
        f"longitude {view.longitude:.4f}, zenith angle {angle}",
        *details,
        *(f"  Warning: {warning}" for warning in content.warnings),
    ]
    return Report(data, lines)
