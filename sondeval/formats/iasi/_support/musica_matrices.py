"""Kernels and noise of MUSICA before version 3, turned to (retrieved level, true level).

Whole kernels are stored as [true species, retrieved species, true level, retrieved level]. In a
compressed one the species' blocks are ordered (retrieved, true) at a stride of the levels in use,
but each block is still (true, retrieved). Water's kernel is H₂O's response to H₂O and HDO together
(Borger et al. 2018), as the two vary together in the air.
"""

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.formats.iasi._support.arrays import Arrays

_QUANTITIES = {"water_vapour": ("state_WVatm", "WV", 2), "temperature": ("state_Tatm", "Tatm", 1)}
_FILL_BELOW = -9999


def read(arrays: Arrays, rows: Integers, count: Floats, levels: int) -> dict[str, Floats]:
    """By the names of a retrieved profile's fields. ``count`` is the number of levels in use."""
    found = {}
    for quantity, (flat, group, species) in _QUANTITIES.items():
        if f"{flat}_avk" in arrays:
            blocks = _whole(arrays, f"{flat}_avk", rows, species)
            found[f"{quantity}_kernel"] = blocks[:, :, 0].sum(axis=1).mT
        elif f"state/{group}/avk/U" in arrays:
            matrices = _product(arrays, f"state/{group}/avk", rows, "U", "Vh")
            kernels = np.full((len(rows), levels, levels), np.nan)
            for at, used in enumerate(np.nan_to_num(count).clip(0, levels).astype(int)):
                of_h2o = matrices[at, :used, : species * used].reshape(used, species, used)
                kernels[at, :used, :used] = of_h2o.sum(axis=1).T
            found[f"{quantity}_kernel"] = kernels

        if f"{flat}_n" in arrays:
            noise = _whole(arrays, f"{flat}_n", rows, species)[:, 0, 0]
        elif f"state/{group}/n/Q" in arrays:
            noise = _product(arrays, f"state/{group}/n", rows, "Q", "Q")[:, :levels, :levels]
        else:
            continue
        found[f"{quantity}_error"] = np.sqrt(np.diagonal(noise, axis1=1, axis2=2).clip(0))

    # H₂O's response to the true temperature, in ln q for each kelvin.
    if "state_Tatm2WVatm_xavk" in arrays:
        cross = arrays.rows("state_Tatm2WVatm_xavk", rows, 3)[:, 0]
        found["cross_kernel"] = np.where(cross > _FILL_BELOW, cross, np.nan).mT
    elif "state/WV/Tatmxavk/U" in arrays:
        found["cross_kernel"] = _product(arrays, "state/WV/Tatmxavk", rows, "U", "Vh")[
            :, :levels
        ].mT
    return found


def _whole(arrays: Arrays, name: str, rows: Integers, species: int) -> Floats:
    blocks = (
        arrays.rows(name, rows, 4) if species > 1 else arrays.rows(name, rows, 2)[:, None, None]
    )
    return np.where(blocks > _FILL_BELOW, blocks, np.nan)


def _product(arrays: Arrays, group: str, rows: Integers, left: str, right: str) -> Floats:
    """U s Vh or Q s Qᵀ, to each footprint's own rank."""
    value, rank = arrays.rows(f"{group}/s", rows, 1), arrays.rows(f"{group}/k", rows, 0)
    columns = arrays.rows(f"{group}/{left}", rows, 2)
    others = columns if right == left else arrays.rows(f"{group}/{right}", rows, 2).mT
    used = (np.arange(value.shape[1]) < rank[:, None])[:, None, :]
    matrices = np.where(used, columns * value[:, None, :], 0) @ np.where(used, others, 0).mT
    return np.where(rank[:, None, None] > 0, matrices, np.nan)
