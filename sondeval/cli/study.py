"""Measure the adequacy test's false rejects and its chance of detection, on simulated cases."""

import argparse
from pathlib import Path
from typing import Any

from sondeval.cli import options
from sondeval.cli.output import Report, progress_bar, shown
from sondeval.radiance.fast.coefficient_file import load_fast_model

_ROWS = {
    "temperature": "±{:g} K",
    "humidity": "humidity × or / {:g}",
    "cloud": "black cloud",
    "cirrus": "cirrus of depth {:g}",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--cases", type=options.between(1, 100000, int), default=600, metavar="N")
    add("--seed", type=options.counting, default=1, metavar="N")
    add("--sound-only", action="store_true", help="false rejects alone, in a tenth of the tests")
    add("--policy", type=Path, metavar="FILE", help="settings in TOML or JSON")
    add("--coefficients", type=Path, metavar="FILE", help="a fast model other than the shipped one")


def run(arguments: argparse.Namespace) -> Report:
    from sondeval.simulation.study.rates import summarise
    from sondeval.simulation.study.trials import run_study

    model, policy = load_fast_model(arguments.coefficients), options.policy(arguments.policy)
    with progress_bar("Cases") as progress:
        trials = run_study(
            arguments.cases,
            arguments.seed,
            model,
            policy,
            progress,
            sound_only=arguments.sound_only,
        )
    data = summarise(trials)
    return Report(data, [*_false_rejects(data), *_detection(data["detection"])])


def _false_rejects(data: dict[str, Any]) -> list[str]:
    lines = [f"{data['cases']} simulated cases, {data['assessments']} assessments", ""]
    lines.append("False rejects, with the 95 % interval")
    for name, group in data["false_rejects"].items():
        line = f"  {name:16}{group['rejected']:4} of {group['decided']:<5}"
        if group["decided"]:
            line += "{:6.1%} ({:.1%} to {:.1%})".format(group["rate"], *group["interval"])
        lines.append(f"{line}, {group['inconclusive']} inconclusive")
    reasons = ", ".join(f"{code} {count}" for code, count in data["sound_reasons"].items())
    ratios = ", ".join(
        f"{share} % within {shown(ratio, '.2f')}"
        for share, ratio in data["sound_ratio_percentiles"].items()
    )
    return [*lines, f"  First reasons: {reasons}", f"  Ratios: {ratios}"]


def _detection(cells: list[dict[str, Any]]) -> list[str]:
    if not cells:
        return []
    heights = sorted({cell["height"] for cell in cells}, reverse=True)
    lines = [
        "",
        "Rejected in %, by the fault's pressure over the ground's",
        " " * 24 + "".join(f"{height:6g}" for height in heights),
    ]
    for fault, label in _ROWS.items():
        of_fault = [cell for cell in cells if cell["fault"] == fault and cell["decided"]]
        for size in sorted({cell["size"] for cell in of_fault}):
            row = {c["height"]: f"{100 * c['rate']:.0f}" for c in of_fault if c["size"] == size}
            shown = "".join(f"{row.get(height, ''):>6}" for height in heights)
            lines.append(f"  {label.format(size):22}{shown}".rstrip())
    return lines
