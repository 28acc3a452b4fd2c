"""From a table and a scene to what the compiled kernel takes, and back."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from sondeval.arrays import Floats, Integers
from sondeval.profiles.atmosphere import Atmosphere
from sondeval.profiles.humidity import DRY_AIR_MOLAR_MASS, WATER_MOLAR_MASS
from sondeval.radiance.absorbers import ABSORBERS, GASES, absorber_of, unlisted_depths
from sondeval.radiance.fast import absorption_table as layout
from sondeval.radiance.fast import kernel
from sondeval.radiance.fast.absorption_table import KNOT_PRESSURE, WATER_TABLES, AbsorptionTable
from sondeval.radiance.fast.blend import Blend
from sondeval.radiance.fast.kernel import TILE
from sondeval.radiance.jacobians import Jacobians
from sondeval.radiance.scene import Scene
from sondeval.spectra.planck import (
    FIRST_RADIATION_CONSTANT,
    SECOND_RADIATION_CONSTANT,
    planck,
    planck_slope,
)

#: The outputs that come before the clouds' and the layers'.
_SUMS = kernel.BY_FOREIGN + len(ABSORBERS)

_TABLES = (*WATER_TABLES, *GASES)
_NUDGE = 1e-6  # in ln p
_NOTHING = -80.0  # as ln σ
#: In hPa. Higher up there is too little air and water for a continuum.
_CONTINUUM_TOP = 60.0


class Channels:
    """The kernel's outputs at the nodes, summed with the weights of (channel, node)."""

    def __init__(
        self, table: AbsorptionTable, weights: csr_array, blend: Blend | None = None
    ) -> None:
        self.table, self._weights, self._blend = _tiled(table), weights, blend
        self._tiles = np.unique(weights.indices // TILE).astype(np.int64)
        self._terms = (
            weights.indptr.astype("i4"),
            weights.indices.astype("i4"),
            _single(weights.data),
        )

    def radiance(self, scene: Scene) -> Floats:
        return self._radiance(self.table.sweep(scene, tiles=self._tiles))

    def _radiance(self, at_nodes: Floats) -> Floats:
        """In double precision, since differences of radiances are taken."""
        with np.errstate(invalid="ignore"):  # in the nodes that are not set
            used = at_nodes[: self._weights.shape[1], kernel.RADIANCE].astype(float)
        return np.asarray(self._weights @ used)

    def jacobians(
        self,
        scene: Scene,
        cloud_layers: Sequence[int] = (),
        *,
        by_layer: bool = True,
        line_width: bool = False,
    ) -> Jacobians:
        wanted = kernel.WITH_WIDTH if line_width else kernel.WITH_PROFILE
        wanted = wanted if by_layer else kernel.WITH_ABSORBERS
        at_nodes = self.table.sweep(scene, wanted, self._tiles, cloud_layers)
        with np.errstate(all="ignore"):
            slope = planck_slope(self.table.wavenumber, scene.skin_temperature)
            at_nodes[:, kernel.BY_SKIN_RADIANCE] *= slope
        found = kernel.weighted_sums(*self._terms, at_nodes)
        continua = found[:, kernel.BY_FOREIGN] + found[:, kernel.BY_SELF]
        found[:, kernel.BY_WATER] -= continua
        first = _SUMS + len(cloud_layers)
        temperature, water = np.hsplit(found[:, first:], 2)
        has_width = line_width and self.table.has_continuum
        return Jacobians(
            radiance=self._radiance(at_nodes),
            temperature=temperature,
            log_water_vapour=water,
            skin_temperature=found[:, kernel.BY_SKIN_RADIANCE].astype(float),
            emissivity=found[:, kernel.BY_EMISSIVITY].astype(float),
            absorbers=found[:, kernel.BY_FOREIGN : _SUMS],
            line_width=found[:, kernel.BY_WIDTH] - continua if has_width else None,
            cloud_effect=found[:, _SUMS:first],
            correction=self._correction(at_nodes),
        )

    def _correction(self, at_nodes: Floats) -> Floats | None:
        if self._blend is None:
            return None
        sums = at_nodes[: self._weights.shape[1], :_SUMS].copy()
        with np.errstate(all="ignore"):  # in the nodes that are not set
            sums[:, kernel.BY_WATER] -= sums[:, kernel.BY_FOREIGN] + sums[:, kernel.BY_SELF]
            return self._blend.correction(sums[:, kernel.BY_FOREIGN :])


@lru_cache(maxsize=3)
def _tiled(table: AbsorptionTable) -> "TiledTable":
    """Every selection of a model's channels shares one."""
    return TiledTable(table)


class TiledTable:
    def __init__(self, table: AbsorptionTable) -> None:
        count = -(-len(table.wavenumber) // TILE)
        spare = (0, count * TILE - len(table.wavenumber))
        self.wavenumber = np.pad(table.wavenumber, spare, "edge")
        self.exponentials = 0  # of the last sweep, for the benchmark
        self.all_tiles = np.arange(count)
        entries = sorted(
            {
                (tile, _TABLES.index(block.gas))
                for block in table.blocks
                for tile in range(block.nodes.start // TILE, -(-block.nodes.stop // TILE))
            }
        )
        tile, absorber = np.array(entries).T
        coefficients = _coefficients(table, entries)
        fits = np.zeros((2, layout.POWERS, count * TILE), np.float32)
        fits[:, 0] = _NOTHING
        self.has_continuum = table.water_continuum is not None
        if table.water_continuum is not None:
            fits[:, :, : len(table.wavenumber)] = table.water_continuum
        first = FIRST_RADIATION_CONSTANT * self.wavenumber**3
        second = SECOND_RADIATION_CONSTANT * self.wavenumber
        self._tiles = kernel.Tiles(
            first_entry=np.searchsorted(tile, np.arange(count + 1)),
            absorber=absorber.copy(),
            coefficients=coefficients.ravel(),
            peak=_peaks(coefficients),
            continuum=_by_tile(fits),
            planck=_by_tile(np.array([first, second, second / first])),
        )

    def sweep(
        self,
        scene: Scene,
        wanted: int = kernel.RADIANCE_ONLY,
        tiles: Integers | None = None,
        cloud_layers: Sequence[int] = (),
        path: kernel.Path | None = None,
    ) -> Floats:
        """The kernel's outputs as (node, output). Nodes outside ``tiles`` are left unset."""
        share, depth = scene.particle_depth(self.wavenumber)
        outputs = 1 if wanted == kernel.RADIANCE_ONLY else _SUMS
        if wanted >= kernel.WITH_PROFILE:
            outputs += len(cloud_layers) + 2 * len(share)
        surface = (
            scene.emissivity.at(self.wavenumber),
            planck(self.wavenumber, scene.skin_temperature),
        )
        path, chosen = path or path_of(scene), self.all_tiles if tiles is None else tiles
        clouds = np.array(cloud_layers, np.int64)

        def run(particle_share: Floats) -> Floats:
            out = np.empty((len(self.wavenumber), outputs), np.float32)
            bounds = kernel.Bounds(*map(_single, (*surface, depth, particle_share)))
            self.exponentials = kernel.sweep(
                self._tiles, path, bounds, chosen, wanted, _SUMS, clouds, out
            )
            return out

        if scene.particles is None or (cover := np.float32(scene.particles.cover)) == 1:
            return run(share)
        with np.errstate(all="ignore"):  # in the nodes that are not set
            return cover * run(share) + (1 - cover) * run(0 * share)


def _coefficients(table: AbsorptionTable, entries: list[tuple[int, int]]) -> Floats:
    """As (entry, knot, power, node)."""
    place = {entry: number for number, entry in enumerate(entries)}
    tiled = _aligned_zeros((len(entries), len(KNOT_PRESSURE), layout.POWERS, TILE))
    tiled[:, :, 0] = _NOTHING
    for block in table.blocks:
        start, stop = block.nodes.start, block.nodes.stop
        for tile in range(start // TILE, -(-stop // TILE)):
            low, high = max(start, tile * TILE), min(stop, (tile + 1) * TILE)
            entry = tiled[place[tile, _TABLES.index(block.gas)]]
            inside = slice(low - tile * TILE, high - tile * TILE)
            entry[:, :, inside] = block.coefficients[:, :, low - start : high - start]
    return tiled


def _aligned_zeros(shape: tuple[int, ...]) -> Floats:
    """A vector that straddles two lines of the cache takes twice as long to load."""
    size = int(np.prod(shape))
    spacious = np.zeros(size + 16, np.float32)
    return spacious[-spacious.ctypes.data % 64 // 4 :][:size].reshape(shape)


def _peaks(coefficients: Floats) -> Floats:
    """As (entry, knot): the most at any node, warm or cold, over the four knots from that one."""
    basis = _single(layout.temperature_basis(np.array([180.0, 240.0, 310.0]))[0])
    largest = np.pad(
        (basis @ coefficients).max(axis=(2, 3)), ((0, 0), (0, kernel.STENCIL - 1)), "edge"
    )
    windows = np.lib.stride_tricks.sliding_window_view(largest, kernel.STENCIL, axis=1)
    return _single(np.exp(windows.max(axis=2)))


def _by_tile(values: Floats) -> Floats:
    tiles = values.shape[-1] // TILE
    return _single(values.reshape(-1, tiles, TILE).swapaxes(0, 1).reshape(tiles, -1))


def _single(values: Floats) -> Floats:
    return np.ascontiguousarray(values, np.float32)


def path_of(scene: Scene) -> kernel.Path:
    return _path(scene.atmosphere, scene.zenith_angle)


@lru_cache(maxsize=2)
def _path(air: Atmosphere, zenith_angle: float) -> kernel.Path:
    """The layers, located in the table. An assessment asks for the same ones several times."""
    secant = air.secant(zenith_angle)
    slant = secant * layout.AREA_UNIT
    knots, log_pressure, water = np.log(KNOT_PRESSURE), np.log(air.pressure), air.water_vapour
    first, weight = layout.lagrange(knots, log_pressure)
    nudged = layout.lagrange(knots, log_pressure, _NUDGE)[1]
    powers, slopes = layout.temperature_basis(air.temperature)
    moist = water / layout.MOIST_FRACTION
    # Negative in very wet air, where the line is extrapolated; nudged so as never to be zero.
    dry = np.where(np.abs(1 - moist) < 1e-9, 1e-9, 1 - moist)
    of_water = air.column("h2o") * slant
    # Water is lighter than air, so a moister layer of the same mass holds more molecules.
    swelling = water * (DRY_AIR_MOLAR_MASS - WATER_MOLAR_MASS) / air.molar_mass
    moistening = [1 - moist / dry, 2 + 0 * water, *len(GASES) * [-water / (1 - water)]]
    continuum = np.array([1 - water, dry - (1 - water), moist]) * of_water * air.pressure
    unlisted = unlisted_depths(air)
    return kernel.Path(
        knot=first,
        knot_weight=_single(weight),
        knot_slope=_single((nudged - weight) / _NUDGE),
        warmth=_single(powers[:, 1]),
        warmth_slope=_single(slopes[:, 1]),
        coldness=_single(1 / air.temperature),
        column=_single(
            np.array(
                [of_water * dry, of_water * moist, *(air.column(gas) * slant for gas in GASES)]
            )
        ),
        moistening=_single(np.array(moistening) + swelling),
        output=kernel.BY_FOREIGN
        + np.array([absorber_of(gas, air.pressure) for gas in ("h2o", "h2o", *GASES)]),
        continuum_column=_single((continuum * (air.pressure > _CONTINUUM_TOP)).T),
        unlisted=_single(np.array(list(unlisted.values())) * secant),
        unlisted_output=kernel.BY_FOREIGN + np.array(list(map(ABSORBERS.index, unlisted))),
    )
