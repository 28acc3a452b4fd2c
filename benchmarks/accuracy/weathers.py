"""Ensembles that break the methods' assumptions, each with the truth of every method's figures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np
from scipy import stats

from benchmarks.accuracy.real_statistics import musica, vienna
from sondeval.arrays import Floats
from sondeval.profiles.atmosphere import pressure_altitude
from sondeval.simulation.ensembles import START, Linear, Unruly, append, write_sites
from sondeval.statistics.error_terms.persistence import HOUR, series_of
from sondeval.statistics.pairs.quantities import TEMPERATURE

Truth = dict[str, Floats | float]


@dataclass(frozen=True, eq=False)
class Weather:
    """``write`` takes a path, a number of launches and a seed. ``truths`` are by method."""

    write: Callable[[Path, int, int], Path]
    truths: Mapping[str, Truth]


def without(path: Path, variable: str) -> Path:
    with netCDF4.Dataset(path, "a") as file:
        file.renameVariable(variable, "unused")
    return path


def simulated(sites: Mapping[float, Linear]) -> Weather:
    """Variances are the mean of the sites', whose biases and mean profiles are the same."""
    each = [_variances(model) for model in sites.values()]
    parts = {name: np.mean([one[name] for one in each], axis=0) for name in each[0]}
    root, model = {name: np.sqrt(part) for name, part in parts.items()}, next(iter(sites.values()))
    bias, total = model.scale * model.bias, np.sqrt(parts["smoothing"] + parts["noise"])

    def agreement(name: str) -> Truth:
        where_known = bias + 0 * root[name]
        truth: Truth = {"bias": where_known, "median_bias": where_known, "scatter": root[name]}
        if not getattr(model, "shared", 0):
            truth["bias_sampling"] = where_known
        if not getattr(model, "tails", 0):
            truth["robust_scatter"] = _robust_scatter(np.sqrt([one[name] for one in each]))
        return truth

    truths: dict[str, Truth] = {
        "layers": agreement("layers") | {"rms": np.hypot(root["layers"], bias)},
        "kernel": {
            **agreement("kernel"),
            "variability": root["variability"],
            "r_squared": parts["variability"] / (parts["variability"] + parts["kernel"]),
        },
        "vam": {
            "bias": bias,
            "temporal_error": root["temporal"],
            "spatial_error": root["distance"],
            "retrieval_noise": root["noise"],
            "assessed_noise": root["noise"],
            "smoothing_error": root["smoothing"],
            "expected_error": total,
            "assessed_error": total,
        },
        "budget": {
            "scatter": root["raw"],
            "time_part": root["change"],
            "smoothing_part": np.sqrt(parts["raw"] - parts["kernel"]),
            "unexplained_part": 0.0,
        },
        "triple": {
            "retrieval_error": np.sqrt(parts["kernel"] - parts["sonde"]),
            "reference_error": root["sonde"],
            "model_error": root["model"],
        },
        "vam, no kernel": {"assessed_error": root["whole"]},
        "budget, no kernel": {
            "time_part": root["change"],
            "smoothing_part": np.sqrt(parts["raw"] - parts["kernel"]),
            "unexplained_part": 0.0,
        },
    }
    return Weather(lambda path, launches, seed: write_sites(path, sites, launches, seed), truths)


def _variances(model: Linear) -> dict[str, Floats]:
    """An offset that all the sondes share adds to no variance."""
    own = replace(model, sonde=model.sonde * np.sqrt(1 - getattr(model, "shared", 0)))
    kernel, air, rest = model.kernel, model.covariance, model.kernel - np.eye(model.levels)
    both = model.kept.mean() * kernel @ air
    raw = (1 + model.apart) * kernel @ air @ kernel.T + air - both - both.T
    raw += own.sonde_covariance + np.diag(own.variances["noise"])
    means = layer_means(model.pressure)
    return own.variances | {
        "layers": np.diag(means @ raw @ means.T),
        "model": model.through(model.covariance_of_model),
        "whole": np.diag(rest @ model.covariance @ rest.T) + own.variances["noise"],
    }


def layer_means(pressure: Floats) -> Floats:
    """The weights of a profile's levels in each kilometre from 32 km down; NaN outside it."""
    height, index = pressure_altitude(pressure), np.arange(len(pressure))
    means = np.full((32, len(pressure)), np.nan)
    for row, top in enumerate(range(32, 0, -1)):
        low, high = max(top - 1, height.min()), min(top, height.max())
        if high - low >= 0.5:
            place = np.interp(-np.linspace(low, high, 200), -height, index)
            means[row] = (1 - np.abs(place[:, None] - index)).clip(0).mean(axis=0)
    return means


def _robust_scatter(deviations: Floats) -> Floats:
    """Of an even mixture of normal errors, whose ``deviations`` are by (part, level)."""
    grid = np.linspace(0, 2, 2001)[:, None] * deviations.max(axis=0)
    within = (2 * stats.norm.cdf(grid[:, None] / deviations) - 1).mean(axis=1)
    return grid[np.abs(within - 0.5).argmin(axis=0), np.arange(grid.shape[1])] / stats.norm.ppf(
        0.75
    )


