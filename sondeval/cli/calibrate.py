"""Derive a fast model's channel mask, bias and model error from other models' spectra."""

import argparse
from dataclasses import asdict
from pathlib import Path

from sondeval.cli.output import Report, shown
from sondeval.errors import InputError
from sondeval.radiance.fast.coefficient_file import load_fast_model, save_fast_model
from sondeval.radiance.training.calibration import calibrated
from sondeval.radiance.training.cross_check import bands, cross_check
from sondeval.radiance.training.references import read_reference


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("references", type=Path, nargs="+", metavar="REFERENCE", help="other models' spectra")
    add("--coefficients", type=Path, metavar="FILE", help="a fast model other than the shipped one")
    add("-o", "--output", type=Path, metavar="FILE", help="write the calibrated model")


def run(arguments: argparse.Namespace) -> Report:
    references = [read_reference(path) for path in arguments.references]
    for path, reference in zip(arguments.references, references, strict=True):
        if sum(other.sha256 == reference.sha256 for other in references) > 1:
            raise InputError("it is given twice, and so would be checked against itself", path)
    model = calibrated(load_fast_model(arguments.coefficients), references)
    checks = list(cross_check(model, references))
    if arguments.output:
        save_fast_model(model, arguments.output)

    usable = {
        band: int(model.calibration.usable[index].sum())
        for band, index in bands(model.wavenumber).items()
    }
    lines = [f"{len(model.usable_channels)} of {len(model.channel)} channels are usable"]
    lines += [f"  {band:>9} cm-1 {count:5}" for band, count in usable.items()]
    for name in dict.fromkeys(check.left_out for check in checks):
        lines += [
            "",
            f"With {name} left out:",
            "       cm-1 channels  K before  K after  / error  K trusted",
        ]
        lines += [
            f"  {check.band:>9} {check.channels:8} {check.before_bias_k:9.2f} "
            f"{check.after_bias_k:8.2f} {check.over_model_error:8.2f} "
            f"{shown(check.after_bias_trusted_k, '.2f'):>10}"
            for check in checks
            if check.left_out == name
        ]
    if not checks:
        lines.append("Nothing was checked: that takes two references with channels in common.")
    data = {
        "output": str(arguments.output) if arguments.output else None,
        "channels": len(model.channel),
        "usable_channels": len(model.usable_channels),
        "usable_by_band": usable,
        "checks": [asdict(check) for check in checks],
    }
    return Report(data, lines)
