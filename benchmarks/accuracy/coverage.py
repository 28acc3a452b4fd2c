"""How often each method's 95 % intervals hold the truth of a simulated ensemble."""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray
from scipy.special import erf
from threadpoolctl import threadpool_limits

from sondeval import Sounding
from sondeval.arrays import Floats
from sondeval.simulation.ensembles import Blurred, Linear, mean_temperature, sounding
from sondeval.spectra.planck import planck, planck_slope
from sondeval.statistics.analysis import analyse
from sondeval.statistics.error_terms.sparseness import MANDATORY
from sondeval.statistics.methods.radiances import Row, radiance_statistics

Truth = dict[str, Floats | float]
#: From a scratch file, a number of launches and a seed: a result for all pairs, and its truth.
Trial = Callable[[Path, int, int], tuple[xarray.Dataset, Truth]]


def kernel(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model = Linear("water_vapour")
    variances = model.variances
    signal, scatter = variances["variability"], variances["kernel"]
    return analyse(model.write(path, launches, seed), "kernel"), {
        "bias": 0.1 * model.bias,
        "scatter": np.sqrt(scatter),
        "variability": np.sqrt(signal),
        "r_squared": signal / (signal + scatter),
    }


def vam(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model = Linear()
    parts = model.variances
    total = np.sqrt(parts["smoothing"] + parts["noise"])
    return analyse(model.write(path, launches, seed), "vam"), {
        "bias": model.bias,
        "temporal_error": np.sqrt(parts["temporal"]),
        "spatial_error": np.sqrt(parts["distance"]),
        "retrieval_noise": model.noise,
        "smoothing_error": np.sqrt(parts["smoothing"]),
        "expected_error": total,
        "assessed_error": total,
    }


def budget(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model = Linear()
    parts = model.variances
    return analyse(model.write(path, launches, seed), "budget"), {
        "scatter": np.sqrt(parts["raw"]),
        "time_part": np.sqrt(parts["change"]),
        "smoothing_part": np.sqrt(parts["raw"] - parts["kernel"]),
        "unexplained_part": 0.0,
    }


def consistency(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    model = Linear(bias=0, lag_h=0, radius_km=0)
    return analyse(model.write(path, launches, seed), "consistency"), {"consistent": erf(2**0.5)}


def layers(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    """Still air and an exact retrieval, so that the differences are the sonde's error alone."""
    model = Linear(spread=0, noise=0, sonde=0.8)
    result = analyse(model.write(path, launches, seed), "layers")
    index, position, variances = np.arange(model.levels), np.log(model.pressure), []
    for top, bottom in zip(result.top_pressure.values, result.bottom_pressure.values, strict=True):
        within = np.log(np.geomspace(max(top, 100), min(bottom, 1000), 200))
        mean = (
            (1 - np.abs(np.interp(within, position, index)[:, None] - index)).clip(0).mean(axis=0)
        )
        variances.append(mean @ model.sonde_covariance @ mean)
    scatter = np.sqrt(variances)
    return result, {"bias": model.bias, "scatter": scatter, "rms": np.hypot(scatter, model.bias)}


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
            yield evidence.assign_attrs(simulated=1), launch, "A", "RS41", "accept"


def radiance(path: Path, launches: int, seed: int) -> tuple[xarray.Dataset, Truth]:
    result = radiance_statistics(radiance_rows(launches, seed)).sel(group="all pairs")
    return result, {"bias": 0.2, "scatter": 0.5}


TRIALS: dict[str, Trial] = {
    trial.__name__: trial
    for trial in (
        *(kernel, vam, budget, consistency, layers),
        *(harmonise, harmonise_with_bias, sparseness, radiance),
    )
}


@dataclass(frozen=True)
class Score:
    """Over all levels and repeats. ``error`` is the mean estimate minus the mean truth."""

    coverage: float
    truth: float
    error: float


def scores(trial: Trial, launches: int, seeds: Iterable[int]) -> dict[str, Score]:
    found = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            result, truths = trial(Path(folder, "pairs.nc"), launches, seed)
            every = result.sel(selection="all")
            for name, truth in truths.items():
                value, lower, upper = (every[name + end].values for end in ("", "_lower", "_upper"))
                rows = np.broadcast_arrays(
                    (lower <= truth) & (truth <= upper), truth, value - truth
                )
                found[name].append(np.array(rows)[:, np.isfinite(value - truth)])
    return {name: Score(*np.hstack(parts).mean(axis=1)) for name, parts in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=list(TRIALS))
    parser.add_argument("--launches", type=int, nargs="+", default=[30, 200])
    parser.add_argument("--repeats", type=int, default=200)
    arguments = parser.parse_args()
    with threadpool_limits(1):
        for name in arguments.only:
            seeds = range(arguments.repeats)
            each = [scores(TRIALS[name], launches, seeds) for launches in arguments.launches]
            for figure, first in each[0].items():
                cells = [f"{one[figure].error:+.3f} {one[figure].coverage:6.1%}" for one in each]
                print(f"{name:20}{figure:28}{first.truth:6.3f}", *cells, sep="   ", flush=True)


if __name__ == "__main__":
    main()