SIMULATED: dict[str, Mapping[float, Linear]] = {
    "as assumed": {0.0: Linear()},
    "smooth": {0.0: Unruly(weather=((1.0, 1.5, 30.0),))},
    "rough": {0.0: Unruly(weather=((1.0, 1 / 3, 30.0),), exponent=2 / 3)},
    "two scales": {
        0.0: Unruly(
            weather=((0.9, 2.5, 40.0), (0.1, 0.5, 6.0)), lags_h=(-2, -1, 1, 2, 3), exponent=1.0
        )
    },
    "unlike sites": {
        -12.0: Unruly(spread=0.7, weather=((1.0, 0.5, 12.0),), lags_h=(1,)),
        48.0: Unruly(spread=3.0, weather=((1.0, 1.5, 30.0),), lags_h=(3,)),
    },
    "heavy tails": {0.0: Unruly(tails=4.0, noise=1.0)},
    "shared offset": {0.0: Unruly(sonde=0.3, shared=0.8)},
}


@cache
def real_flights(data: Path) -> Weather:
    """Vienna's flights as the air, in random runs of five days. The retrievals are simulated.

    A sonde flies every 24 h, and IASI sees the air of the flight 12 h later through a real MUSICA
    kernel. So the error in time is extrapolated to half the series' lag, and its truth is known.
    """
    profile, bias, noise = musica(data), 0.4, 0.5
    inside = (profile.pressure > 100) & (profile.pressure < 950)
    pressure, prior = profile.pressure[inside], np.asarray(profile.temperature_prior)[inside]
    kernel = np.asarray(profile.temperature_kernel)[np.ix_(inside, inside)]
    series = series_of(vienna(data), TEMPERATURE, pressure)
    whole = np.isfinite(series.values).all(axis=1)
    slots = np.round(series.time[whole] / (12 * HOUR)).astype(int)
    air = dict(zip(slots.tolist(), series.values[whole], strict=True))
    runs = np.array(
        [range(slot, slot + 10) for slot in air if all(slot + n in air for n in range(10))]
    )
    flown, seen = (np.array([[air[slot] for slot in run] for run in runs[:, n::2]]) for n in (0, 1))

    def write(path: Path, launches: int, seed: int) -> Path:
        random = np.random.default_rng(seed)
        drawn = random.integers(len(runs), size=launches // 5)
        # Each run keeps its season, in a year of its own.
        years = np.arange(len(drawn))[:, None] * 365.25 * 24
        time = START + HOUR * (12 * (runs[drawn, 1::2] - slots[0]) + years).ravel()
        reference, true = (one[drawn].reshape(len(time), -1) for one in (flown, seen))
        error = bias + noise * random.standard_normal(true.shape)
        rows, sondes = ("matchup",), ("matchup", "reference_level")
        return append(
            path,
            "temperature",
            {
                "pressure": (("level",), pressure),
                "retrieved": (("matchup", "level"), prior + (true - prior) @ kernel.T + error),
                "reference_pressure": (sondes, np.broadcast_to(pressure, true.shape)),
                "reference": (sondes, reference),
                "reference_uncertainty": (sondes, 0 * reference),
                "prior": (("level",), prior),
                "averaging_kernel": (("level", "true_level"), kernel),
                "launch": (rows, np.arange(len(time))),
                "time": (rows, time),
                "time_offset": (rows, np.full(len(time), 12 * HOUR)),
                "distance": (rows, np.zeros(len(time))),
            },
        )

    flown, seen = (one.reshape(-1, len(pressure)) for one in (flown, seen))
    change, rest = (seen - flown) @ kernel.T, kernel - np.eye(len(kernel))
    scatter = np.sqrt(change.var(axis=0) + noise**2)
    total = np.sqrt((seen @ rest.T).var(axis=0) + noise**2)
    grid = np.linspace(-3, 3, 601)[:, None, None]
    below = stats.norm.cdf(grid, change + bias, noise).mean(axis=1)
    means = layer_means(pressure)
    raw = (prior + (seen - prior) @ kernel.T + bias - flown) @ means.T
    in_layers = raw.var(axis=0) + noise**2 * (means**2).sum(axis=1)
    flown, seen = (one.reshape(len(runs), 5, -1) for one in (flown, seen))
    return Weather(
        write,
        {
            "kernel": {
                "bias": bias + change.mean(axis=0),
                "median_bias": grid.ravel()[np.abs(below - 0.5).argmin(axis=0)],
                "scatter": scatter,
                "variability": (flown @ kernel.T).std(axis=(0, 1)),
            },
            "layers": {
                "bias": raw.mean(axis=0),
                "scatter": np.sqrt(in_layers),
                "rms": np.sqrt(in_layers + raw.mean(axis=0) ** 2),
            },
            "vam": {"assessed_noise": noise, "assessed_error": total},
            "budget": {"time_part": np.sqrt((change**2).mean(axis=0))},
            "vam, no kernel": {"assessed_error": total},
        },
    )
