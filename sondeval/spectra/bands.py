"""The three parts of the spectrum, by what they sense."""

from sondeval.arrays import Booleans, Floats

#: In cm⁻¹.
BANDS = {
    "carbon_dioxide": (645.0, 800.0),
    "window": (800.0, 1250.0),
    "water_vapour": (1250.0, 2760.25),
}
#: Ozone's amount is known too poorly for these channels to test anything else.
OZONE_BAND = (980.0, 1080.0)


def in_ozone_band(wavenumber: Floats) -> Booleans:
    return (wavenumber >= OZONE_BAND[0]) & (wavenumber < OZONE_BAND[1])


def in_band(wavenumber: Floats, band: str) -> Booleans:
    low, high = BANDS[band]
    return (wavenumber >= low) & (wavenumber < high)
