"""What a method finds for one selection, and the dataset of all the selections."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from sondeval.arrays import Booleans, Floats
from sondeval.profiles.sounding import Sounding
from sondeval.progress import Progress, no_progress
from sondeval.statistics.pairs.comparison import Comparison, compare
from sondeval.statistics.pairs.reading import Pairs
from sondeval.statistics.pairs.resampling import (
    FEWEST_LAUNCHES,
    REACH,
    Estimate,
    Jackknife,
    Launches,
    SignedRoot,
    ratio,
)
from sondeval.statistics.pairs.uncertainty import Shared
from sondeval.text import counted

if TYPE_CHECKING:
    import xarray

LEVEL = ("level",)

_NEGATIVE = "A negative error is −√|v|, where the estimate of its variance v came out below zero."


@dataclass(frozen=True)
class Extras:
    """What a method may use besides the pairs. A twin is a flight's sparse and its full form.

    ``subsets`` are the selections and the classes from which all the tables' rows will be made.
    """

    series: Sequence[Sounding] = ()
    twins: Sequence[Sequence[Sounding]] = ()
    seed: int = 0
    progress: Progress = no_progress
    fill: str = "best"
    subsets: Sequence[Booleans] = ()

    def compare(self, pairs: Pairs, *, swap: bool = False, model: bool = False) -> Comparison:
        return compare(
            pairs, self.progress, fill=self.fill, subsets=self.subsets, swap=swap, model=model
        )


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
        self,
        launches: Launches,
        difference: Floats,
        shared: Shared,
        pressure: Floats,
        unit: str,
        of: str,
    ) -> Jackknife:
        """Counts, bias and scatter of retrieved minus ``of``."""
        estimate = self.add_counts(launches, difference, pressure)
        self.add_bias(launches, difference, shared, unit, of)
        scatter = estimate.deviation(launches.variance(difference))
        self.add("scatter", scatter, unit, f"standard deviation of retrieved minus {of}")
        return estimate

    def add_bias(
        self,
        launches: Launches,
        difference: Floats,
        shared: Shared,
        unit: str,
        of: str,
        mean: Floats | None = None,
        weights: Floats | None = None,
    ) -> None:
        """With the robust figures. ``mean`` gives the samples, where they are no mean of these."""
        estimate, used = launches.estimator(difference), np.isfinite(difference)
        sampled = estimate(launches.mean(difference, weights) if mean is None else mean)
        common = shared.mean(used, weights)
        common[np.isnan(sampled.value)] = np.nan
        median = estimate.median(launches, difference)
        spread = estimate.robust_deviation(launches, difference, median)
        for name, found, meaning in (
            ("bias", sampled.widened(common), f"mean of retrieved minus {of}"),
            ("bias_sampling_lower", sampled.lower, "lower end of the bias, by sampling alone"),
            ("bias_sampling_upper", sampled.upper, "upper end of the bias, by sampling alone"),
            ("bias_reference_uncertainty", common, "standard uncertainty that all sondes share"),
            ("median_bias", median.widened(shared.mean(used)), f"median of retrieved minus {of}"),
            ("robust_scatter", spread, "1.4826 times the median absolute deviation"),
        ):
            self.add(name, found, unit, meaning)
        if np.isnan(sampled.value).all():
            return
        if shared.fill_only or np.isnan(common).all():
            self.statements.append(
                "The reference states no uncertainty, so the bias's interval leaves out any error "
                "that all the sondes share."
            )
        elif guesses := int((shared.is_guess & used.any(axis=1)).sum()):
            self.statements.append(
                f"The sonde states no uncertainty in {counted(guesses, 'pair')}, so it is a guess "
                "from the type of sonde. A guess widens an interval, and is never subtracted."
            )

    def value(self, name: str) -> Any:
        return self.variables[name][1]


@dataclass(frozen=True, eq=False)
class Differences:
    """Retrieved minus reference by matchup and level, or in one column for a single value."""

    values: Floats
    unit: str
    shared: Shared
    weights: Floats | None = None
    axes: tuple[str, ...] = LEVEL

    def of(self, rows: Booleans) -> "Differences":
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, values=self.values[rows], shared=self.shared.of(rows), weights=weights)

    @property
    def stated_offset(self) -> Floats:
        """The standard uncertainty of the mean that the sondes state, and may all share."""
        stated = self.shared.scaled(1.0 - self.shared.is_guess[:, None])
        return np.nan_to_num(stated.mean(np.isfinite(self.values), self.weights))

    def moments(self, launches: Launches) -> tuple[Floats, Floats, Floats]:
        """Samples of the mean, the variance and the mean square."""
        values, weights = self.values, self.weights
        mean, square = (launches.mean(values**power, weights) for power in (1, 2))
        count = launches.sums(values, np.isfinite)
        return mean, np.maximum(square - mean**2, 0) * ratio(count, count - 1), square

    def figures(self, launches: Launches) -> dict[str, Estimate]:
        """Bias, scatter and RMS. What the sondes share moves the bias, and so the RMS too.

        A guess is left out of the RMS, where it would be subtracted and decide the requirement.
        """
        estimate, offset = launches.estimator(self.values), REACH * self.stated_offset
        mean, variance, square = self.moments(launches)
        rms, size = estimate.deviation(square), np.abs(mean[0])
        down, up = (
            np.hypot(end**2 - square[0], (size + side * offset).clip(0) ** 2 - size**2)
            for side, end in ((-1, rms.lower), (1, rms.upper))
        )
        lower, upper = np.sqrt([(square[0] - down).clip(0), square[0] + up])
        return {
            "bias": estimate(mean).widened(
                self.shared.mean(np.isfinite(self.values), self.weights)
            ),
            "scatter": estimate.deviation(variance),
            "rms": replace(rms, lower=lower, upper=upper),
        }

    def shaped(self, found: Estimate) -> Estimate:
        return found if self.axes else found.mapped(lambda end: end[0])


@dataclass(frozen=True, eq=False)
class Method:
    """``of`` gives the table of the rows that it is given. ``common`` holds for all selections.

    ``refusal`` says why the method cannot be applied to these pairs at all. ``differences`` gives
    what another product can be set against, by the prefix of its figures' names.
    """

    pressure: Floats
    of: Callable[[Booleans], Table]
    common: Table = field(default_factory=Table)
    refusal: str = ""
    differences: Callable[[], Mapping[str, Differences]] = dict

    @classmethod
    def refused(cls, pairs: Pairs, refusal: str) -> "Method":
        return cls(pairs.pressure, lambda rows: Table(), refusal=refusal)


def dataset_of(
    common: Table, tables: Sequence[Table], labels: Mapping[str, Sequence[str]], **attributes: Any
) -> "xarray.Dataset":
    """``labels`` name the tables along each of their dimensions, of which the last runs fastest.

    A variable that one table lacks is NaN there. All of it fits classic netCDF.
    """
    import xarray

    variables, outer, shape = (
        dict(common.variables),
        tuple(labels),
        tuple(map(len, labels.values())),
    )
    examples = {name: one for table in tables for name, one in table.variables.items()}
    for name, (axes, values, meaning) in examples.items():
        blank = np.full_like(values, {"f": np.nan, "U": ""}.get(values.dtype.kind, 0))
        each = np.stack([one.variables.get(name, (axes, blank))[1] for one in tables])
        variables[name] = (*outer, *axes), each.reshape(*shape, *values.shape), meaning
    said = ["\n".join(dict.fromkeys(one.statements + common.statements)) for one in tables]
    variables["statements"] = outer, np.reshape(said, shape), {"long_name": "one to a line"}
    for axis, names in labels.items():
        variables[axis] = (axis,), np.array(names), {"long_name": "pairs used"}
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
