"""Simulated launches against simulated orbits, beside pyresample and typhon (the bench extra).

Exits 1 if a rival finds other pairs, or a target is missed.
"""

import sys
from collections.abc import Callable
from datetime import timedelta
from functools import partial

import numpy as np
import xarray
from pyresample import SwathDefinition, kd_tree
from typhon.collocations import Collocator

from benchmarks.speed.timing import best_seconds
from harness import made_products
from sondeval.arrays import Integers
from sondeval.collocation import find_pairs
from sondeval.formats.iasi._support.footprints import make_views
from sondeval.geometry import distance_km
from sondeval.spectra.observations import Views

_RADIUS_KM, _WINDOW_MINUTES = 50, 120
#: The rivals measure chords on other spheres, so they search wider and are trimmed, untimed.
_WIDER_KM = 1.005 * _RADIUS_KM
_ORBIT_LINES = 760
_TARGET, _MOST_GROWTH = 2, 15

_Found = tuple[Integers, Integers]


def _simulated(launches: int, footprints: int) -> tuple[Views, Views]:
    """One satellite's orbits; and launches anywhere on the globe during them."""
    orbits = []
    for number in range(footprints // (120 * _ORBIT_LINES) + 1):
        middle = made_products.START + number * timedelta(seconds=8 * _ORBIT_LINES)
        one = made_products.scan(_ORBIT_LINES, 0, -25.3 * number, middle)
        orbits.append(make_views(one.times, one.latitude.ravel(), one.longitude.ravel()))
    seen, random = Views.join(orbits).select(np.arange(footprints)), np.random.default_rng(0)
    north = np.degrees(np.arcsin(random.uniform(-1, 1, launches)))
    times = np.sort(random.choice(seen.time, launches))
    return make_views(times, north, random.uniform(-180, 180, launches)), seen


def _ours(launches: Views, seen: Views) -> _Found:
    pairs = find_pairs(
        launches.time, launches.latitude, launches.longitude, seen, _RADIUS_KM, _WINDOW_MINUTES
    )
    return pairs.launch, pairs.footprint


def _neighbours(tree: Views, asked: Views, most: int) -> _Found:
    swaths = [SwathDefinition(one.longitude, one.latitude) for one in (tree, asked)]
    index = kd_tree.get_neighbour_info(*swaths, 1000 * _WIDER_KM, most, reduce_data=False)[2]
    index = index.reshape(len(asked), -1)
    rows, places = np.nonzero(index < len(tree))
    found = index[rows, places]
    timely = abs(tree.time[found] - asked.time[rows]) <= np.timedelta64(_WINDOW_MINUTES, "m")
    return found[timely], rows[timely]


def _typhon(launches: Views, seen: Views) -> Callable[[], _Found]:
    def dataset(views: Views) -> xarray.Dataset:
        columns = {"time": views.time.astype("datetime64[ns]"), "row": np.arange(len(views))}
        columns |= {"lat": views.latitude, "lon": views.longitude}
        return xarray.Dataset({name: ("point", values) for name, values in columns.items()})

    both = dataset(launches), dataset(seen)

    def search() -> _Found:
        found = Collocator(threads=1).collocate(
            *both, max_interval=60 * _WINDOW_MINUTES + 1, max_distance=_WIDER_KM
        )
        one, other = found["Collocations/pairs"].values
        return found["primary/row"].values[one], found["secondary/row"].values[other]

    return search


def _trimmed(launches: Views, seen: Views, found: _Found) -> set[tuple[int, int]]:
    one, other = launches.select(found[0]), seen.select(found[1])
    true = distance_km(one.latitude, one.longitude, other.latitude, other.longitude) <= _RADIUS_KM
    true &= abs(one.time - other.time) <= np.timedelta64(_WINDOW_MINUTES, "m")
    return set(zip(found[0][true].tolist(), found[1][true].tolist(), strict=True))


def _seconds(search: Callable[[], _Found]) -> float:
    return best_seconds({"": search}, 7)[""]


def main() -> int:
    launches, seen = _simulated(1000, 10**6)
    search = partial(_ours, launches, seen)
    ours, pairs = _seconds(search), set(zip(*(one.tolist() for one in search()), strict=True))
    print(f"sondeval: {1000 * ours:.0f} ms of CPU, {len(pairs):,} pairs")
    # pyresample must be told the most neighbours that a point can have.
    rivals: dict[str, Callable[[], _Found]] = {
        "pyresample, tree of launches": partial(_neighbours, launches, seen, 4),
        "pyresample, tree of footprints": lambda: _neighbours(seen, launches, 128)[::-1],
        "typhon": _typhon(launches, seen),
    }
    missed = False
    for name, rival in rivals.items():
        seconds, same = _seconds(rival), _trimmed(launches, seen, rival()) == pairs
        verdict = "the same pairs" if same else "OTHER PAIRS"
        print(f"{name}: {1000 * seconds:.0f} ms, {seconds / ours:.1f} times as long, {verdict}")
        missed |= seconds / ours < _TARGET or not same
    larger = _seconds(partial(_ours, *_simulated(10_000, 10**7)))
    print(
        f"sondeval with ten times both: {1000 * larger:.0f} ms, {larger / ours:.1f} times as long"
    )
    return int(missed or larger / ours > _MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
