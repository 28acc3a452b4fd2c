"""The one check that a retrieved profile must pass, whatever its product's own flags say."""

from dataclasses import replace

import numpy as np

from sondeval.profiles.retrieved import RetrievedProfile

_AIR_K = (100.0, 350.0)  # the summer mesopause reaches 120 K
_LOWER_AIR_K, _LOWER_AIR_FROM_HPA = 160.0, 1.0
_SKIN_K = (160.0, 360.0)  # satellites have seen 175 K and 354 K
_MOST_WATER = 0.1  # mol/mol; saturation at 46 °C
_LEAST_DOFS = 1e-3


def screened(profile: RetrievedProfile) -> RetrievedProfile:
    """A value that cannot be is removed. The fit has then diverged, so the rest is unusable."""
    air, water, skin = profile.temperature, profile.water_vapour, profile.skin_temperature
    coldest = np.where(profile.pressure > _LOWER_AIR_FROM_HPA, _LOWER_AIR_K, _AIR_K[0])
    wrong_air, wrong_water = (air < coldest) | (air > _AIR_K[1]), water > _MOST_WATER
    faults = []
    if skin is not None and not _SKIN_K[0] <= skin <= _SKIN_K[1]:
        faults.append(f"a skin temperature of {skin:,.0f} K is not plausible")
        skin = None
    if wrong_air.any():
        faults.append(f"an air temperature of {air[wrong_air][0]:,.0f} K is not plausible")
    if wrong_water.any():
        faults.append(f"water vapour of {1e6 * water[wrong_water][0]:,.0f} ppmv is not plausible")
    if (dofs := profile.humidity_dofs) is not None and abs(dofs) < _LEAST_DOFS:
        faults.append("the humidity took nothing from the spectrum")
    if not faults:
        return profile
    return replace(
        profile,
        temperature=np.where(wrong_air, np.nan, air),
        water_vapour=np.where(wrong_water, np.nan, water),
        skin_temperature=skin,
        usable=False,
        flags=(*profile.flags, *faults),
    )
