"""Time the reading of flights, and the streaming of a long IGRA file. Exits 1 if over a budget."""

import argparse
import gzip
import multiprocessing
import re
import resource
import sys
import time
import timeit
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.accuracy.manifest import rows
from sondeval import open_soundings, read_soundings

_FLIGHT_BUDGET_S, _STREAM_BUDGET_MB = 0.2, 500
_ONE_SECOND_LEVELS = 3000
_COUNTS = (7_500, 15_000, 30_000)
#: The time a sounding may grow by this much from the shortest file to the longest.
_GROWTH = 1.25


def _time_flights(folder: Path) -> bool:
    """The slowest file of each format, by the best of seven in processor time."""
    slowest: dict[str, tuple[float, int]] = {}
    for row in rows(folder):
        if int(row["levels"]) >= _ONE_SECOND_LEVELS:
            read = partial(read_soundings, folder / row["file"])
            (sounding,) = read()
            seconds = min(timeit.repeat(read, timer=time.process_time, number=1, repeat=7))
            name = sounding.instrument if "GDP" in sounding.instrument else sounding.format
            slowest[name] = max(slowest.get(name, (0.0, 0)), (seconds, int(row["levels"])))
    for name, (seconds, levels) in slowest.items():
        print(f"{name:20} {levels:5} levels {seconds:6.3f} s")
    return max(slowest.values())[0] < _FLIGHT_BUDGET_S


def _stream(path: Path) -> tuple[int, float, float]:
    start = time.process_time()
    with open_soundings(path) as content:
        count = sum(1 for _ in content.soundings)
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return count, time.process_time() - start, kilobytes / 1000


def _time_streams(folder: Path) -> bool:
    """Vienna's soundings over and over, each file in a new process."""
    text = gzip.decompress((folder / "igra/AUM00011035-data.txt.gz").read_bytes())
    soundings, each, fits = re.findall(rb"#[^#]*", text), [], True
    with TemporaryDirectory() as scratch:
        for wanted in _COUNTS:
            with (path := Path(scratch) / "igra").open("wb") as stream:
                stream.writelines(islice(cycle(soundings), wanted))
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                count, seconds, megabytes = pool.apply(_stream, [path])
            each.append(seconds / count)
            fits &= count == wanted and megabytes < _STREAM_BUDGET_MB
            print(
                f"IGRA {count:6} soundings {path.stat().st_size / 1e6:3.0f} MB: {seconds:4.1f} s, "
                f"{1000 * each[-1]:.2f} ms each, peak memory {megabytes:.0f} MB"
            )
    return fits and each[-1] < _GROWTH * each[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the real soundings, with their MANIFEST.tsv")
    folder = parser.parse_args().folder
    streams_fit = _time_streams(folder)  # first, as a child inherits its parent's peak memory
    return int(not (_time_flights(folder) and streams_fit))


if __name__ == "__main__":
    sys.exit(main())
