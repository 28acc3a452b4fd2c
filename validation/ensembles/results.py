"""A run's stored results, as the pages and the reports show them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from collocations import arrays
from core.rest.tables import Table
from sondeval.figures import statistics as figures
from sondeval.figures.panel import Panel
from sondeval.statistics import analysis
from validation.models import EnsembleRun

if TYPE_CHECKING:  # importing it takes a third of the start of every process
    from xarray import Dataset

QUANTITIES = ("temperature", "water_vapour")
RADIANCE = "radiance"
_SELECTIONS = ("all", "accepted")


@dataclass(frozen=True)
class Result:
    """``name`` is its key in the run's files."""

    name: str
    sha256: str = field(repr=False)

    @property
    def method(self) -> str:
        return self.name.rpartition("-")[2]

    @property
    def subject(self) -> str:
        return self.name.partition("-")[0].replace("_", " ").capitalize()

    @property
    def method_title(self) -> str:
        return analysis.METHODS.get(self.method, "Observed minus calculated")

    @property
    def title(self) -> str:
        return f"{self.subject}: {self.method_title}"

    @cached_property
    def dataset(self) -> "Dataset":
        return arrays.load(self.sha256)

    def panels(self) -> list[Panel]:
        return figures.panels(self.method, self.dataset)

    def statements(self) -> list[str]:
        said = {name: analysis.statements(self.dataset, name) for name in _SELECTIONS}
        common = [line for line in said["all"] if line in said["accepted"]]
        return common + [
            f"{name.capitalize()} pairs. {line}"
            for name, lines in said.items()
            for line in lines
            if line not in common
        ]

    def by_level(self) -> list[list[str]]:
        """Headings, then the levels that have a figure, from the top down."""
        result = self.dataset
        if "bias" not in result or result.bias.dims != ("selection", "level"):
            return []
        scale, unit = (100, "%") if result.bias.units == "1" else (1, result.bias.units)
        columns = {"hPa": [f"{pressure:.4g}" for pressure in result.pressure.values]}
        for name in _SELECTIONS:
            chosen = result.sel(selection=name)
            columns[f"{name.capitalize()}: pairs"] = list(map(str, chosen["count"].values))
            for what in ("bias", "scatter"):
                ends = (scale * chosen[what + end].values for end in ("", "_lower", "_upper"))
                columns[f"{name.capitalize()}: {what} ({unit})"] = list(map(_with_interval, *ends))
        shown = np.isfinite(result.bias.values).any(axis=0)
        rows = np.transpose(list(columns.values()))[shown].tolist()
        return [list(columns), *rows] if rows else []


def _with_interval(value: float, lower: float, upper: float) -> str:
    if not np.isfinite(value):
        return "too few"
    return f"{value:.2f} ({lower:.2f} to {upper:.2f})".replace("-", "−")


def of_run(run: EnsembleRun) -> dict[str, Result]:
    names = [f"{quantity}-{method}" for quantity in QUANTITIES for method in analysis.METHODS]
    return {name: Result(name, run.files[name]) for name in (*names, RADIANCE) if name in run.files}


def _profiles(result: Result) -> "Dataset":
    """The variables that are by level and by nothing else."""
    names = [
        name
        for name, one in result.dataset.data_vars.items()
        if one.dims == ("selection", "level") and one.dtype.kind in "if"
    ]
    return result.dataset[names]


def as_table(results: Iterable[Result], title: str, *, simulated: bool) -> Table:
    """A row for each number that is by level."""
    rows: list[Any] = [
        (
            *result.name.split("-"),
            selection,
            name,
            _short(pressure),
            _short(value),
            variable.units,
            simulated,
        )
        for result in results
        for name, variable in _profiles(result).items()
        for selection, values in zip(_SELECTIONS, variable.values.tolist(), strict=True)
        for pressure, value in zip(variable.pressure.values.tolist(), values, strict=True)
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
            names = {*part.variables, "level"} - {"selection"}
            merged.update(part.rename({name: f"{prefix}_{name}" for name in names}))
    return merged
