"""How the time and memory of `sondeval statistics` grow with ten times the simulated pairs.

It exits 1 if either grows more than about tenfold. Starting the program is not counted.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sondeval.simulation.ensembles import Linear
from sondeval.statistics.analysis import METHODS

_MOST_GROWTH = 12.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_TIMED = """
import resource, sys, time
import xarray, sondeval.statistics.catalogue
from sondeval import analyse
start = time.process_time()
analyse(sys.argv[1], sys.argv[2])
print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""


def measured(path: Path, method: str) -> list[float]:
    """CPU seconds and peak MB."""
    words = [sys.executable, "-c", _TIMED, str(path), method]
    return list(map(float, subprocess.check_output(words, env=os.environ | _ONE_THREAD).split()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=3000, help="in the smaller file")
    parser.add_argument("--levels", type=int, default=28, help="of the retrieval; MUSICA has 28")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    arguments, within = parser.parse_args(), True
    model = Linear("water_vapour", arguments.levels, 460 // arguments.levels, rejected=1)
    # A child's peak starts from its parent's, so the files are made in another process.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as maker:
        paths = {times: Path(folder, f"{times}.nc") for times in (1, 10)}
        for times, path in paths.items():
            launches = times * arguments.pairs // model.footprints
            maker.submit(model.write, path, launches, 0, kernel_each=True).result()
        for method in arguments.methods:
            (seconds, peak), (more, higher) = (measured(path, method) for path in paths.values())
            print(
                f"{method:12}{seconds:6.1f} s {peak:5.0f} MB, then {more:6.1f} s {higher:5.0f} MB:"
                f" {more / seconds:4.1f} and {higher / peak:3.1f} times",
                flush=True,
            )
            within &= max(more / seconds, higher / peak) <= _MOST_GROWTH
    return int(not within)


if __name__ == "__main__":
    sys.exit(main())
