"""The fast model's inner loops, compiled: absorption, transfer and derivatives in one sweep.

Nodes are taken a tile at a time, so that all that is known of a tile stays in the cache. Every
innermost loop runs over a tile's nodes at fixed offsets in flat arrays, which is what lets the
compiler turn it into vector instructions. Across a layer of transmittance t and Planck radiance B,
a beam I becomes B + t (I − B).
"""

from typing import Any, NamedTuple

import numba
import numpy as np

from sondeval.arrays import Floats, Integers

#: numba's cache follows this file alone, so what is compiled into it must be defined here.
TILE = 128
POWERS, STENCIL = 5, 4
#: The first outputs. Then come the absorbers' others, the clouds, and the layers' T and ln q.
RADIANCE, BY_SKIN_RADIANCE, BY_EMISSIVITY, BY_WIDTH, BY_FOREIGN, BY_SELF, BY_WATER = range(7)
#: How much is wanted, each with all before it.
RADIANCE_ONLY, WITH_ABSORBERS, WITH_PROFILE, WITH_WIDTH = range(4)

_F = np.float32
_ZERO, _ONE = _F(0), _F(1)
#: No channel can tell a layer's optical depth below this from nil.
_NEGLIGIBLE = _F(2e-6)
# Opaque is opaque; stopping here keeps products out of the slow subnormal range.
_OPAQUE_DEPTH, _OPAQUE = _F(20), _F(1e-9)
#: So many layers at a time. Once a tile lets less than this through, those below are passed over.
_SLAB, _UNSEEN = 8, _F(1e-6)
_KNOT = POWERS * TILE

# A layer's row of the work array. The two after the depth become the radiance's derivatives.
(_DEPTH, _BY_T, _BY_WATER, _PASSED, _EMITTED, _TO_SPACE, _DOWNWARD, _BY_DEPTH, _HIDDEN, _PARTS) = (
    range(0, 10 * TILE, TILE)
)
# The beam's row.
_FIRST, _SECOND, _RATIO, _BEAM, _LEFT = range(0, 5 * TILE, TILE)

_compiled = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
#: These allocate nothing, and counting references would cost as much as their arithmetic.
_bare = numba.njit(cache=True, fastmath=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]
_inlined = numba.njit(inline="always", fastmath=True, error_model="numpy")


class Tiles(NamedTuple):
    """An entry is one absorber in one tile. A tile's entries run from its ``first_entry``.

    ``coefficients`` is flat (entry, knot, power, node), ``continuum`` (tile, dry or moist and
    power and node). ``peak`` is an entry's largest cross-section near each knot. ``planck`` is
    (tile, c₁ν³ or c₂ν or their ratio and node).
    """

    first_entry: Integers
    absorber: Integers
    coefficients: Floats
    peak: Floats
    continuum: Floats
    planck: Floats


class Path(NamedTuple):
    """By layer, and by (absorber, layer). Absorbers 0 and 1 are water's two tables.

    ``knot_slope`` is the weights' derivative by ln p, and ``warmth_slope`` that of the polynomial's
    variable by T. ``moistening`` is ∂ ln τ / ∂ ln x. ``output`` is where ∂I / ∂ ln τ is added.
    ``continuum_column`` has what multiplies the dry fit in the foreign continuum, and the dry and
    the moist fit in the self continuum. ``unlisted`` are depths that only have a derivative.
    """

    knot: Integers
    knot_weight: Floats
    knot_slope: Floats
    warmth: Floats
    warmth_slope: Floats
    coldness: Floats
    column: Floats
    moistening: Floats
    output: Integers
    continuum_column: Floats
    unlisted: Floats
    unlisted_output: Integers


class Bounds(NamedTuple):
    """By node, but for ``particle_share``, which is by layer."""

    emissivity: Floats
    skin_radiance: Floats
    particle_depth: Floats
    particle_share: Floats


