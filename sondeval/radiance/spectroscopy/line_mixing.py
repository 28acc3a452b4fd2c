"""First-order line mixing in CO₂'s Q branches (Rosenkranz 1975), from a scaling law."""

import numpy as np

from sondeval.arrays import Floats
from sondeval.radiance.spectroscopy.hitran import LineRecords
from sondeval.spectra.planck import SECOND_RADIATION_CONSTANT

#: The share of a line's collisions that lead to another line of its Q branch. The others change
#: the parity of the bending state, and so lead to the P and R branches. About half
#: is usual; 0.6 comes nearest to kCARTA and SARTA.
_WITHIN_BRANCH = 0.6
_GAP_POWER, _GAP_DECAY = 0.3, 1.1
#: In cm a molecule at 296 K. A weaker branch's wings do not show in a spectrum.
_WEAKEST_BRANCH = 2e-22
#: In atm⁻¹. Lines that lie closer than this allows are beyond the first order.
_LARGEST_MEAN = 3.0


def q_branches(records: LineRecords) -> list[LineRecords]:
    lines = records[records["q_branch"] != 0]
    branches = (lines[lines["q_branch"] == one] for one in np.unique(lines["q_branch"]))
    return [
        branch
        for branch in branches
        if branch["strength"].sum() > _WEAKEST_BRANCH and _is_first_order(branch)
    ]


def _is_first_order(branch: LineRecords) -> bool:
    if len(branch) < 2 or any(
        len(np.unique(branch[name])) < len(branch) for name in ("centre", "lower_energy")
    ):
        return False
    mixing = mixing_coefficients(branch, branch["strength"], branch["air_width"], 296.0)
    return bool(np.average(np.abs(mixing), weights=branch["strength"]) < _LARGEST_MEAN)


def mixing_coefficients(
    branch: LineRecords, strength: Floats, width: Floats, temperature: float
) -> Floats:
    """Yₖ = 2 Σₗ (dₗ/dₖ) Wₗₖ / (νₖ − νₗ), at the pressure that ``width`` is for.

    −Wₗₖ is the rate from line k to line l. Downwards it goes as ΔE^−a exp(−b ΔE/kT), the power and
    exponential gap law, and upwards by detailed balance. The rates out of a line are scaled to add
    up to a share of its width.
    """
    energy = SECOND_RADIATION_CONSTANT * branch["lower_energy"] / temperature
    population = (2 * branch["rotation"] + 1) * np.exp(energy.min() - energy)
    gap = np.abs(np.subtract.outer(energy, energy))
    np.fill_diagonal(gap, np.inf)
    upper = np.where(np.greater.outer(energy, energy), population[:, None], population)
    flow = upper * gap**-_GAP_POWER * np.exp(-_GAP_DECAY * gap)  # symmetric: that is the balance
    scale = np.ones(len(flow))
    for _ in range(20):
        scale = np.sqrt(scale * _WITHIN_BRANCH * width * population / (flow @ scale))
    flow *= np.outer(scale, scale)
    dipole = np.sqrt(strength / population)
    apart = np.subtract.outer(branch["centre"], branch["centre"])
    np.fill_diagonal(apart, np.inf)
    return -2 * (flow / apart) @ dipole / (dipole * population)
