"""Train a fast model on line lists. An interrupted run resumes where it stopped."""

import argparse
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sondeval.arrays import root_mean_square
from sondeval.cli import options
from sondeval.cli.output import Report, progress_bar
from sondeval.errors import InputError
from sondeval.radiance.fast.absorption_table import MOIST
from sondeval.radiance.fast.coefficient_file import save_fast_model
from sondeval.radiance.fast.model import FastModel
from sondeval.radiance.training.calibration import calibrated
from sondeval.radiance.training.cross_check import bands
from sondeval.radiance.training.references import read_reference
from sondeval.spectra.channels import channels_between


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--lines",
        type=Path,
        nargs="+",
        default=[],
        metavar="FILE",
        help="line lists as .par or .par.xz, the preferred first (default: the folder's)",
    )
    add("-o", "--output", type=Path, required=True, metavar="FILE")
    options.add_spectroscopy_option(parser)
    add(
        "--references",
        type=Path,
        nargs="+",
        default=[],
        metavar="FILE",
        help="other models' spectra, for the channel mask, bias and model error",
    )
    add(
        "--range",
        type=options.between(645, 2000),
        nargs=2,
        action="append",
        metavar=("LOW", "HIGH"),
        help="in cm-1, as often as needed (default: all that the lines allow)",
    )
    add("--scenes", type=options.between(100, 20000, int), default=800, metavar="N")
    add("--test-scenes", type=options.between(1, 1000, int), default=24, metavar="N")
    add(
        "--jobs",
        type=options.between(1, 256, int),
        default=min(os.cpu_count() or 1, 4),
        metavar="N",
    )


def run(arguments: argparse.Namespace) -> Report:
    from sondeval.radiance.spectroscopy.database import Spectroscopy, find_folder
    from sondeval.radiance.training import diverse_profiles, pipeline

    folder = find_folder(arguments.spectroscopy, near=arguments.lines)
    spectroscopy = Spectroscopy.load(folder, arguments.lines)
    references = [read_reference(path) for path in arguments.references]
    if arguments.range:
        channel = np.unique(np.concatenate([channels_between(*band) for band in arguments.range]))
    else:
        channel = pipeline.supported_channels(spectroscopy)
    if not len(channel):
        raise InputError("--range holds no channel; give the lower wavenumber first")

    parts = arguments.output.with_name(f"{arguments.output.name}.parts")
    settings = pipeline.TrainingSettings(arguments.scenes, arguments.test_scenes)
    profile_file = folder / diverse_profiles.FILE_NAME
    with progress_bar("Training") as progress:
        model = pipeline.train(
            spectroscopy, profile_file, channel, settings, parts, arguments.jobs, progress
        )
    if references:
        model = calibrated(model, references)
    save_fast_model(model, arguments.output)
    shutil.rmtree(parts)
    return _report(model, arguments.output, bool(references), spectroscopy.unused_molecules)


def _report(model: FastModel, output: Path, is_calibrated: bool, unused: Sequence[int]) -> Report:
    errors = {
        band: root_mean_square(model.test_error[index])
        for band, index in bands(model.wavenumber).items()
    }
    data = {
        "output": str(output),
        "channels": len(model.channel),
        "usable_channels": len(model.usable_channels),
        "nodes": len(model.table.wavenumber),
        "gases": sorted({block.gas for block in model.table.blocks} - {MOIST}),
        "unused_molecules": list(unused),
        "calibrated": is_calibrated,
        "test_error_k": root_mean_square(model.test_error),
        "test_error_by_band_k": errors,
    }
    lines = [
        f"Wrote {output}: {data['channels']} channels ({data['usable_channels']} usable), "
        f"{data['nodes']} nodes",
        "RMS difference from the line-by-line model, on profiles left out of training:",
        *(f"  {name:>9} cm-1  {error:.3f} K" for name, error in errors.items()),
    ]
    if unused:
        numbers = ", ".join(map(str, unused))
        lines.append(f"HITRAN's molecules {numbers} were left out, as their amounts are not known.")
    if not is_calibrated:
        lines.append("With no --references, no channel is masked and none has a bias.")
    return Report(data, lines)