@_inlined
def _exp(x: Any) -> Any:
    """To 2e-7, from 2ⁿ and Taylor's series. The C library's would not vectorise."""
    x = min(max(x, _F(-80)), _F(80))
    n = np.floor(x * _F(1.44269504) + _F(0.5))
    r = x - n * _F(0.69314718)
    series = _F(1 / 6) + r * (_F(1 / 24) + r * (_F(1 / 120) + r * _F(1 / 720)))
    series = _ONE + r * (_ONE + r * (_F(0.5) + r * series))
    return series * np.int32((np.int32(n) + np.int32(127)) << np.int32(23)).view(np.float32)


@_inlined
def _across(c: Floats, i: int, w: Any) -> Any:
    """One coefficient, between the four knots."""
    return w[0] * c[i] + w[1] * c[i + _KNOT] + w[2] * c[i + 2 * _KNOT] + w[3] * c[i + 3 * _KNOT]


@_inlined
def _powers(c: Floats, i: int, w: Any) -> Any:
    return (
        _across(c, i, w),
        _across(c, i + TILE, w),
        _across(c, i + 2 * TILE, w),
        _across(c, i + 3 * TILE, w),
        _across(c, i + 4 * TILE, w),
    )


@_inlined
def _polynomial(a: Any, u: Any) -> Any:
    return a[0] + u * (a[1] + u * (a[2] + u * (a[3] + u * a[4])))


@_inlined
def _fit(c: Floats, i: int) -> Any:
    return c[i], c[i + TILE], c[i + 2 * TILE], c[i + 3 * TILE], c[i + 4 * TILE]


@_inlined
def _near(tiles: Tiles, path: Path, entry: int, layer: int) -> Floats:
    start = (entry * tiles.peak.shape[1] + path.knot[layer]) * _KNOT
    return tiles.coefficients[start : start + STENCIL * _KNOT]


@_inlined
def _counts(tiles: Tiles, path: Path, entry: int, layer: int) -> bool:
    column = path.column[tiles.absorber[entry], layer]
    return abs(column) * tiles.peak[entry, path.knot[layer]] > _NEGLIGIBLE


@_bare
def _absorb(tiles: Tiles, path: Path, tile: int, top: int, work: Floats, spare: Floats) -> int:
    """From ``top`` down, the optical depth, its derivatives, and each entry's part of it."""
    first, exponentials = tiles.first_entry[tile], 0
    for layer in range(top, len(work)):
        row = work[layer]
        for i in range(3 * TILE):
            row[i] = 0
    # Neighbouring layers share their knots, so in this order the coefficients stay at hand.
    for entry in range(first, tiles.first_entry[tile + 1]):
        for layer in range(top, len(work)):
            if not _counts(tiles, path, entry, layer):
                continue
            exponentials += TILE
            row, u, du = work[layer], path.warmth[layer], path.warmth_slope[layer]
            c, parts = _near(tiles, path, entry, layer), row[_PARTS + (entry - first) * TILE :]
            k = path.knot_weight[layer]
            w = k[0], k[1], k[2], k[3]
            column = path.column[tiles.absorber[entry], layer]
            moistening = path.moistening[tiles.absorber[entry], layer]
            # Two short loops keep more in flight than one long one.
            for i in range(TILE):
                a = _powers(c, i, w)
                spare[i] = _polynomial(a, u)
                spare[TILE + i] = a[1] + u * (_F(2) * a[2] + u * (_F(3) * a[3] + u * _F(4) * a[4]))
            for i in range(TILE):
                parts[i] = column * _exp(spare[i])
            for i in range(TILE):
                part = parts[i]
                row[_DEPTH + i] += part
                row[_BY_T + i] += part * du * spare[TILE + i]
                row[_BY_WATER + i] += part * moistening
    return exponentials


