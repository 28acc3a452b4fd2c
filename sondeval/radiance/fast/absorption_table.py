"""Absorption at fixed wavenumbers (nodes), tabulated by gas in pressure and temperature.

ln σ is a polynomial in 1/T at each of a few pressures, and cubic in ln p between them, so it is
smooth in temperature. Water has two tables, in dry and in moist air; σ is linear in the water
fraction between them, which carries self-broadening and the self continuum.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Floats, Integers

#: Closer together low down, where nearly all the absorbing mass is.
KNOT_PRESSURE = 1100 * np.exp(-np.cumsum([0, *np.linspace(0.2, 0.93, 21)]))[::-1]
POWERS = 5
#: Cross-sections are tabulated in this many cm², which keeps them well inside float32.
AREA_UNIT = 1e-20
MOIST = "h2o_moist"
WATER_TABLES = ("h2o", MOIST)
MOIST_FRACTION = 0.02
FITTED_TEMPERATURES = np.arange(150.0, 331.0, 20.0)

_STENCIL = 4
_CENTRE, _SPREAD = 215.0, 3.0  # these map 161 to 322 K onto 1 to −1


def temperature_basis(temperature: Floats) -> tuple[Floats, Floats]:
    """The polynomial's terms and their derivatives by temperature, each (temperature, power)."""
    u = (_SPREAD * (_CENTRE / temperature - 1))[:, None]
    power = np.arange(POWERS)
    slope = (-_SPREAD * _CENTRE / temperature**2)[:, None]
    return u**power, power * u ** np.maximum(power - 1, 0) * slope


@dataclass(frozen=True, eq=False)
class Block:
    """One gas over a run of nodes. ``coefficients`` is (knot, power, node), float32."""

    gas: str
    first_node: int
    coefficients: Floats

    @property
    def nodes(self) -> slice:
        return slice(self.first_node, self.first_node + self.coefficients.shape[2])


@dataclass(frozen=True, eq=False)
class AbsorptionTable:
    """Water's two blocks span all nodes; the other gases' only those where they absorb.

    ``water_continuum`` is the continuum's part of those two at 1 hPa, as (block, power, node).
    Radiances do not need it; it lets lines and continuum be perturbed apart.
    """

    wavenumber: Floats
    blocks: Sequence[Block]
    water_continuum: Floats | None = None

    def select(self, node: Integers) -> "AbsorptionTable":
        """The table of some of the nodes, given in ascending order."""
        blocks = []
        for block in self.blocks:
            first, last = np.searchsorted(node, [block.nodes.start, block.nodes.stop])
            if last > first:
                kept = block.coefficients.take(node[first:last] - block.first_node, axis=2)
                blocks.append(Block(block.gas, int(first), kept))
        continuum = None if self.water_continuum is None else self.water_continuum[:, :, node]
        return AbsorptionTable(self.wavenumber[node], blocks, continuum)

    @classmethod
    def join(cls, tables: Sequence["AbsorptionTable"]) -> "AbsorptionTable":
        """Set tables end to end, merging a gas's blocks where they meet."""
        blocks: dict[str, list[Block]] = {}
        offset = 0
        for table in tables:
            for block in table.blocks:
                runs = blocks.setdefault(block.gas, [])
                if runs and runs[-1].nodes.stop == offset + block.first_node:
                    merged = np.concatenate([runs[-1].coefficients, block.coefficients], axis=2)
                    runs[-1] = replace(runs[-1], coefficients=merged)
                else:
                    runs.append(replace(block, first_node=offset + block.first_node))
            offset += len(table.wavenumber)
        wavenumber = np.concatenate([table.wavenumber for table in tables])
        return cls(wavenumber, [block for runs in blocks.values() for block in runs])


def lagrange(knots: Floats, points: Floats, shift: float = 0.0) -> tuple[Integers, Floats]:
    """For each point, the first of its four knots and their cubic weights ``shift`` further on."""
    points = np.maximum(points, knots[0])
    first = np.clip(np.searchsorted(knots, points) - _STENCIL // 2, 0, len(knots) - _STENCIL)
    near = knots[first[:, None] + np.arange(_STENCIL)]
    others = ~np.eye(_STENCIL, dtype=bool)
    above = np.where(others, (points[:, None] + shift - near)[:, None, :], 1)
    below = np.where(others, near[:, :, None] - near[:, None, :], 1)
    return first, (above / below).prod(axis=2)
