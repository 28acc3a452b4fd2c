"""Units as files spell them, converted to the library's at the boundary."""

import re
import unicodedata

from sondeval.arrays import Floats
from sondeval.errors import InputError

KNOT = 1852 / 3600  # m/s

#: For each kind of quantity, the factor from each spelling to the library's unit.
_FACTORS: dict[str, dict[str, float]] = {
    "pressure": {
        "hPa": 1,
        "mb": 1,
        "mbar": 1,
        "millibar": 1,
        "millibars": 1,
        "Pa": 0.01,
        "kPa": 10,
    },
    "temperature": {"K": 1, "kelvin": 1, "degK": 1},
    "relative humidity": {"%": 1, "percent": 1, "%RH": 1, "1": 100, "fraction": 100},
    "mass fraction": {"kg/kg": 1, "g/g": 1, "1": 1, "g/kg": 1e-3, "mg/kg": 1e-6, "ppmm": 1e-6},
    "mole fraction": {"mol/mol": 1, "1": 1, "ppmv": 1e-6, "ppm": 1e-6, "ppbv": 1e-9},
    "height": {"m": 1, "gpm": 1, "gmp": 1, "meters": 1, "metres": 1, "km": 1000, "ft": 0.3048},
    "speed": {
        "m/s": 1,
        "ms-1": 1,
        "km/h": 1 / 3.6,
        "knot": KNOT,
        "knots": KNOT,
        "kt": KNOT,
        "kts": KNOT,
        "kn": KNOT,
    },
    "partial pressure": {"hPa": 1, "mPa": 1e-5, "nbar": 1e-6, "nb": 1e-6},
    "duration": {"s": 1, "sec": 1, "seconds": 1, "min": 60, "minutes": 60},
    "wavenumber": {"cm-1": 1, "1/cm": 1, "m-1": 0.01, "1/m": 0.01},
    "radiance": {
        "mW m-2 sr-1 cm": 1,
        "mW/(m2 sr cm-1)": 1,
        "mW m-2 sr-1 (cm-1)-1": 1,
        "W m-2 sr-1 cm": 1e3,
        "W/(m2 sr cm-1)": 1e3,
        "W m-2 sr-1 m": 1e5,
        "W/(m2 sr m-1)": 1e5,
        "nW/(cm2 sr cm-1)": 1e-2,
    },
}
_CELSIUS = {"c", "degc", "degreec", "degreesc", "celsius", "degreecelsius", "degreescelsius"}
#: Further spellings, which no message needs to list.
_IN_WORDS = {
    word: unit
    for unit, words in {
        "hpa": "hectopascal hectopascals",
        "pa": "pascal pascals",
        "k": "degreek degreesk degreeskelvin",
        "%": "pct percentage",
        "g/kg": "gram/kg grams/kg",
        "m": "meter metre masl",
        "s": "second secs",
        "m/s": "meters/second meter/second m/sec mps",
    }.items()
    for word in words.split()
}


def _squeezed(unit: str) -> str:
    # A degree sign seldom survives a change of code page.
    unit = re.sub(r"^(\?|[^\x00-\x7f]){1,3}(?=[CcKk]$)", "", unit.strip())
    plain = unicodedata.normalize("NFKC", unit).replace("\N{MINUS SIGN}", "-").lower()
    plain = _IN_WORDS.get(re.sub(r"[\s_]", "", plain), plain)
    plain = re.sub(r"^(\w+)[ .]+(kg|g|mol)[\^*]*-1$", r"\1/\2", plain)
    return re.sub(r"[\s_^*()/.·°]", lambda match: "/" if match[0] == "/" else "", plain)


def spelt(word: str, kind: str) -> str | None:
    """The unit that a heading's last letters stand for, as in ``pressure_hpa`` or ``wspd_ms``."""
    if kind == "temperature" and word in _CELSIUS:
        return "degC"
    known = (unit for unit in _FACTORS[kind] if re.sub(r"[^a-z0-9]", "", unit.lower()) == word)
    return next(known, None) if word not in ("", "1") else None


def convert(values: Floats, unit: str, kind: str, *, difference: bool = False) -> Floats:
    """A ``difference``, such as an uncertainty, is the same in °C as in K."""
    spelling = _squeezed(unit)
    if kind == "temperature" and spelling in _CELSIUS:
        return values if difference else values + 273.15
    for known, factor in _FACTORS[kind].items():
        if _squeezed(known) == spelling:
            return values * factor
    accepted = [*_FACTORS[kind], *(["degC"] if kind == "temperature" else [])]
    problem = f"{unit!r} is not a unit of {kind}" if unit else f"the {kind} has no unit"
    raise InputError(f"{problem}; use one of {', '.join(accepted)}")
