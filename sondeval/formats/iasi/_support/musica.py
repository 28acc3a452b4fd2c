"""What MUSICA's layouts share."""

from dataclasses import replace

import numpy as np

from sondeval.arrays import Floats
from sondeval.formats.iasi._support.arrays import Arrays
from sondeval.formats.iasi._support.footprints import one_platform
from sondeval.formats.iasi._support.profiles import tidied
from sondeval.profiles.retrieved import RetrievedProfile

PRODUCT = "musica"
VALUES_A_PROFILE = 2800  # mostly its three kernels

_PLATFORMS = {1: "Metop-A", 2: "Metop-B", 3: "Metop-C"}


def platform(arrays: Arrays) -> str:
    codes = np.unique(arrays.each("instrument")).tolist()
    return one_platform(_PLATFORMS[code] for code in codes if code in _PLATFORMS)


def used_levels(pressure: Floats, count: float) -> Floats:
    """The pressures with NaN beyond the first ``count``, where the arrays hold padding."""
    return np.where(np.arange(len(pressure)) < count, pressure, np.nan)


def checked(raw: RetrievedProfile) -> tuple[RetrievedProfile, ...]:
    """A kernel with holes is dropped: zeros in their place would smooth wrongly."""
    profiles = tidied(raw)
    for profile in profiles:
        for name in ("temperature_kernel", "cross_kernel"):
            if (kernel := getattr(profile, name)) is not None and not np.isfinite(kernel).all():
                profile = replace(profile, **{name: None})  # type: ignore[arg-type]
        kernel = profile.water_vapour_kernel
        if kernel is not None and not np.isfinite(kernel).all():
            flags = (*profile.flags, "the averaging kernel has missing values")
            profile = replace(profile, water_vapour_kernel=None, usable=False, flags=flags)
        return (profile,)
    return ()
