"""The three parts of the spectrum, by what they sense."""

from sondeval.arrays import Booleans, Floats

#: In cm⁻¹.
BANDS = {
    "carbon_dioxide": (645.0, 800.0),
    "window": (800.0, 1250.0),
    "water_vapour": (1250.0, 2760.25),
}


def in_band(wavenumber: Floats, band: str) -> Booleans:
    low, high = BANDS[band]
    return (wavenumber >= low) & (wavenumber < high)
