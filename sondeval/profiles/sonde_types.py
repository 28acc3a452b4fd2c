"""What is known of a sonde from its name alone."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sondeval.profiles.sounding import Sounding


@dataclass(frozen=True)
class SondeType:
    """Standard uncertainties for a flight that states none: K, and % RH as offset + share × RH."""

    name: str
    pattern: str
    temperature: float
    humidity_offset: float
    humidity_share: float


FROST_POINT = SondeType("frost point", r"\b(cfh|fph|frost[ -]?point)\b", 0.3, 0.0, 0.04)
RS92 = SondeType("RS92", r"rs[ -]?92", 0.25, 1.0, 0.05)
MODEL = SondeType("model", "", 1.0, 2.0, 0.2)
UNKNOWN = SondeType("", "", 0.5, 3.0, 0.1)
#: The first that matches wins, so a hygrometer counts before the sonde that carries it.
_NAMED = (
    FROST_POINT,
    SondeType("RS41", r"rs[ -]?41", 0.15, 0.5, 0.03),
    RS92,
    SondeType("RS80", r"rs[ -]?(80|90)", 0.4, 3.0, 0.1),
    SondeType("Graw DFM", r"graw|\bdfm", 0.3, 2.0, 0.05),
    SondeType("Meteomodem", r"modem|\bm[ -]?[12]0\b", 0.3, 2.0, 0.05),
    SondeType("Meteolabor", r"meteolabor|\bc[ -]?(34|50)\b", 0.3, 2.0, 0.05),
    SondeType("iMet", r"\bimet|intermet", 0.3, 2.0, 0.05),
)
NAMES = tuple(kind.name for kind in (*_NAMED, MODEL))


def sonde_type(sounding: Sounding) -> SondeType:
    if sounding.is_model:
        return MODEL
    named = (kind for kind in _NAMED if re.search(kind.pattern, sounding.instrument, re.IGNORECASE))
    return next(named, UNKNOWN)


def with_uncertainties(sounding: Sounding) -> Sounding:
    """Fill what the file leaves out. An uncertainty that is not split counts as all correlated."""
    kind = sonde_type(sounding)
    defaults = {
        "temperature": kind.temperature + 0 * sounding.temperature,
        "relative_humidity": kind.humidity_offset
        + kind.humidity_share * sounding.relative_humidity,
    }
    filled: dict[str, Any] = {}
    for quantity, filler in defaults.items():
        for name in (f"{quantity}_uncertainty", f"{quantity}_correlated_uncertainty"):
            if (stated := getattr(sounding, name)) is not None:
                filler = np.where(np.isfinite(stated), stated, filler)
            filled[name] = filler
    return replace(sounding, **filled)
