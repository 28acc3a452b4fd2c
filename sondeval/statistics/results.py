"""What a method finds for one selection, and the dataset of both selections."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.profiles.sounding import Sounding
from sondeval.progress import Progress, no_progress
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    Estimate,
    Jackknife,
    Launches,
    SignedRoot,
)
from sondeval.text import counted

if TYPE_CHECKING:
    import xarray

SELECTIONS = ("all", "accepted")
LEVEL = ("level",)

_NEGATIVE = "A negative error is −√|v|, where the estimate of its variance v came out below zero."


@dataclass(frozen=True)
class Extras:
    """What a method may use besides the pairs. A twin is a flight's sparse and its full form."""

    series: Sequence[Sounding] = ()
    twins: Sequence[Sequence[Sounding]] = ()
    seed: int = 0
    progress: Progress = no_progress


@dataclass
class Table:
    """Variables with their dimensions and attributes, and the statements that go with them."""

    variables: dict[str, tuple[tuple[str, ...], Any, dict[str, str]]] = field(default_factory=dict)
    statements: list[str] = field(default_factory=list)

    def add(
        self, name: str, values: Any, unit: str, meaning: str, axes: tuple[str, ...] = LEVEL
    ) -> None:
        """An estimate brings its interval, as ``name_lower`` and ``name_upper``."""
        attributes = {"long_name": meaning} | ({"units": unit} if unit else {})
        if isinstance(values, Estimate):
            attributes["ancillary_variables"] = f"{name}_lower {name}_upper"
            self.variables[name] = axes, values.value, attributes
            if isinstance(values, SignedRoot) and (values.value < 0).any():
                self.statements.append(_NEGATIVE)
            for end in ("lower", "upper"):
                meant = f"{end} end of the 95 % interval of {name}"
                self.add(f"{name}_{end}", getattr(values, end), unit, meant, axes)
        else:
            self.variables[name] = axes, np.asarray(values), attributes

    def add_counts(self, launches: Launches, values: Floats, pressure: Floats) -> Jackknife:
        """Of the finite ``values``; gives the jackknife for what is computed from them."""
        estimate = launches.estimator(values)
        self.add("count", np.isfinite(values).sum(axis=0), "1", "number of pairs")
        self.add("launches", estimate.launches, "1", "number of launches")
        few = estimate.launches < FEWEST_LAUNCHES
        if few.all():
            self.statements.append(
                f"Too few cases: {launches_in_words(int(estimate.launches.max()))} with a usable "
                f"pair, and a figure needs {FEWEST_LAUNCHES}."
            )
        elif few.any():
            self.statements.append(
                f"Too few cases {levels_in_words(pressure, few)}: a figure needs "
                f"{FEWEST_LAUNCHES} launches."
            )
        return estimate

    def add_differences(
        self, launches: Launches, difference: Floats, pressure: Floats, unit: str, of: str
    ) -> Jackknife:
        """Counts, bias and scatter of retrieved minus ``of``."""
        estimate = self.add_counts(launches, difference, pressure)
        self.add("bias", estimate(launches.mean(difference)), unit, f"mean of retrieved minus {of}")
        scatter = estimate.deviation(launches.variance(difference))
        self.add("scatter", scatter, unit, f"standard deviation of retrieved minus {of}")
        return estimate


@dataclass(frozen=True, eq=False)
class Method:
    """``of`` gives the table of the rows that it is given. ``common`` holds for all selections.

    ``refusal`` says why the method cannot be applied to these pairs at all.
    """

    pressure: Floats
    of: Callable[[Booleans], Table]
    common: Table = field(default_factory=Table)
    refusal: str = ""


def dataset_of(common: Table, selections: Sequence[Table], **attributes: Any) -> "xarray.Dataset":
    """A variable that one selection lacks is NaN there. All of it fits classic netCDF."""
    import xarray

    variables = dict(common.variables)
    for table in selections:
        for name, (axes, values, meaning) in table.variables.items():
            blank = np.full_like(values, {"f": np.nan, "U": ""}.get(values.dtype.kind, 0))
            each = [one.variables.get(name, (axes, blank))[1] for one in selections]
            variables[name] = ("selection", *axes), np.stack(each), meaning
    said = ["\n".join(dict.fromkeys(one.statements + common.statements)) for one in selections]
    variables["statements"] = ("selection",), np.array(said), {"long_name": "one to a line"}
    variables["selection"] = ("selection",), np.array(SELECTIONS), {"long_name": "pairs used"}
    stored = {
        name: (axes, values.astype("i4") if values.dtype.kind in "iub" else values, meaning)
        for name, (axes, values, meaning) in variables.items()
    }
    dataset = xarray.Dataset(stored, attrs={"Conventions": "CF-1.8", **attributes})
    return dataset.set_coords([name for name in ("pressure", "wavenumber") if name in dataset])


def launches_in_words(count: int) -> str:
    return "1 launch" if count == 1 else f"{count:,} launches"


def levels_in_words(pressure: Floats, chosen: Booleans) -> str:
    """Such as "at 500 hPa and from 100 to 10 hPa"."""
    index = np.flatnonzero(chosen)[::-1]
    runs = np.split(index, np.flatnonzero(np.diff(index) != -1) + 1)
    ends = [[f"{pressure[i]:.4g}" for i in (run[0], run[-1])] for run in runs]
    if len(runs) > 3:
        return f"at {counted(len(index), 'level')} between {ends[0][0]} and {ends[-1][1]} hPa"
    return " and ".join(f"at {a} hPa" if a == b else f"from {a} to {b} hPa" for a, b in ends)
