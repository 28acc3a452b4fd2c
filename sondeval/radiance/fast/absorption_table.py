"""Absorption at fixed wavenumbers (nodes), tabulated by gas in pressure and temperature.

ln σ is a polynomial in 1/T at each of a few pressures, and cubic in ln p between them, so it is
smooth in temperature. Water has two tables, in dry and in moist air; σ is linear in the water
fraction between them, which carries self-broadening and the self continuum.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sondeval.arrays import Floats, Integers
from sondeval.profiles.humidity import DRY_AIR_MOLAR_MASS, WATER_MOLAR_MASS
from sondeval.radiance.scene import Scene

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
_NUDGE = 1e-6  # in ln p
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
class SlantDepth:
    """Optical depth along the path, (layer, node), and its derivatives.

    ``by_spectroscopy`` stacks those by the logarithms of water's continuum and of its line widths.
    """

    value: Floats
    by_temperature: Floats
    by_log_water: Floats
    by_spectroscopy: Floats | None = None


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

    def slant_depth(self, scene: Scene) -> Floats:
        path = _Path(scene)
        depth = np.zeros((path.layer_count, len(self.wavenumber)), np.float32)
        for block in self.blocks:
            depth[:, block.nodes] += path.depth(block)
        return depth

    def slant_depth_derivatives(self, scene: Scene, *, spectroscopy: bool = False) -> SlantDepth:
        """Lines that are 1 % wider absorb as at a pressure 1 % higher; the continuum does not."""
        path = _Path(scene)
        shape = path.layer_count, len(self.wavenumber)
        depth, by_temperature = np.zeros((2, *shape), np.float32)
        by_spectroscopy = None
        if (continuum := self.water_continuum if spectroscopy else None) is not None:
            by_spectroscopy = np.zeros((2, *shape), np.float32)

        def add(block: Block) -> Floats:
            part = path.depth(block)
            depth[:, block.nodes] += part
            warming = path.temperature_sensitivity(block)
            warming *= part
            by_temperature[:, block.nodes] += warming
            return part

        for block in self.blocks:
            if block.gas not in WATER_TABLES:
                add(block)
        by_water = depth * path.dry_gas_sensitivity  # which is the same for all of them
        for block in self.blocks:
            if block.gas in WATER_TABLES:
                part = add(block)
                if continuum is not None and by_spectroscopy is not None:
                    smooth = path.continuum_depth(block, continuum)
                    by_spectroscopy[0, :, block.nodes] += smooth
                    pressing = path.pressure_sensitivity(block)
                    pressing *= part
                    pressing -= smooth
                    by_spectroscopy[1, :, block.nodes] += pressing
                part *= path.water_sensitivity(block.gas)
                by_water[:, block.nodes] += part
        return SlantDepth(depth, by_temperature, by_water, by_spectroscopy)


class _Path:
    """A scene's layers, located in the table."""

    def __init__(self, scene: Scene) -> None:
        air = self._air = scene.atmosphere
        self._slant = scene.secant * AREA_UNIT
        self.layer_count = len(air.pressure)
        first, self._by_knot = lagrange(np.log(KNOT_PRESSURE), np.log(air.pressure))
        self._powers, slopes = temperature_basis(air.temperature)
        self._value = _row_products(self._by_knot, self._powers)
        self._slope = _row_products(self._by_knot, slopes)
        knots, starts = np.unique(first, return_index=True)
        self._runs = list(zip(knots, map(slice, starts, [*starts[1:], None]), strict=True))
        # Water is lighter than air, so a moister layer of the same mass holds more molecules.
        self._swelling = air.water_vapour * (DRY_AIR_MOLAR_MASS - WATER_MOLAR_MASS) / air.molar_mass
        moist = self._moist_share = air.water_vapour / MOIST_FRACTION
        # Negative in very wet air, where the line is extrapolated; nudged so as never to be zero.
        self._dry_share = np.where(np.abs(1 - moist) < 1e-9, 1e-9, 1 - moist)

    def depth(self, block: Block) -> Floats:
        depth = self._evaluate(self._value, block)
        np.exp(depth, out=depth)
        depth *= _by_layer(self._column(block.gas))
        return depth

    def temperature_sensitivity(self, block: Block) -> Floats:
        """∂ ln σ / ∂T."""
        return self._evaluate(self._slope, block)

    def pressure_sensitivity(self, block: Block) -> Floats:
        """∂ ln σ / ∂ ln p."""
        _, nudged = lagrange(np.log(KNOT_PRESSURE), np.log(self._air.pressure), _NUDGE)
        return self._evaluate(_row_products((nudged - self._by_knot) / _NUDGE, self._powers), block)

    def continuum_depth(self, block: Block, continuum: Floats) -> Floats:
        coefficients = continuum[WATER_TABLES.index(block.gas), :, block.nodes]
        depth = self._powers.astype(np.float32) @ coefficients
        np.exp(depth, out=depth)
        depth *= _by_layer(self._column(block.gas) * self._air.pressure)
        return depth

    @property
    def dry_gas_sensitivity(self) -> Floats:
        """∂ ln τ / ∂ ln x of a gas that the water displaces."""
        water = self._air.water_vapour
        return _by_layer(self._swelling - water / (1 - water))

    def water_sensitivity(self, gas: str) -> Floats:
        """∂ ln τ / ∂ ln x of one of water's tables."""
        own = 2 if gas == MOIST else 1 - self._moist_share / self._dry_share
        return _by_layer(own + self._swelling)

    def _column(self, gas: str) -> Floats:
        """The slant column that a table multiplies."""
        if gas not in WATER_TABLES:
            return self._air.column(gas) * self._slant
        share = self._moist_share if gas == MOIST else self._dry_share
        return self._air.column("h2o") * self._slant * share

    def _evaluate(self, weight: Floats, block: Block) -> Floats:
        count = block.coefficients.shape[2]
        result = np.empty((self.layer_count, count), np.float32)
        for knot, layers in self._runs:
            near = block.coefficients[knot : knot + _STENCIL].reshape(-1, count)
            np.matmul(weight[layers], near, out=result[layers])
        return result


def _by_layer(values: Floats) -> Floats:
    return values.astype(np.float32)[:, None]


def _row_products(by_knot: Floats, by_power: Floats) -> Floats:
    return (by_knot[:, :, None] * by_power[:, None, :]).reshape(len(by_knot), -1).astype("f4")


def lagrange(knots: Floats, points: Floats, shift: float = 0.0) -> tuple[Integers, Floats]:
    """For each point, the first of its four knots and their cubic weights ``shift`` further on."""
    points = np.maximum(points, knots[0])
    first = np.clip(np.searchsorted(knots, points) - _STENCIL // 2, 0, len(knots) - _STENCIL)
    near = knots[first[:, None] + np.arange(_STENCIL)]
    others = ~np.eye(_STENCIL, dtype=bool)
    above = np.where(others, (points[:, None] + shift - near)[:, None, :], 1)
    below = np.where(others, near[:, :, None] - near[:, None, :], 1)
    return first, (above / below).prod(axis=2)
