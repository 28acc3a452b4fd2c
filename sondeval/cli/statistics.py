"""Say how good a retrieval is, from a file of pairs."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sondeval.cli.output import Report, progress_bar, write_dataset
from sondeval.errors import InputError
from sondeval.formats.detect import read_soundings
from sondeval.profiles.sounding import Sounding
from sondeval.statistics.analysis import (
    FILLS,
    METHODS,
    SPLITS,
    WHOLE,
    analyse,
    drift_flags,
    statements,
)
from sondeval.statistics.summary import HEADLINES, SELECTIONS
from sondeval.text import printable

if TYPE_CHECKING:
    from xarray import Dataset

_COMPARED = ("bias", "other_bias", "rms", "other_rms", "rms_difference")
_ENDS = ("", "_lower", "_upper")
#: The figure of a method that a reader would quote, and so needs its interval.
_QUOTED = ("rms", "assessed_error", "consistent", "unexplained_part", "retrieval_error")
_UNITS = {"1": "differences of logarithms", "%": "percent"}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("pairs", type=Path, metavar="PAIRS.nc")
    add("--method", choices=METHODS, required=True)
    add(
        "--series",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="flights that show how fast the air changes",
    )
    add(
        "--twins",
        type=Path,
        nargs=2,
        action="append",
        default=[],
        metavar=("SPARSE", "FULL"),
        help="one flight in two forms; give it once for each flight",
    )
    add("--split", choices=SPLITS, help="give the results for each class of the pairs too")
    add(
        "--against",
        type=Path,
        metavar="OTHER.nc",
        help="another product's pairs, to compare on those that both have",
    )
    add(
        "--fill",
        choices=FILLS,
        default="best",
        help="where a sonde did not measure: a model or a climatology, or the product's prior",
    )
    add("--seed", type=_seed, default=0, help="for dealing launches into groups")
    add("-o", "--output", type=Path, metavar="FILE", help="every result, as netCDF")
    add("--plot", type=Path, metavar="FILE", help="the method's figures, as PNG, PDF or SVG")


def run(arguments: argparse.Namespace) -> Report:
    from sondeval.statistics.pairs.reading import open_pairs

    path, output = arguments.pairs, arguments.output
    for source in filter(None, (path, arguments.against)):
        if output and output.exists() and source.exists() and output.samefile(source):
            raise InputError("the results would overwrite the pairs", output)
    series = [flight for file in arguments.series for flight in read_soundings(file)]
    twins = [_twin(*files) for files in arguments.twins]
    with progress_bar(METHODS[arguments.method]) as progress:
        result = analyse(
            path,
            arguments.method,
            series=series,
            twins=twins,
            seed=arguments.seed,
            progress=progress,
            fill=arguments.fill,
            split=arguments.split,
            against=arguments.against,
        )
    if "refusal" in result.attrs:
        raise InputError(result.refusal[0].lower() + result.refusal[1:-1], path)
    if output:
        write_dataset(result, output)
    if arguments.plot:
        from sondeval.figures.static import plot_statistics

        plot_statistics(result, arguments.plot)
    with open_pairs(path) as pairs:
        as_in_file = np.argsort(pairs.level_order)
    ordered = result if arguments.method == "layers" else result.isel(level=as_in_file)
    facts: dict[str, Any] = {
        "method": arguments.method,
        "quantity": result.quantity,
        "unit": result.bias.units,
        "simulated": bool(result.simulated),
        "flags": [message for _, _, message in drift_flags(result)],
    }
    lines = [f"{result.title}, in {_UNITS.get(result.bias.units, result.bias.units)}"]
    if not arguments.split:
        return Report(facts | _selections(ordered), [*lines, *_lines(result), *facts["flags"]])
    names = result.subset.values.tolist()
    for name in names:
        lines += _lines(result.sel(subset=name), f", {SPLITS[arguments.split]}: {printable(name)}")
    each = {name: _selections(ordered.sel(subset=name, drop=True)) for name in names}
    data = facts | each.pop(WHOLE) | {"split": arguments.split, "classes": each}
    return Report(data, lines + facts["flags"])


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0")
    return int(text)


def _twin(*files: Path) -> list[Sounding]:
    forms = []
    for file in files:
        if len(flights := read_soundings(file)) != 1:
            raise InputError(f"a twin's file must hold one flight, not {len(flights)}", file)
        forms.append(flights[0])
    if len(forms[0].pressure) > len(forms[1].pressure):
        raise InputError(
            f"this has more levels than {files[1]}; give the sparse form first", files[0]
        )
    return forms


def _selections(result: "Dataset") -> dict[str, Any]:
    each = {name: _values(result, name) for name in result.selection.values.tolist()}
    return each.pop("all") | each


def _values(result: "Dataset", selection: str) -> dict[str, Any]:
    """Whatever is by level, by season or a single value. Matrices are in the netCDF file."""
    chosen = result.sel(selection=selection, drop=True).drop_vars("statements")
    values = {
        "pressure_hpa" if name == "pressure" else str(name): _plain(variable.values)
        for name, variable in chosen.variables.items()
        if variable.dims in ((), ("level",), ("season",))
    }
    return values | {"statements": statements(result, selection)}


def _plain(values: np.ndarray) -> Any:
    if values.dtype.kind != "f":
        return values.tolist()
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()


def _lines(result: "Dataset", subset: str = "") -> list[str]:
    compares = "rms_difference" in result
    figures = _COMPARED if compares else ("bias", "scatter", *HEADLINES[result.method])
    quoted = ("rms_difference",) if compares else ("bias", *_QUOTED)
    columns = [(name, end) for name in figures for end in (_ENDS if name in quoted else [""])]
    names = [name + end for name, end in columns]
    headings = [
        (end[1:] or name).removesuffix("_uncertainty").replace("_", " ") for name, end in columns
    ]
    widths, lines = [max(len(heading), 9) + 2 for heading in headings], []
    for selection in result.selection.values:
        chosen = result.sel(selection=selection)
        share = f"{int(chosen.pairs):,} of {int(chosen.matchups):,} matchups"
        share += f", a yield of {100 * float(chosen['yield']):.0f} %"
        lines += ["", f"{SELECTIONS[selection].capitalize()}{subset} ({share})"]
        if selection == "sound" and chosen.pairs == result.pairs.sel(selection="accepted"):
            said = statements(result, "accepted")
            more = [one for one in statements(result, selection) if one not in said]
            lines += [f"  {printable(one)}" for one in ("These are the accepted pairs.", *more)]
            continue
        if "shared_pairs" in chosen:
            lines.append(f"  The other product has {int(chosen.shared_pairs):,} of these.")
        if shown := np.flatnonzero(np.isfinite(chosen.bias.values)).tolist():
            titles = "".join(map(str.rjust, headings, widths))
            lines.append(f"{'hPa':>8}{'pairs':>8}{'launches':>10}{titles}")
        for at in shown:
            level = chosen.isel(level=at)
            cells = [f"{float(level[name]):.4g}".replace("nan", "-") for name in names]
            counts = f"{int(level['count']):8d}{int(level.launches):10d}"
            lines.append(
                f"{float(level.pressure):8.4g}{counts}{''.join(map(str.rjust, cells, widths))}"
            )
        if "column_bias" in chosen and np.isfinite(chosen.column_bias):
            lines.append(f"  Total column in kg/m²: {', '.join(_column(chosen))}")
        lines += [f"  {printable(statement)}" for statement in statements(result, selection)]
    return lines


def _column(result: "Dataset") -> Iterator[str]:
    for name in ("bias", "scatter", "rms", "rms_difference"):
        if f"column_{name}" in result:
            value, lower, upper = (float(result[f"column_{name}{end}"]) for end in _ENDS)
            yield f"{name.replace('_', ' ')} {value:.3g} ({lower:.3g} to {upper:.3g})"
