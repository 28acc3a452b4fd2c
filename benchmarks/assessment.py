"""Time a warm assessment on one core. Exits 1 if the median is over the budget."""

import argparse
import sys
import timeit
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.experiment import Truth
from sondeval import assess, read_soundings

_BUDGET_S = 0.2
_REPEATS = 50


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sounding", type=Path, help="tested against a spectrum simulated from it")
    sounding = read_soundings(parser.parse_args().sounding)[0]
    spectrum = Truth.of(sounding).spectrum(seed=1)
    with threadpool_limits(1):
        result = assess(sounding, spectrum)
        if result.radiances is None or result.temperature is None:
            sys.exit(f"The test stops early, so there is nothing to time: {result.reasons[0]}")
        seconds = timeit.repeat(lambda: assess(sounding, spectrum), number=1, repeat=_REPEATS)
    best, median, worst = 1000 * np.percentile(seconds, [0, 50, 100])
    print(f"{len(sounding.pressure)} levels, {len(result.radiances.channel)} channels")
    print(f"best {best:.0f} ms, median {median:.0f} ms, worst {worst:.0f} ms of {_REPEATS}")
    return int(median > 1000 * _BUDGET_S)


if __name__ == "__main__":
    sys.exit(main())
