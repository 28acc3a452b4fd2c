"""Simulated pairs whose bias, noise, kernel and decorrelation are known in closed form.

They are written by netCDF4 alone, so that nothing in them depends on the code under test.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from scipy.signal import lfilter
from scipy.special import gamma, kv
from scipy.stats import genextreme

from sondeval.arrays import Floats
from sondeval.profiles.sounding import Sounding

START = datetime(2024, 1, 1, tzinfo=UTC).timestamp()
_LAUNCHES_AT_ONCE = 2000
_KM_PER_DEGREE = 111.195
#: The share of the air's variance by which it changes over 60 km, as in :class:`Linear`.
_AT_60_KM = 0.09
_LEVEL, _SONDE = ("matchup", "level"), ("matchup", "reference_level")
_SQUARE = ("level", "true_level")
_Variables = dict[str, tuple[tuple[str, ...], Any]]


def append(path: Path, quantity: str, variables: _Variables, start: int = 0) -> Path:
    """Write a block of pairs from row ``start`` on. Row 0 makes the file."""
    with netCDF4.Dataset(path, "a" if start else "w") as file:
        file.setncatts({"quantity": quantity, "simulated": 1})
        for name, (axes, given) in variables.items():
            values = np.asarray(given)
            for axis, size in zip(axes, values.shape, strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, None if axis == "matchup" else size)
            if name not in file.variables:
                is_profile = axes[0] == "matchup" and len(axes) > 1
                kind: Any = str if values.dtype.kind == "U" else values.dtype
                chunks = (64, *values.shape[1:]) if axes[0] == "matchup" else None
                file.createVariable(name, "f4" if is_profile else kind, axes, chunksizes=chunks)
            rows = slice(start, start + len(values)) if axes[0] == "matchup" else slice(None)
            file[name][rows] = values.astype(object) if values.dtype.kind == "U" else values
        if "time" in variables:
            file["time"].units = "seconds since 1970-01-01"
    return path


def mean_temperature(pressure: Floats) -> Floats:
    return np.maximum(288 * (pressure / 1013.25) ** 0.19, 217)


@dataclass(frozen=True)
class Linear:
    """x̂ = xa + A (x − xa) + bias + noise, in K or, a tenth as large, in ln q.

    The air is a Markov process with a memory of 24 h, and slopes at random across each overpass.
    Sondes fly every 6 h. The overpass comes ``lag_h`` later, which is 0 or 3. A weather model gives
    the air at the sonde with an error of its own.
    """

    quantity: str = "temperature"
    levels: int = 12
    refinement: int = 3
    footprints: int = 4
    lag_h: int = 3
    radius_km: float = 60.0
    bias: float = 0.4
    noise: float = 0.5
    sonde: float = 0.2
    spread: float = 2.0
    rejected: int = 0  # of every three launches
    model_error: float = 0.7

    @property
    def scale(self) -> float:
        return 1.0 if self.quantity == "temperature" else 0.1

    @cached_property
    def pressure(self) -> Floats:
        return np.geomspace(100, 1000, self.levels)

    @cached_property
    def mean(self) -> Floats:
        is_temperature = self.quantity == "temperature"
        return mean_temperature(self.pressure) if is_temperature else 3 * np.log(self.pressure / 45)

    def _correlation(self, length: float) -> Floats:
        position = np.log(self.pressure)
        return np.exp(-np.abs(np.subtract.outer(position, position)) / length)

    @cached_property
    def covariance(self) -> Floats:
        return (self.scale * self.spread) ** 2 * self._correlation(0.5)

    @cached_property
    def sonde_covariance(self) -> Floats:
        return (self.scale * self.sonde) ** 2 * self._correlation(30 / 7)

    @cached_property
    def covariance_of_model(self) -> Floats:
        return (self.scale * self.model_error) ** 2 * self._correlation(0.3)

    @cached_property
    def kernel(self) -> Floats:
        """Lopsided, so that its transpose would not pass for it."""
        away = np.subtract.outer(*[np.log(self.pressure)] * 2)
        weights = np.exp(-0.5 * (away / np.where(away > 0, 0.35, 0.15)) ** 2)
        return 0.9 * weights / weights.sum(axis=1, keepdims=True)

    def through(self, covariance: Floats) -> Floats:
        return np.diag(self.kernel @ covariance @ self.kernel.T)

    @property
    def kept(self) -> Floats:
        """The air's correlation over each of the lags that occur."""
        return np.exp([-self.lag_h / 24])

    @property
    def apart(self) -> float:
        """The mean share of the air's variance by which a footprint differs from the site."""
        return self.radius_km**2 / 2 / 200**2

    @cached_property
    def variances(self) -> dict[str, Floats]:
        """By level. The air changes by its whole spread over 200 km."""
        air, rest = self.through(self.covariance), self.kernel - np.eye(self.levels)
        seen = self.covariance + self.sonde_covariance
        parts = {
            "noise": np.full(self.levels, (self.scale * self.noise) ** 2),
            "sonde": self.through(self.sonde_covariance),
            "change": 2 * (1 - self.kept.mean()) * air,
            "distance": air * self.apart,
        }
        kernel = np.sum(list(parts.values()), axis=0)
        raw = kernel - parts["sonde"] - parts["change"] + air + np.diag(seen)
        return parts | {
            "kernel": kernel,
            "raw": raw - 2 * self.kept.mean() * np.diag(self.kernel @ self.covariance),
            "variability": self.through(seen),
            "temporal": (1 - (self.kept**2).mean()) * air,
            "smoothing": np.diag(rest @ seen @ rest.T),
        }

    def write(self, path: Path, launches: int, seed: int, *, kernel_each: bool = False) -> Path:
        random = np.random.default_rng(seed)
        for first in range(0, launches, _LAUNCHES_AT_ONCE):
            numbers = np.arange(first, min(first + _LAUNCHES_AT_ONCE, launches))
            block = self.block(numbers, random)
            if kernel_each:
                shape = (len(numbers) * self.footprints, self.levels, self.levels)
                block["averaging_kernel"] = (
                    ("matchup", *_SQUARE),
                    np.broadcast_to(self.kernel, shape),
                )
            append(path, self.quantity, block, first * self.footprints)
        return path

    def _drawn(self, covariance: Floats, random: np.random.Generator, *shape: int) -> Floats:
        root = np.linalg.cholesky(covariance + 1e-14 * np.eye(self.levels))
        return random.standard_normal((*shape, self.levels)) @ root.T

    def _weather(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """The air's departure at each launch and at its overpass, and the hours between them."""
        step, shocks = np.exp(-3 / 24), self._drawn(self.covariance, random, 2 * count)
        shocks[1:] *= np.sqrt(1 - step**2)
        weather = lfilter([1], [1, -step], shocks, axis=0)
        return weather[::2], weather[self.lag_h // 3 :: 2], np.full(count, float(self.lag_h))

    def _field(self, place: Floats, random: np.random.Generator) -> Floats:
        """The air at each footprint, less that at the site."""
        return place @ self._drawn(self.covariance, random, len(place), 2) / 200

    def _sonde_error(self, count: int, random: np.random.Generator) -> Floats:
        return self._drawn(self.sonde_covariance, random, count)

    def _noise(self, shape: tuple[int, ...], random: np.random.Generator) -> Floats:
        return random.standard_normal(shape)

    def block(self, numbers: np.ndarray, random: np.random.Generator) -> _Variables:
        count = len(numbers)
        at_launch, at_overpass, lag_h = self._weather(count, random)
        sonde = self.mean + at_launch + self._sonde_error(count, random)
        distance = self.radius_km * np.sqrt(random.random((count, self.footprints)))
        turn = 2 * np.pi * random.random(distance.shape)
        place = np.stack([distance * np.cos(turn), distance * np.sin(turn)], axis=-1)
        air = at_overpass[:, None] + self._field(place, random)
        error = self.scale * (self.bias + self.noise * self._noise(air.shape, random))
        retrieved = (self.mean + air @ self.kernel.T + error).reshape(-1, self.levels)
        of_model = self._drawn(self.covariance_of_model, random.spawn(1)[0], count)

        fine = np.linspace(0, self.levels - 1, self.refinement * (self.levels - 1) + 1)
        refined = (1 - np.abs(fine - np.arange(self.levels)[:, None])).clip(0)
        reference, model, launch, lag_h = (
            np.repeat(values, self.footprints, axis=0)
            for values in (
                sonde @ refined,
                (self.mean + at_launch + of_model) @ refined,
                numbers,
                lag_h,
            )
        )
        value: Any = np.positive if self.quantity == "temperature" else np.exp
        levels = np.geomspace(100, 1000, len(fine))
        return {
            "pressure": (("level",), self.pressure),
            "retrieved": (_LEVEL, value(retrieved)),
            "reference_pressure": (_SONDE, np.broadcast_to(levels, reference.shape)),
            "reference": (_SONDE, value(reference)),
            "model": (_SONDE, value(model)),
            "prior": (("level",), value(self.mean)),
            "averaging_kernel": (_SQUARE, self.kernel),
            "retrieved_noise": (_LEVEL, np.full(retrieved.shape, self.scale * self.noise)),
            "reference_uncertainty": (_SONDE, np.full(reference.shape, self.scale * self.sonde)),
            **{
                name: (("matchup",), np.ravel(values))
                for name, values in {
                    "launch": launch,
                    "time": START + 3600.0 * (6 * launch + lag_h),
                    "time_offset": 3600.0 * lag_h,
                    "distance": distance,
                    "latitude": place[..., 1] / _KM_PER_DEGREE,
                    "longitude": place[..., 0] / _KM_PER_DEGREE,
                    "decision": np.where(launch % 3 < self.rejected, "reject", "accept"),
                }.items()
            },
        }


@dataclass(frozen=True)
class Unruly(Linear):
    """The same retrieval, where the air and the errors break the assumptions of the papers.

    In time the air is a sum of Matérn processes: ``weather`` gives each one's share of the
    variance, its ν and its memory in hours. Lags are drawn from ``lags_h``. In space its change
    grows as the distance to the power ``exponent``. With ``tails``, each retrieval's noise is
    Student's t with so many degrees of freedom. The share ``shared`` of the sondes' variance is one
    offset for them all.
    """

    weather: tuple[tuple[float, float, float], ...] = ((1.0, 0.5, 24.0),)
    lags_h: tuple[int, ...] = (2,)
    exponent: float = 2.0
    tails: float = 0.0
    shared: float = 0.0

    def _memory(self, hours: Floats) -> Floats:
        parts = []
        for share, order, memory in self.weather:
            x = np.sqrt(2 * order) * np.maximum(np.abs(hours), 1e-12) / memory
            parts.append(share * 2 ** (1 - order) / gamma(order) * x**order * kv(order, x))
        return np.sum(parts, axis=0)

    @property
    def kept(self) -> Floats:
        return self._memory(np.array(self.lags_h, float))

    @property
    def apart(self) -> float:
        return _AT_60_KM * (self.radius_km / 60) ** self.exponent * 2 / (self.exponent + 2)

    def _weather(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Hour by hour, on a circle that is long enough for its ends to forget each other."""
        size = 6 * count + 1000
        hours = np.minimum(np.arange(size), size - np.arange(size)).astype(float)
        gain = np.sqrt(np.fft.rfft(self._memory(hours)).real.clip(0))[:, None]
        white = self._drawn(self.covariance, random, size)
        air = np.fft.irfft(gain * np.fft.rfft(white, axis=0), size, axis=0)
        launch, lag = 6 * np.arange(count), random.choice(self.lags_h, count)
        return air[launch], air[launch + lag], lag.astype(float)

    def _field(self, place: Floats, random: np.random.Generator) -> Floats:
        """A fractional Brownian field that is nought at the site."""

        def change(step: Floats) -> Floats:
            return _AT_60_KM * (np.linalg.norm(step, axis=-1) / 60) ** self.exponent

        own, between = change(place), change(place[:, :, None] - place[:, None])
        covariance = (own[:, :, None] + own[:, None] - between) / 2 + 1e-10 * np.eye(
            self.footprints
        )
        return np.linalg.cholesky(covariance) @ self._drawn(self.covariance, random, *own.shape)

    def _sonde_error(self, count: int, random: np.random.Generator) -> Floats:
        own, common = (self._drawn(self.sonde_covariance, random, size) for size in (count, 1))
        return np.sqrt(1 - self.shared) * own + np.sqrt(self.shared) * common

    def _noise(self, shape: tuple[int, ...], random: np.random.Generator) -> Floats:
        noise = random.standard_normal(shape)
        if not self.tails:
            return noise
        return noise * np.sqrt((self.tails - 2) / random.chisquare(self.tails, (*shape[:-1], 1)))


def write_sites(path: Path, sites: Mapping[float, Linear], launches: int, seed: int) -> Path:
    """``sites`` are by latitude, and each has its share of the launches, on the same days."""
    random, start, count = np.random.default_rng(seed), 0, launches // len(sites)
    for number, (latitude, model) in enumerate(sites.items()):
        block = model.block(np.arange(count), random)
        launch = block["launch"][1]
        block |= {
            "launch": (("matchup",), launch + number * count),
            "latitude": (("matchup",), block["latitude"][1] + latitude),
            "longitude": (("matchup",), block["longitude"][1] / np.cos(np.radians(latitude))),
            "site": (("matchup",), np.full(len(launch), f"{latitude:g}°")),
        }
        append(path, model.quantity, block, start)
        start += len(launch)
    return path


@dataclass(frozen=True)
class Blurred:
    """Temperature through GEV weights, plus a bias and noise. Some sondes burst early."""

    levels: int = 8
    width: float = 0.12  # σ / p
    shape: float = -0.4
    bias: float = 0.0
    noise: float = 0.3
    top: float = 200.0
    rejected: int = 0  # of every three launches

    @cached_property
    def pressure(self) -> Floats:
        return np.geomspace(self.top, 900, self.levels)

    @cached_property
    def fine(self) -> Floats:
        return np.geomspace(self.top / 4, 1000, 400)

    @cached_property
    def waves(self) -> Floats:
        """The air's departures are these, each times a standard normal number."""
        order, height = np.arange(1, 31)[:, None], np.log(self.fine / 1000)
        return np.vstack([wave(order * height) / order**0.5 for wave in (np.sin, np.cos)])

    @cached_property
    def weights(self) -> Floats:
        level = self.pressure[:, None]
        density = genextreme.pdf(self.fine, -self.shape, level, self.width * level)
        cells = np.convolve(np.diff(self.fine), [0.5, 0.5])
        return density * cells / (density @ cells)[:, None]

    @property
    def raw(self) -> Floats:
        """The RMS of retrieved minus reference."""
        index = np.arange(len(self.fine))
        place = np.interp(np.log(self.pressure), np.log(self.fine), index)
        blur = self.weights - (1 - np.abs(place[:, None] - index)).clip(0)
        offset = blur @ mean_temperature(self.fine) + self.bias
        return np.sqrt(((self.waves @ blur.T) ** 2).sum(axis=0) + offset**2 + self.noise**2)

    def air(self, count: int, random: np.random.Generator) -> Floats:
        return mean_temperature(self.fine) + random.standard_normal((count, 60)) @ self.waves

    def write(self, path: Path, count: int, seed: int) -> Path:
        random = np.random.default_rng(seed)
        air = self.air(count, random)
        error = self.bias + self.noise * random.standard_normal((count, self.levels))
        burst = self.fine[0] * random.uniform(0.8, 1.3, (count, 1))
        variables: _Variables = {
            "pressure": (("level",), self.pressure),
            "retrieved": (_LEVEL, air @ self.weights.T + error),
            "reference_pressure": (_SONDE, np.broadcast_to(self.fine, air.shape)),
            "reference": (_SONDE, np.where(self.fine >= burst, air, np.nan)),
            "decision": (
                ("matchup",),
                np.where(np.arange(count) % 3 < self.rejected, "reject", "accept"),
            ),
        }
        return append(path, "temperature", variables)


def sounding(pressure: Floats, temperature: Floats, **facts: Any) -> Sounding:
    water = 1e-6 * (pressure / 45) ** 3
    return Sounding(pressure, temperature, water, simulated=True, **facts)
