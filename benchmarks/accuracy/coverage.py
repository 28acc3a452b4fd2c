"""How often each method's 95 % intervals hold the truth of a simulated ensemble.

It exits 1 if any holds it under 90 % of the time, or under 85 % with fewer than 100 launches.
"""

import argparse
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
import xarray
from scipy.special import erf
from threadpoolctl import threadpool_limits

from benchmarks.accuracy.weathers import (
    SIMULATED,
    Truth,
    Weather,
    real_flights,
    simulated,
    without,
)
from sondeval import Sounding
from sondeval.arrays import Floats
from sondeval.simulation.ensembles import Blurred, Linear, Unruly, mean_temperature, sounding
from sondeval.spectra.planck import planck, planck_slope
from sondeval.statistics.analysis import analyse
from sondeval.statistics.error_terms.sparseness import MANDATORY
from sondeval.statistics.methods.radiances import Row, radiance_statistics
from sondeval.statistics.summary import HEADLINES

#: From a scratch file, a number of launches and a seed: a result for all pairs, and its truth.
Trial = Callable[[Path, int, int], tuple[xarray.Dataset, Truth]]

_FEW_LAUNCHES, _LEAST_WITH_FEW, _LEAST = 100, 0.85, 0.9


def in_weather(weather: Weather, method: str) -> Trial:
    def trial(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
        name, _, lacking = method.partition(", ")
        weather.write(path, launches, seed)
        return analyse(
            without(path, "averaging_kernel") if lacking else path, name
        ), weather.truths[method]

    return trial


def against_its_limit(weather: Weather, method: str, figures: Sequence[str]) -> Trial:
    """Where no closed form is known, the truth is what 10,000 launches give.

    That tries the intervals alone, and not what the figures converge to.
    """
    truth: Truth = {}

    def trial(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
        if not truth:
            limit = analyse(without(weather.write(path, 10_000, 0), "time"), method)
            truth.update({name: limit[name].sel(selection="all").values for name in figures})
        return analyse(weather.write(path, launches, seed), method), truth

    return trial


def water(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    weather = simulated({0.0: Linear("water_vapour")})
    return in_weather(weather, "kernel")(path, launches, seed)


def products(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    """Two products in the same smooth weather. The second has a heavy-tailed error of its own."""
    first, other = SIMULATED["smooth"][0.0], path.with_name("other.nc")
    shutil.copyfile(first.write(path, launches, seed), other)
    with netCDF4.Dataset(other, "a") as file:
        error = np.random.default_rng([seed, 1]).standard_t(5, file["retrieved"].shape)
        file["retrieved"][:] += 0.1 + 0.4 * np.sqrt(3 / 5) * error
    variance = first.variances["kernel"]
    return analyse(path, "kernel", against=other), {
        "bias_difference": -0.1,
        "scatter_difference": np.sqrt(variance) - np.sqrt(variance + 0.4**2),
        "rms_difference": np.sqrt(variance + 0.4**2) - np.sqrt(variance + 0.4**2 + 0.5**2),
    }


def column(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    """Still air, so that the differences are the sonde's error, most of which all sondes share."""
    model = Unruly("water_vapour", spread=0, noise=0, bias=0, sonde=0.3, shared=0.8)
    return analyse(model.write(path, launches, seed), "layers"), {"column_bias": 0.0, "bias": 0.0}


def consistency(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model = Unruly(bias=0, weather=((1.0, 1.5, 30.0),), exponent=2 / 3)
    return analyse(model.write(path, launches, seed), "consistency"), {"consistent": erf(2**0.5)}


def harmonise(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model = Blurred()
    return analyse(model.write(path, launches, seed), "harmonise"), {
        "raw_uncertainty": model.raw,
        "harmonised_uncertainty": model.noise,
        "cross_validated_uncertainty": model.noise,
        "smoothing_uncertainty": np.sqrt(model.raw**2 - model.noise**2),
    }


def harmonise_with_bias(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model = Blurred(bias=0.4)
    truth: Truth = {"bias": model.bias, "scatter": model.noise}
    return analyse(model.write(path, launches, seed), "harmonise"), truth


def twins_of(count: int, seed: int, processing: float, fine: float) -> list[list[Sounding]]:
    """The full form has waves between the mandatory levels; the sparse one has an offset."""
    random, pressure = np.random.default_rng(seed), np.geomspace(10, 1000, 450)
    place = np.interp(np.log(pressure), np.log(MANDATORY), np.arange(len(MANDATORY)))
    twins = []
    for _ in range(count):
        base = mean_temperature(MANDATORY) + 8 * random.standard_normal(len(MANDATORY))
        waves = fine * random.standard_normal(len(MANDATORY))[place.astype(int)]
        levels = np.union1d(pressure, MANDATORY)
        ripple = np.interp(levels, pressure, waves * np.sin(np.pi * place) ** 2)
        full = np.interp(np.log(levels), np.log(MANDATORY), base) + ripple
        sparse = base + processing * random.standard_normal()
        twins.append([sounding(MANDATORY, sparse), sounding(levels, full)])
    return twins


def ripple(pressure: Floats) -> Floats:
    place = np.interp(np.log(pressure), np.log(MANDATORY), np.arange(len(MANDATORY)))
    return np.sin(np.pi * place) ** 2


def sparseness(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model, twins = Blurred(top=220), twins_of(launches, seed, 0.1, 0.4)
    result = analyse(model.write(path, 3, seed), "harmonise", twins=twins)
    shown = ripple(model.pressure)
    lost = np.where(shown > 0.3, 0.4 * shown, np.nan)
    return result, {"processing_uncertainty": 0.1, "sparseness_uncertainty": lost}


def radiance_rows(launches: int, seed: int) -> Iterator[Row]:
    """A bias of 0.2 K, with 0.3 K shared by a launch's three footprints and 0.4 K of noise."""
    random, wavenumber = np.random.default_rng(seed), np.arange(700, 1400, 50.0)
    calculated = planck(wavenumber, 260.0)
    for launch in range(launches):
        shared = 0.2 + 0.3 * random.standard_normal(len(wavenumber))
        for kelvin in shared + 0.4 * random.standard_normal((3, len(wavenumber))):
            observed = calculated + kelvin * planck_slope(wavenumber, 260.0)
            arrays = {"wavenumber": wavenumber, "observed": observed, "calculated": calculated}
            evidence = xarray.Dataset({name: ("channel", one) for name, one in arrays.items()})
            yield Row(evidence.assign_attrs(simulated=1), launch, "A", "RS41", "accept")


def radiance(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    result = radiance_statistics(radiance_rows(launches, seed)).sel(group="all pairs")
    return result, {"bias": 0.2, "scatter": 0.5}


TRIALS: dict[str, Trial] = {
    trial.__name__: trial
    for trial in (
        *(water, consistency, column, products),
        *(harmonise, harmonise_with_bias, sparseness, radiance),
    )
}


@dataclass(frozen=True)
class Score:
    """Over the levels and repeats that gave a figure, whose share is ``given``.

    ``error`` is the estimate minus the truth.
    """

    given: float
    coverage: float = np.nan
    truth: float = np.nan
    error: float = np.nan
    width: float = np.nan


def scores(trial: Trial, launches: int, seeds: Iterable[int]) -> dict[str, Score]:
    found = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            result, truths = trial(Path(folder, "pairs.nc"), launches, seed)
            every = result.sel(selection="all")
            for name, truth in truths.items():
                names = name.removesuffix("_sampling"), f"{name}_lower", f"{name}_upper"
                value, lower, upper = (np.atleast_1d(every[one].values) for one in names)
                held = (lower <= truth) & (truth <= upper)
                rows = np.broadcast_arrays(held, truth, value - truth, upper - lower)
                found[name].append(np.array(rows)[:, np.isfinite(rows[1])])
    return {name: _score(np.hstack(parts)) for name, parts in found.items()}


def _score(rows: Floats) -> Score:
    given = np.isfinite(rows[2])
    return Score(given.mean(), *rows[:, given].mean(axis=1)) if given.any() else Score(0.0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*SIMULATED, "real flights", *TRIALS]
    parser.add_argument("data", type=Path, nargs="?", help="the real files, for the real flights")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--launches", type=int, nargs="+", default=[30, 200])
    parser.add_argument("--repeats", type=int, default=50)
    # The intervals' constants were chosen on seeds under 1000, and the tests use those too.
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments, held = parser.parse_args(), True
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.repeats)
    weathers = {name: simulated(sites) for name, sites in SIMULATED.items()}
    if arguments.data:
        weathers["real flights"] = real_flights(arguments.data)
    trials = {
        (name, method): in_weather(weather, method)
        for name, weather in weathers.items()
        for method in weather.truths
    } | {(name, ""): trial for name, trial in TRIALS.items()}
    if arguments.data:
        trials["real flights", "harmonise"] = against_its_limit(
            weathers["real flights"], "harmonise", ("bias", "scatter", *HEADLINES["harmonise"])
        )
    print("Truth; then for each number of launches: mean error, width, share held, share given.")
    with threadpool_limits(1):
        for (name, method), trial in trials.items():
            if name not in arguments.only:
                continue
            each = {n: scores(trial, n, seeds) for n in arguments.launches}
            for figure, first in each[arguments.launches[0]].items():
                line = f"{name:20}{method:18}{figure:28}{first.truth:6.3f}"
                for launches, found in each.items():
                    one = found[figure]
                    least = _LEAST_WITH_FEW if launches < _FEW_LAUNCHES else _LEAST
                    held &= not one.given or one.coverage >= least
                    line += f"   {one.error:+.3f} {one.width:6.3f} {one.coverage:6.1%}"
                    line += f" {one.given:4.0%}"
                print(line, flush=True)
    return int(not held)


if __name__ == "__main__":
    sys.exit(main())