@_bare
def _downward(
    path: Path, share: Floats, particles: Floats, top: int, work: Floats, beam: Floats
) -> bool:
    """Whether anything below still shows."""
    for layer in range(top, len(work)):
        row, coldness, cloud = work[layer], path.coldness[layer], share[layer]
        for i in range(TILE):
            row[_PASSED + i] = _exp(-min(row[_DEPTH + i] + cloud * particles[i], _OPAQUE_DEPTH))
        for i in range(TILE):
            row[_EMITTED + i] = beam[_FIRST + i] / (_exp(beam[_SECOND + i] * coldness) - _ONE)
        for i in range(TILE):
            passed, emitted, left = row[_PASSED + i], row[_EMITTED + i], beam[_LEFT + i]
            excess = passed * (beam[_BEAM + i] - emitted)
            row[_DOWNWARD + i], row[_TO_SPACE + i] = excess, left
            beam[_BEAM + i], beam[_LEFT + i] = emitted + excess, max(left * passed, _OPAQUE)
    showing = 0
    for i in range(TILE):
        showing += beam[_LEFT + i] > _UNSEEN
    return showing > 0


@_bare
def _upward(path: Path, work: Floats, beam: Floats) -> None:
    """Each layer acts twice: on the beam going up, and on the one that the surface reflects."""
    for layer in range(len(work) - 1, -1, -1):
        row, coldness = work[layer], path.coldness[layer]
        for i in range(TILE):
            passed, emitted = row[_PASSED + i], row[_EMITTED + i]
            direct, reflected = row[_TO_SPACE + i], beam[_LEFT + i]
            excess = passed * (beam[_BEAM + i] - emitted)
            by_depth = -(excess * direct + row[_DOWNWARD + i] * reflected)
            slope = emitted * (beam[_SECOND + i] + emitted * beam[_RATIO + i])
            by_emission = slope * coldness * coldness * (_ONE - passed) * (direct + reflected)
            row[_HIDDEN + i], row[_BY_DEPTH + i] = excess * direct, by_depth
            row[_BY_T + i] = row[_BY_T + i] * by_depth + by_emission
            row[_BY_WATER + i] *= by_depth
            beam[_BEAM + i], beam[_LEFT + i] = emitted + excess, max(reflected * passed, _OPAQUE)


@_bare
def _by_absorber(tiles: Tiles, path: Path, tile: int, work: Floats, sums: Floats) -> int:
    """∂I / ∂ ln τ of each gas, and of the continua, which are also within water's."""
    first, fits, exponentials = tiles.first_entry[tile], tiles.continuum[tile], 0
    foreign, own = sums[BY_FOREIGN], sums[BY_SELF]
    for layer in range(len(work)):
        row, u = work[layer], path.warmth[layer]
        for entry in range(first, tiles.first_entry[tile + 1]):
            if _counts(tiles, path, entry, layer):
                total = sums[path.output[tiles.absorber[entry], layer]]
                parts = row[_PARTS + (entry - first) * TILE :]
                for i in range(TILE):
                    total[i] += parts[i] * row[_BY_DEPTH + i]
        for kind in range(len(path.unlisted)):
            total, depth = sums[path.unlisted_output[kind]], path.unlisted[kind, layer]
            for i in range(TILE):
                total[i] += depth * row[_BY_DEPTH + i]
        of_foreign, of_dry, of_moist = path.continuum_column[layer]
        if of_foreign:
            exponentials += 2 * TILE
            for i in range(TILE):
                dry = _exp(_polynomial(_fit(fits, i), u)) * row[_BY_DEPTH + i]
                foreign[i] += of_foreign * dry
                own[i] += of_dry * dry
            for i in range(TILE):
                own[i] += (
                    of_moist * _exp(_polynomial(_fit(fits, _KNOT + i), u)) * row[_BY_DEPTH + i]
                )
    return exponentials


@_bare
def _by_pressure(tiles: Tiles, path: Path, tile: int, work: Floats, total: Floats) -> None:
    """Of water alone. Lines that are 1 % wider absorb as at a pressure 1 % higher."""
    first = tiles.first_entry[tile]
    for entry in range(first, tiles.first_entry[tile + 1]):
        for layer in range(len(work)):
            if tiles.absorber[entry] < 2 and _counts(tiles, path, entry, layer):
                row, u, k = work[layer], path.warmth[layer], path.knot_slope[layer]
                c, parts = _near(tiles, path, entry, layer), row[_PARTS + (entry - first) * TILE :]
                w = k[0], k[1], k[2], k[3]
                for i in range(TILE):
                    total[i] += _polynomial(_powers(c, i, w), u) * parts[i] * row[_BY_DEPTH + i]


