"""A run's stored results, as the pages and the reports show them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from collocations import arrays
from core.rest.tables import Table
from sondeval.figures import statistics as figures
from sondeval.figures.budget import budget_panels
from sondeval.figures.panel import Panel
from sondeval.figures.statistics.profiles import distinct
from sondeval.statistics import analysis
from sondeval.statistics.summary import HEADLINES, judged
from validation.models import EnsembleRun

if TYPE_CHECKING:  # importing it takes a third of the start of every process
    from xarray import DataArray, Dataset

QUANTITIES = ("temperature", "water_vapour")
RADIANCE = "radiance"
PRODUCTS, ERROR_BUDGET = "products", "error_budget"
_TITLES = {
    **analysis.METHODS,
    PRODUCTS: "Against the other product",
    ERROR_BUDGET: "Error budget of the retrieval",
    RADIANCE: "Observed minus calculated",
}
_YIELDS = {"all": "With a retrieval", "sound": "And a sound reference", "accepted": "Accepted"}
_COLUMN_FIGURES = {
    "column_bias": "Bias",
    "column_scatter": "Scatter",
    "column_rms": "RMS",
    "column_rms_difference": "RMS less the other's",
}
_ENDS = ("", "_lower", "_upper")


def file_name(result: str, split: str = "") -> str:
    return f"{result}-by-{split}" if split else result


@dataclass(frozen=True)
class Result:
    """``name`` is its key in the run's files. With a ``split``, ``subset`` may choose one class."""

    name: str
    files: Mapping[str, str] = field(repr=False)
    split: str = ""
    subset: str = ""

    @property
    def method(self) -> str:
        return self.name.rpartition("-")[2]

    @property
    def subject(self) -> str:
        return self.name.partition("-")[0].replace("_", " ").capitalize()

    @property
    def method_title(self) -> str:
        return _TITLES[self.method]

    @property
    def title(self) -> str:
        by = f", by {analysis.SPLITS[self.split]}" if self.split else ""
        return f"{self.subject}: {self.method_title}{by}" + f": {self.subset}" * bool(self.subset)

    @property
    def file_name(self) -> str:
        return file_name(self.name, self.split)

    @property
    def splits(self) -> dict[str, str]:
        """Those that the run has computed, each with its name in words."""
        every = analysis.SPLITS.items()
        return {one: words for one, words in every if file_name(self.name, one) in self.files}

    @cached_property
    def _stored(self) -> "Dataset":
        return arrays.load(self.files[self.file_name])

    @property
    def classes(self) -> list[str]:
        return self._stored.subset.values[1:].tolist() if self.split else []

    @cached_property
    def dataset(self) -> "Dataset":
        return self._stored.sel(subset=self.subset, drop=True) if self.subset else self._stored

    def panels(self) -> list[Panel]:
        if self.method == ERROR_BUDGET:
            return [_labelled(error, by) for by, error in budget_panels(self.dataset)]
        return figures.panels(self.dataset.method, self.dataset)

    def statements(self) -> list[str]:
        if self.method == ERROR_BUDGET:
            return [self.dataset.comment]
        said = {name: analysis.statements(self.dataset, name) for name in distinct(self._whole)}
        lines = []
        for line in dict.fromkeys(line for each in said.values() for line in each):
            names = [name for name, each in said.items() if line in each]
            start = f"{' and '.join(names).capitalize()} pairs. " if len(names) < len(said) else ""
            lines.append(start + line)
        return lines

    @property
    def _whole(self) -> "Dataset":
        return self.dataset.isel(subset=0, missing_dims="ignore")

    def yields(self) -> list[list[str]]:
        """Headings, then a row for each class. Runs of release 1 have none."""
        if "yield" not in self.dataset:
            return []
        result = self.dataset
        if "subset" not in result.dims:
            result = result.expand_dims(subset=[self.subset or analysis.WHOLE])
        names = [name for name in _YIELDS if name in result.selection]
        rows = [["Class", "Matchups", *(_YIELDS[name] for name in names)]]
        for subset in result.subset.values.tolist():
            one = result.sel(subset=subset, selection=names)
            counts = zip(one.pairs.values, one["yield"].values, strict=True)
            cells = [f"{pairs:,} ({100 * share:.0f} %)" for pairs, share in counts]
            rows.append([subset[:1].upper() + subset[1:], f"{int(one.matchups[0]):,}", *cells])
        return rows if self.split else [row[1:] for row in rows]

    def columns(self) -> list[list[str]]:
        """Headings, then the total column of water for each selection."""
        names = [name for name in _COLUMN_FIGURES if name in self.dataset]
        if not names or not self.dataset[names[0]].count():
            return []
        rows = [["Pairs", *(f"{_COLUMN_FIGURES[name]} (kg/m²)" for name in names)]]
        for subset in self.classes if "subset" in self.dataset.dims else [""]:
            result = self.dataset.sel(subset=subset) if subset else self.dataset
            for selection in [judged(self._whole)] if subset else distinct(result):
                chosen = result.sel(selection=selection)
                cells = [
                    _with_interval(*(float(chosen[name + end]) for end in _ENDS)) for name in names
                ]
                rows.append([", ".join(filter(None, (selection.capitalize(), subset))), *cells])
        return rows

    def by_level(self) -> list[list[str]]:
        """Headings, then the levels that have a figure, from the top down."""
        result = self.dataset
        if "bias" not in result or result.bias.dims != ("selection", "level"):
            return []
        columns = {"hPa": [f"{pressure:.4g}" for pressure in result.pressure.values]}
        more = ("rms_difference",) if self.method == PRODUCTS else HEADLINES[self.method]
        shown_figures = ("bias", "median_bias", "scatter", "robust_scatter", *more)
        for name in distinct(result):
            chosen = result.sel(selection=name)
            columns[f"{name.capitalize()}: pairs"] = list(map(str, chosen["count"].values))
            for what in (one for one in shown_figures if one in result):
                scale, unit = (100, "%") if result[what].units == "1" else (1, result[what].units)
                ends = (scale * chosen[what + end].values for end in _ENDS)
                heading = f"{name.capitalize()}: {what.replace('_', ' ')} ({unit})"
                columns[heading] = list(map(_with_interval, *ends))
        shown = np.isfinite(result.bias.values).any(axis=0)
        rows = np.transpose(list(columns.values()))[shown].tolist()
        return [list(columns), *rows] if rows else []


