"""The speed and memory targets, on one core, for a sounding and a spectrum simulated from it."""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.speed.timing import best_seconds
from sondeval import Sounding, Spectrum, assess, load_fast_model, read_soundings, retrieve
from sondeval.estimation import MeasurementError, NormalEquations, state_jacobian
from sondeval.formats.iasi.spectrum_table import write_spectrum_table
from sondeval.profiles.clouds import cloud_warning
from sondeval.profiles.completion import complete
from sondeval.radiance.line_by_line import LineByLineModel
from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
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


def _warm(sounding: Sounding, truth: Truth, spectrum: Spectrum, exact: LineByLineModel) -> None:
    model, scene, view = load_fast_model().select(spectrum.channel), truth.scene, truth.view
    ground, layers = float(sounding.pressure[-1]), len(scene.atmosphere.pressure)
    tested, retrieved = assess(sounding, spectrum), retrieve(spectrum, surface_pressure=ground)
    if tested.temperature is None or not retrieved.converged:
        sys.exit("The work stops early on this sounding, so there is nothing to time.")
    # One for each gas at each of its nodes, then Planck's law and the transmittance at all.
    nodes = len(model.table.wavenumber)
    columns = sum(block.coefficients.shape[2] for block in model.table.blocks) + 2 * nodes
    exponent, out = np.full((2, nodes * 10), -1.0, np.float32)
    jacobian, sigma = state_jacobian(model.jacobians(scene)), np.ones(len(model.channel))

    seconds = best_seconds(
        {
            "Radiances and Jacobians": lambda: model.jacobians(scene),
            "  as many exponentials alone": lambda: [
                np.exp(exponent, out=out) for _ in range(round(columns * layers / len(out)))
            ],
            "Radiances alone": lambda: model.radiance(scene),
            "Assessment": lambda: assess(sounding, spectrum),
            "  layers and cloud of the sonde": lambda: (
                complete(sounding, view.latitude, view.time),
                cloud_warning(sounding),
            ),
            "  forward call with spectroscopy": lambda: model.jacobians(scene, spectroscopy=True),
            "  Kᵀ Sε⁻¹ K": lambda: NormalEquations.of(
                MeasurementError(model.channel, sigma), jacobian, sigma
            ),
            "Retrieval": lambda: retrieve(spectrum, surface_pressure=ground),
        },
        rounds=30,
    )
    seconds |= best_seconds({"Line by line": lambda: exact.radiance(scene, model.channel)}, 2)
    print(
        f"{len(sounding.pressure)} levels, {layers} layers, {len(model.channel)} channels, {nodes} "
        f"nodes, {columns * layers / 1e6:.1f} M exponentials, {retrieved.iterations} iterations"
    )
    for name, taken in seconds.items():
        ratio = taken / seconds["Radiances and Jacobians"]
        print(f"{name:34}{1000 * taken:8.1f} ms {ratio:7.2f} × the forward call")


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
    parser.add_argument("--spectroscopy", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    exact = LineByLineModel(Spectroscopy.load(find_folder(arguments.spectroscopy)))
    sounding = read_soundings(arguments.sounding)[0]
    truth = Truth.of(sounding)
    spectrum = truth.spectrum(seed=1)
    _warm(sounding, truth, spectrum, exact)
    with tempfile.TemporaryDirectory() as folder:
        write_spectrum_table(spectrum, path := Path(folder) / "spectrum.csv")
        _cold(arguments.sounding, path)
        _memory(arguments.sounding, path)


if __name__ == "__main__":
    main()