@_bare
def _turn(work: Floats, slot: int, result: Floats, first: int) -> None:
    """From (layer, node) to (node, layer). Unsigned indices spare a test for wrapping round."""
    for i in range(np.uint64(TILE)):
        source = np.uint64(slot) + i
        for layer in range(np.uint64(len(work))):
            result[i, np.uint64(first) + layer] = work[layer, source]


@_compiled
def sweep(
    tiles: Tiles,
    path: Path,
    bounds: Bounds,
    chosen: Integers,
    wanted: int,
    sum_count: int,
    cloud_layers: Integers,
    out: Floats,
) -> int:
    """Fill ``out`` (node, output) for the ``chosen`` tiles; how many exponentials that took."""
    layers, most = len(path.knot), np.diff(tiles.first_entry).max()
    # The spare 16 keep rows from falling on the same lines of the cache.
    work = np.empty((layers, _PARTS + most * TILE + 16), np.float32)
    beam, sums = np.empty(5 * TILE, np.float32), np.empty((sum_count, TILE), np.float32)
    spare, seen, exponentials = np.empty(2 * TILE, np.float32), work, 0
    for tile in chosen:
        nodes = slice(tile * TILE, (tile + 1) * TILE)
        emissivity, skin, result = bounds.emissivity[nodes], bounds.skin_radiance[nodes], out[nodes]
        for i in range(_BEAM):
            beam[i] = tiles.planck[tile, i]
        sums[:] = 0
        beam[_BEAM:_LEFT], beam[_LEFT:] = 0, 1
        for top in range(0, layers, _SLAB):
            seen = work[: top + _SLAB]
            exponentials += (
                _absorb(tiles, path, tile, top, seen, spare) + 2 * (len(seen) - top) * TILE
            )
            if not _downward(
                path, bounds.particle_share, bounds.particle_depth[nodes], top, seen, beam
            ):
                break
        for row in work[len(seen) :]:
            row[_BY_T:_PASSED], row[_HIDDEN:_PARTS] = 0, 0
        for i in range(TILE):
            sky, left = beam[_BEAM + i], beam[_LEFT + i]
            sums[BY_SKIN_RADIANCE, i] = left * emissivity[i]
            sums[BY_EMISSIVITY, i] = left * (skin[i] - sky)
            beam[_BEAM + i] = sky + emissivity[i] * (skin[i] - sky)
            beam[_LEFT + i] = left * (_ONE - emissivity[i])
        _upward(path, seen, beam)
        sums[RADIANCE] = beam[_BEAM:_LEFT]
        if wanted >= WITH_ABSORBERS:
            exponentials += _by_absorber(tiles, path, tile, seen, sums)
        if wanted >= WITH_WIDTH:
            _by_pressure(tiles, path, tile, seen, sums[BY_WIDTH])
        for output in range(min(sum_count, out.shape[1])):
            for i in range(TILE):
                result[i, output] = sums[output, i]
        if wanted >= WITH_PROFILE:
            for number, layer in enumerate(cloud_layers):
                for i in range(TILE):
                    result[i, sum_count + number] = -work[layer, _HIDDEN + i]
            _turn(work, _BY_T, result, out.shape[1] - 2 * layers)
            _turn(work, _BY_WATER, result, out.shape[1] - layers)
    return exponentials


@_compiled
def weighted_sums(first_term: Integers, node: Integers, weight: Floats, at_nodes: Floats) -> Floats:
    """A sparse matrix of (channel, node) times ``at_nodes``."""
    out = np.zeros((len(first_term) - 1, at_nodes.shape[1]), np.float32)
    for channel in range(len(out)):
        total, term, last = out[channel], first_term[channel], first_term[channel + 1]
        while term < last:  # two at a time, which halves the stores
            other = min(term + 1, last - 1)
            a, b = at_nodes[node[term]], at_nodes[node[other]]
            of_a, of_b = weight[term], weight[other] if other > term else _ZERO
            for i in range(len(total)):
                total[i] += of_a * a[i] + of_b * b[i]
            term += 2
    return out
