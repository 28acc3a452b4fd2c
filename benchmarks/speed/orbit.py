"""A simulated native orbit of 2 GB: take one site from it, or send it through the real service.

It needs 10 GB of temporary space. Exits 1 if a target is missed.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
import time
import timeit
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import made_orbits
from harness.unattended import assessed
from operations.commands.common import set_up_django
from sondeval import read_spectra
from sondeval.collocation import near_any
from sondeval.simulation import sodankyla

_MOST_MB = 300


def _site(path: Path) -> int:
    return len(read_spectra(path, near_any([(sodankyla.LATITUDE, sodankyla.LONGITUDE, 50)])))


def _peak_mb(path: Path) -> float:
    _site(path)
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux that figure starts from the parent's peak, which made the orbit.
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def _read_once(path: Path) -> None:
    buffer = bytearray(1 << 20)
    with path.open("rb", buffering=0) as stream:
        while stream.readinto(buffer):
            pass


def _uncache(path: Path) -> None:
    with path.open("rb") as stream:
        os.fsync(stream.fileno())
        os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _speed(path: Path) -> bool:
    states: dict[str, Callable[[], None]] = {"In the page cache": lambda: None}
    if hasattr(os, "posix_fadvise"):
        states["From the disk"] = lambda: _uncache(path)
    met = True
    for state, setup in states.items():
        ours = min(timeit.repeat(lambda: _site(path), setup, number=1, repeat=5))
        once = min(timeit.repeat(lambda: _read_once(path), setup, number=1, repeat=5))
        print(f"{state}: {ours:.3f} s; reading it once takes {once:.3f} s, {once / ours:.1f} times")
        met &= ours < once
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        peak = fresh.submit(_peak_mb, path).result()
    print(f"Peak memory of a whole process: {peak:.0f} MB")
    return met and peak < _MOST_MB


def _service(path: Path) -> bool:
    os.environ["SONDEVAL_HOME"] = str(path.parent)
    set_up_django(reach_database=False)
    met, count = True, _site(path)
    for feed in ("dropped", "fetched"):
        with tempfile.TemporaryDirectory() as folder:
            start = time.monotonic()
            matchups = assessed(Path(folder), count, **{feed: path})
            decisions = Counter(one["decision"] for one in matchups)
            print(f"{feed.capitalize()}: {dict(decisions)} after {time.monotonic() - start:.0f} s")
        met &= decisions == {"accept": count}
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--service", action="store_true", help="by watched folder and stand-in")
    measure = _service if parser.parse_args().service else _speed
    with tempfile.TemporaryDirectory() as folder:
        where = made_orbits.scan(made_orbits.FULL_ORBIT_LINES)
        path = made_orbits.l1c_orbit(Path(folder) / "orbit.nat", where)
        print(f"{path.stat().st_size / 1e9:.2f} GB, with {_site(path)} footprints near the site")
        return int(not measure(path))


if __name__ == "__main__":
    sys.exit(main())
