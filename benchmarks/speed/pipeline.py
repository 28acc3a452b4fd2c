"""Simulated files through real Celery workers, from stored upload to decision.

    python -m benchmarks.speed.pipeline [MATCHUPS | orbit]

Set SONDEVAL_TEST_DATABASE_URL and SONDEVAL_TEST_BROKER_URL to PostgreSQL and Redis on loopback;
it makes a database of its own. Memory is read from /proc, so it needs Linux.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from harness import made_files, made_orbits, running
from operations.commands.common import set_up_django
from sondeval.simulation import sodankyla

_SHORT_RUN, _LINES, _SITES = 600, 3, 1000
_FOOTPRINTS = "SELECT COUNT(*) FROM collocations_footprint"
_FRESH = "SELECT COUNT(*) FROM jobs_job WHERE priority = 0 AND status <> 'failed'"


def _write_days(folder: Path, days: range) -> None:
    """For each day a flight, and a native granule of which some footprints are within 50 km."""
    folder.mkdir()
    for day in days:
        (folder / f"{day:05}-a").write_bytes(
            made_files.sounding_file(launch_time=sodankyla.OVERPASS + timedelta(day, minutes=-30))
        )
        scan = made_orbits.scan(_LINES)
        made_orbits.l1c_orbit(
            folder / f"{day:05}-b", replace(scan, seconds=scan.seconds + 86400 * day)
        )


class Pipeline:
    def __init__(self, environment: dict[str, str], folder: Path) -> None:
        self.environment = environment
        self.folder, self.day = folder, 0

    def value(self, statement: str) -> Any:
        return running.query(self.environment, statement)[0][0]

    def decided(self) -> int:
        return self.value("SELECT COUNT(humidity_ratio) FROM validation_assessment")

    def array_bytes(self) -> int:
        return sum(path.stat().st_size for path in (self.folder / "home/files/arrays").rglob("*"))

    def store(self, days: int) -> None:
        _write_days(inbox := self.folder / "in", range(self.day, self.day + days))
        self.day += days
        running.command(self.environment, "ingest", "--no-wait", inbox).check_returncode()
        shutil.rmtree(inbox)

    def wait(self, statement: str = _FRESH) -> None:
        while self.value(statement):
            time.sleep(0.5)

    @contextmanager
    def workers(self, count: int, queue: str) -> Iterator[list[int]]:
        """Gives the identifiers of the processes that do the work."""
        celery = [sys.executable, "-m", "celery", "--app", "config", "--quiet"]
        words = [*celery, "worker", "--queues", queue, "--concurrency", str(count)]
        parent = subprocess.Popen(words, env=self.environment)
        children = Path(f"/proc/{parent.pid}/task/{parent.pid}/children")
        try:
            running.wait_for(lambda: len(children.read_text().split()) >= count)
            yield list(map(int, children.read_text().split()))
        finally:
            parent.terminate()
            parent.wait()

    def rate(self, pids: list[int], days: int) -> tuple[float, float]:
        """Matchups a second by the clock, and by the workers' processor time."""
        used = -1.0
        while used < (used := _processor_seconds(pids)):  # or one is stopped while connecting
            time.sleep(1)
        for pid in pids:  # so that nothing is done while the files are being stored
            os.kill(pid, signal.SIGSTOP)
        self.store(days)
        before, start, used = self.decided(), time.perf_counter(), _processor_seconds(pids)
        for pid in pids:
            os.kill(pid, signal.SIGCONT)
        self.wait()
        seconds, count = time.perf_counter() - start, self.decided() - before
        return count / seconds, count / (_processor_seconds(pids) - used)


def _processor_seconds(pids: list[int]) -> float:
    ticks = (
        Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13] for pid in pids
    )
    return sum(int(part) for both in ticks for part in both) / os.sysconf("SC_CLK_TCK")


def _resident_mb(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1000


def main(pipeline: Pipeline, matchups: int) -> None:
    rates = {}
    for count in (2, 1):
        with pipeline.workers(count, "fresh") as pids:
            pipeline.rate(pids, 4)  # the first use loads the model
            each_day = pipeline.decided() / pipeline.day
            days = round(_SHORT_RUN / each_day)
            rates[count], by_processor = pipeline.rate(pids, days)
            print(f"{count} worker(s): {rates[count]:.1f} matchups a second", end="")
            print(f" ({by_processor:.1f} for each second of their processor time)", flush=True)
            first = pipeline.decided()
            while count == 1 and pipeline.decided() - first < matchups:
                rate, _ = pipeline.rate(pids, days)
                done, memory = pipeline.decided() - first, _resident_mb(pids[0])
                print(f"  after {done:,} more: {memory:.0f} MB, {rate:.1f} a second", flush=True)
    print(f"Two workers over one: {rates[2] / rates[1]:.2f}. Matchups a launch: {each_day:.0f}.")
    total, arrays = pipeline.decided(), pipeline.array_bytes()
    rows = pipeline.value("SELECT pg_database_size(current_database())")
    print(f"A matchup: {arrays / total:,.0f} B of arrays, {rows / total:,.0f} B of rows.")
    with pipeline.workers(1, "bulk"):
        retrieved = "SELECT COUNT(*) FROM collocations_retrieval"
        running.wait_for(lambda: pipeline.value(retrieved))
        before, start = pipeline.value(retrieved), time.perf_counter()
        time.sleep(20)
        rate = (pipeline.value(retrieved) - before) / (time.perf_counter() - start)
    print(f"Retrievals, which follow in the bulk queue: {rate:.1f} footprints a second.")


def whole_orbit(pipeline: Pipeline) -> None:
    """What a full native orbit costs, with sites spread evenly over the globe."""
    path = pipeline.folder / "orbit.nat"
    made_orbits.l1c_orbit(path, made_orbits.scan(made_orbits.FULL_ORBIT_LINES))
    running.command(pipeline.environment, "manage", "migrate").check_returncode()
    running.in_shell(
        pipeline.environment,
        f"from math import asin, degrees; count = {_SITES}\n"
        "Site.objects.bulk_create(Site(name=n, longitude=n * 137.508 % 360 - 180,"
        " latitude=degrees(asin((2 * n + 1) / count - 1))) for n in range(count))",
    )
    start = time.perf_counter()
    running.command(pipeline.environment, "ingest", path).check_returncode()
    seconds, kept = time.perf_counter() - start, pipeline.value(_FOOTPRINTS)
    print(f"An orbit among {_SITES:,} sites: stored and read in {seconds:.0f} s;", end=" ")
    print(f"{kept:,} footprints kept, in {pipeline.array_bytes() / 1e6:.0f} MB of arrays.")


if __name__ == "__main__":
    if not all(os.environ.get(f"SONDEVAL_TEST_{server}_URL") for server in ("DATABASE", "BROKER")):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"SONDEVAL_HOME": name, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        set_up_django(reach_database=False)
        with running.installation(Path(name, "home")) as variables:
            pipeline = Pipeline(variables, Path(name))
            if sys.argv[1:] == ["orbit"]:
                whole_orbit(pipeline)
            else:
                main(pipeline, int(sys.argv[1]) if sys.argv[1:] else 10_000)
