"""The speed and memory targets, on one core, for a sounding and a spectrum simulated from it.

With --beside, another installation times the same work by turns with this one.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.speed.timing import best_seconds
from sondeval import Sounding, Spectrum, assess, load_fast_model, read_soundings
from sondeval.adequacy import rivals
from sondeval.adequacy.result import CloudTop
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.profiles.completion import complete
from sondeval.simulation.flights import Truth

#: What a worker loads and does, but for the broker and the database.
_WORKER = """
import sys, django, sondeval
django.setup()
import config.celery, collocations.tasks, validation.tasks
sonde, spectrum = sondeval.read_soundings(sys.argv[1])[0], sondeval.read_spectra(sys.argv[2])[0]
for _ in range(10):
    sondeval.evidence_dataset(sondeval.assess(sonde, spectrum))
    sondeval.retrieval_dataset(sondeval.retrieve(spectrum))
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""


#: For each line that it reads, it does that work once and prints the processor time. It uses only
#: what every release has.
_TIMER = """
import sys, time, numpy, sondeval
from sondeval.profiles.completion import complete
from sondeval.radiance.scene import Scene
sonde, spectrum = sondeval.read_soundings(sys.argv[1])[0], sondeval.read_spectra(sys.argv[2])[0]
model, view = sondeval.load_fast_model(), spectrum.view
usable = model.select(model.usable_channels)
air = complete(sonde, view.latitude, view.time).atmosphere
scene = Scene(air, view.satellite_zenith_angle, 290.0, sondeval.Emissivity.constant(0.98))
works = {
    "Radiances and Jacobians": lambda: usable.jacobians(scene),
    "Assessment": lambda: sondeval.assess(sonde, spectrum),
    "Retrieval": lambda: sondeval.retrieve(spectrum, surface_pressure=sonde.pressure[-1]),
}
print(len(usable.channel), works["Assessment"]().summary()["channels_used"], flush=True)
for line in sys.stdin:
    seconds = []
    for _ in range(3):
        start = time.process_time()
        works[line.strip()]()
        seconds.append(time.process_time() - start)
    print(min(seconds), flush=True)
"""


def _by_turns(pythons: list[str], sounding: Path, spectrum: Path) -> None:
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with ExitStack() as stack:
        timers = []
        for python in pythons:
            words = [python, "-P", "-c", _TIMER, str(sounding), str(spectrum)]
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            timers.append(
                stack.enter_context(subprocess.Popen(words, env=environment, text=True, **pipes))
            )

        def asked(timer: Any, work: str = "") -> str:
            if work:
                print(work, file=timer.stdin, flush=True)
            return timer.stdout.readline().strip()

        print("Usable channels, and those in the verdict:", *map(asked, timers), sep="\n  ")
        for work, rounds in (("Radiances and Jacobians", 15), ("Assessment", 15), ("Retrieval", 2)):
            best = np.min(
                [[float(asked(one, work)) for one in timers] for _ in range(rounds)], axis=0
            )
            beside = "".join(
                f", {best[0] / other:.2f} × the other's {1000 * other:.1f} ms" for other in best[1:]
            )
            print(f"{work}: {1000 * best[0]:.1f} ms{beside}")


def _parts(sounding: Sounding, truth: Truth, spectrum: Spectrum) -> None:
    model = load_fast_model()
    model.jacobians(truth.scene)
    count = model._compiled.table.exponentials
    exponent, out = np.full((2, 20_000), -1.0, np.float32)
    profile = complete(sounding, truth.view.latitude, truth.view.time)
    found = {"temperature": 0.0, "humidity": 0.0, "both": 0.0, "cloud": 0.0}
    nothing = rivals.Rivals(
        found, (CloudTop(500, 250, 0, 0),), *np.zeros((2, 2 * len(profile.atmosphere.pressure)))
    )

    def without_rivals() -> None:
        with patch.multiple(rivals, cloud_layers=lambda _: [], weigh=lambda *_: nothing):
            assess(sounding, spectrum)

    call, alone, whole, bare = best_seconds(
        {
            "call": lambda: model.jacobians(truth.scene),
            "exp": lambda: [np.exp(exponent, out=out) for _ in range(count // len(out))],
            "assessment": lambda: assess(sounding, spectrum),
            "without": without_rivals,
        },
        rounds=30,
    ).values()
    print(
        f"A forward call: {count / 1e6:.1f} M exponentials, at {alone / call:.0%} of NumPy's rate."
    )
    print(f"The rival explanations make an assessment {whole / bare:.2f} times as long.")


def _cold(sounding: Path, spectrum: Path) -> None:
    def processor_time() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    program = Path(sys.executable).with_name("sondeval")
    command = [program, "assess", "--sounding", sounding, "--spectrum", spectrum]
    runs = []
    for _ in range(5):
        clock, used = time.perf_counter(), processor_time()
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        runs.append((time.perf_counter() - clock, processor_time() - used))
    print("Cold start: {:.2f} s by the clock, {:.2f} s of processor".format(*np.min(runs, axis=0)))


def _memory(sounding: Path, spectrum: Path) -> None:
    home = {"DJANGO_SETTINGS_MODULE": "config.settings", "SONDEVAL_HOME": str(spectrum.parent)}
    command = [sys.executable, "-c", _WORKER, str(sounding), str(spectrum)]
    kilobytes = int(subprocess.check_output(command, env=os.environ | home))
    print(f"A worker's peak memory: {kilobytes * 1024 / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sounding", type=Path)
    parser.add_argument("--beside", nargs="*", default=[], metavar="PYTHON")
    arguments = parser.parse_args()
    sounding = read_soundings(arguments.sounding)[0]
    truth = Truth.of(sounding)
    spectrum = truth.spectrum(seed=1)
    _parts(sounding, truth, spectrum)
    with tempfile.TemporaryDirectory() as folder:
        write_spectrum_table(spectrum, path := Path(folder) / "spectrum.csv")
        _by_turns([sys.executable, *arguments.beside], arguments.sounding, path)
        _cold(arguments.sounding, path)
        _memory(arguments.sounding, path)


if __name__ == "__main__":
    main()