def _labelled(panel: Panel, like: Panel) -> Panel:
    both = zip(panel.curves, like.curves, strict=True)
    return replace(panel, curves=[replace(one, label=other.label) for one, other in both])


def _with_interval(value: float, lower: float, upper: float) -> str:
    if not np.isfinite(value):
        return "–"
    return f"{value:.2f} ({lower:.2f} to {upper:.2f})".replace("-", "−")


def of_run(run: EnsembleRun) -> dict[str, Result]:
    names = [f"{quantity}-{method}" for quantity in QUANTITIES for method in _TITLES]
    return {name: Result(name, run.files) for name in (*names, RADIANCE) if name in run.files}


def _profiles(result: Result) -> "Dataset":
    """The variables that are single values, or by level and by nothing else."""
    names = [
        name
        for name, one in result.dataset.data_vars.items()
        if one.dims in (("selection",), ("selection", "level")) and one.dtype.kind in "if"
    ]
    return result.dataset[names]


def as_table(results: Iterable[Result], title: str, *, simulated: bool) -> Table:
    """A row for each number that is by level, or is a single value and so has no pressure."""
    rows: list[Any] = [
        (
            *result.name.split("-"),
            selection,
            name,
            pressure,
            _short(value),
            variable.units,
            simulated,
        )
        for result in results
        for name, variable in _profiles(result).items()
        for selection, values in zip(
            variable.selection.values.tolist(), variable.values, strict=True
        )
        for pressure, value in zip(
            _pressures(variable), np.atleast_1d(values).tolist(), strict=True
        )
        if np.isfinite(value)
    ]
    columns: dict[str, Any] = dict.fromkeys(("quantity", "method", "selection", "variable"), "text")
    columns |= {
        "pressure_hpa": "number",
        "value": "number",
        "units": "text",
        "simulated": "integer",
    }
    return Table(title, columns, [rows])


def _pressures(variable: "DataArray") -> list[float | None]:
    return [*map(_short, variable.pressure.values)] if "level" in variable.dims else [None]


def _short(number: float) -> float:
    return float(f"{number:.6g}")


def as_dataset(results: Iterable[Result], title: str) -> "Dataset":
    """The same numbers, each method with levels of its own."""
    import xarray

    merged = xarray.Dataset(attrs={"Conventions": "CF-1.8", "title": title})
    for result in results:
        part, prefix = _profiles(result), result.name.replace("-", "_")
        if part:
            for variable in part.variables.values():
                variable.attrs.pop("ancillary_variables", None)
            names = {*part.variables, *part.dims} - {"selection"}
            merged.update(part.rename({name: f"{prefix}_{name}" for name in names}))
    return merged
