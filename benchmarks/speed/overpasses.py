"""A week of five satellites' passes over many sites, from made-up elements.

Exits 1 if ten times the sites take more than twelve times as long.
"""

import sys
from datetime import UTC, datetime
from functools import partial

import numpy as np

from benchmarks.speed.timing import best_seconds
from sondeval import Orbits
from sondeval.simulation.orbits import made_up_elements

_START = datetime(2025, 1, 1, tzinfo=UTC)
_MOST_GROWTH = 12


def _week(sites: int) -> int:
    random = np.random.default_rng(0)
    north = np.degrees(np.arcsin(random.uniform(-1, 1, sites)))
    orbits = Orbits(made_up_elements(_START), _START, 7)
    return sum(map(len, map(orbits.over, north, random.uniform(-180, 180, sites))))


def main() -> int:
    seconds = best_seconds({f"{n:,}": partial(_week, n) for n in (100, 1000)}, 2)
    for sites, taken in seconds.items():
        print(f"{sites} sites: {taken:.2f} s of CPU")
    growth = seconds["1,000"] / seconds["100"]
    print(f"Ten times the sites take {growth:.1f} times as long")
    return int(growth > _MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
