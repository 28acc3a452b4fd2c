"""Time `sondeval statistics` on simulated pairs, on one core. Exits 1 if a budget is passed."""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sondeval.simulation.ensembles import Blurred, Linear

_KERNEL_S, _KERNEL_MB, _HARMONISE_S = 20.0, 1000.0, 30.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


def measured(path: Path, method: str) -> tuple[float, float]:
    """CPU seconds and peak MB of the whole command."""
    words = [sys.executable, "-m", "sondeval", "statistics", str(path), "--method", method]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(words, stdout=quiet, stderr=quiet, env=os.environ | _ONE_THREAD) as child:
        _, status, used = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(words)} failed")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, nargs="*", default=[25_000, 50_000, 100_000])
    parser.add_argument("--levels", type=int, default=28, help="of the retrieval; MUSICA has 28")
    parser.add_argument("--method", default="kernel")
    arguments, within = parser.parse_args(), True
    model = Linear("water_vapour", arguments.levels, 460 // arguments.levels, 1, rejected=1)
    # A child's peak starts from its parent's, so the files are made in another process.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as maker:
        path = Path(folder, "pairs.nc")
        for count in arguments.pairs:
            maker.submit(model.write, path, count, 0, kernel_each=True).result()
            seconds, peak = measured(path, arguments.method)
            print(f"{arguments.method}, {count} pairs: {seconds:.1f} s, {peak:.0f} MB", flush=True)
            within &= count > 100_000 or (seconds < _KERNEL_S and peak < _KERNEL_MB)
        maker.submit(Blurred(74, top=11, rejected=1).write, path, 3908, 0).result()
        seconds, peak = measured(path, "harmonise")
        print(f"harmonise, 3908 pairs on 74 levels: {seconds:.1f} s, {peak:.0f} MB")
    return int(not (within and seconds < _HARMONISE_S))


if __name__ == "__main__":
    sys.exit(main())
