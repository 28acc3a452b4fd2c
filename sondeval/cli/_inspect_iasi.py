"""What ``inspect`` says of an IASI product."""

import numpy as np

from sondeval._common import finite_or_none, iso_time
from sondeval.cli._output import Report, shown
from sondeval.spectra.observations import Spectra
from sondeval.spectra.planck import brightness_temperature


def report(content: Spectra) -> Report:
    spectrum = content[0]
    view, nearest = spectrum.view, np.argmin(np.abs(spectrum.wavenumber - 900))
    window = finite_or_none(brightness_temperature(spectrum.wavenumber, spectrum.radiance)[nearest])
    data = {
        "kind": "spectra",
        "format": content.format,
        "platform": content.platform,
        "footprints": content.footprints_in_file,
        "channels": len(content.channel) + content.unreadable_channels,
        "simulated": content.simulated,
        "first": {
            **vars(view),
            "time": iso_time(view.time),
            "brightness_temperature_900_k": window,
        },
        "warnings": list(content.warnings),
    }
    lines = [
        ", ".join(
            filter(None, [content.format, content.platform, "simulated" * content.simulated])
        ),
        f"  Footprints  {content.footprints_in_file}, of {data['channels']} channels",
        f"  First       {iso_time(view.time)}, latitude {view.latitude:.4f}, "
        f"longitude {view.longitude:.4f}, zenith angle {view.satellite_zenith_angle:.2f}°",
        f"  Brightness  {shown(window, '.2f', 'K')} at {spectrum.wavenumber[nearest]:g} cm-1",
        *(f"  Warning: {warning}" for warning in content.warnings),
    ]
    return Report(data, lines)
