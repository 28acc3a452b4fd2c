"""Read any pairs file, in batches, with its levels from the top down."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from sondeval.arrays import Booleans, Floats, Integers
from sondeval.errors import InputError, naming
from sondeval.formats._support.netcdf import attribute, check_whole_if_classic
from sondeval.progress import Progress, no_progress
from sondeval.statistics.pairs.quantities import TEMPERATURE, quantity_named
from sondeval.statistics.pairs.resampling import Launches
from sondeval.statistics.pairs.writing import VERSION, VERSION_ATTRIBUTE
from sondeval.tables import units

_LEVEL, _TRUE, _SONDE = ("level",), ("true_level",), ("reference_level",)
#: Dimensions after ``matchup``, and what is measured: a pressure, a temperature, the quantity.
_PROFILES: dict[str, tuple[tuple[str, ...], str]] = {
    "retrieved": (_LEVEL, "quantity"),
    "reference_pressure": (_SONDE, "pressure"),
    "reference": (_SONDE, "quantity"),
    "model": (_SONDE, "quantity"),
    "model_temperature": (_SONDE, "temperature"),
    "prior": (_LEVEL, "quantity"),
    "averaging_kernel": (_LEVEL + _TRUE, ""),
    "cross_kernel": (_LEVEL + _TRUE, ""),
    "true_pressure": (_TRUE, "pressure"),
    "true_prior": (_TRUE, "quantity"),
    "temperature_prior": (_TRUE, "temperature"),
    "retrieved_uncertainty": (_LEVEL, "uncertainty"),
    "retrieved_noise": (_LEVEL, "uncertainty"),
    "retrieved_temperature": (_LEVEL, "temperature"),
    "reference_uncertainty": (_SONDE, "uncertainty"),
    "reference_uncertainty_guess": (_SONDE, "uncertainty"),
    "reference_temperature": (_SONDE, "temperature"),
    "reference_temperature_uncertainty": (_SONDE, ""),
}
_REQUIRED = ("pressure", "retrieved", "reference_pressure", "reference")
#: For each kind: its unit, and the range in which the largest of many values lies.
_KINDS = {
    "pressure": ("hPa", 1.0, 1200.0),
    "temperature": ("K", 100.0, 500.0),
    "mole fraction": ("ppmv", 0.5, 1e6),
}
_FILLERS = (-99, -999, -9999, -99999)
#: Numbers in a batch: few enough to stay in the processor's cache.
_BATCH_SIZE = 150_000


@dataclass(frozen=True, eq=False)
class Labels:
    """Text by matchup, as indices into ``names``."""

    names: list[str]
    index: Integers


class Pairs:
    """Optional variables that are absent are None, or NaN where they are facts by matchup."""

    def __init__(self, file: netCDF4.Dataset) -> None:
        self._file = file
        self._shared: dict[str, Floats] = {}
        if missing := [name for name in _REQUIRED if name not in file.variables]:
            raise InputError(f"this is not a pairs file: it lacks {', '.join(missing)}")
        version = attribute(file, VERSION_ATTRIBUTE) or "1"
        if version not in map(str, range(1, VERSION + 1)):
            raise InputError(f"pairs of format version {version} need a newer sondeval")
        if not (name := attribute(file, "quantity")):
            raise InputError("the global attribute quantity is missing")
        self.quantity = quantity_named(name)
        self.simulated = attribute(file, "simulated").lower() in ("1", "true", "yes")
        self._check_dimensions()
        self.count = len(file.dimensions["matchup"])
        pressure = self._converted("pressure", _numbers(file["pressure"], ...), "pressure")
        if not len(pressure) or not (pressure > 0).all() or len(set(pressure)) < len(pressure):
            raise InputError("the levels of pressure must be present, above 0 and all different")
        self.level_order = np.argsort(pressure)
        self.pressure: Floats = pressure[self.level_order]

    def _check_dimensions(self) -> None:
        file = self._file
        if file["pressure"].dimensions != _LEVEL:
            raise InputError("pressure must have the one dimension level")
        for name in filter(self.has, _PROFILES):
            found, wanted = file[name].dimensions, _PROFILES[name][0]
            shared = name not in ("retrieved", "reference") and sorted(found) == sorted(wanted)
            if not shared and sorted(found) != sorted(("matchup", *wanted)):
                raise InputError(
                    f"{name} must have the dimensions (matchup, {', '.join(wanted)}), "
                    f"not ({', '.join(found)})"
                )
        sizes = {name: len(dimension) for name, dimension in file.dimensions.items()}
        if not sizes["matchup"] or not sizes["reference_level"]:
            raise InputError("the file holds no pairs")
        if sizes.get("true_level", sizes["level"]) != sizes["level"]:
            raise InputError("true_level must be as long as level")
        if self.has("true_pressure") and self.has("prior") and not self.has("true_prior"):
            raise InputError("true_pressure needs true_prior, the prior on those levels")

    def has(self, name: str) -> bool:
        return name in self._file.variables

    def batches(self, progress: Progress = no_progress) -> Iterator[slice]:
        sizes = self._file.dimensions
        width = max(len(sizes["reference_level"]), len(self.pressure) ** 2 // 16)
        step = max(_BATCH_SIZE // width, 16)
        for start in range(0, self.count, step):
            progress(start, self.count)
            yield slice(start, min(start + step, self.count))

    def sonde_uncertainty(self, rows: slice) -> tuple[Floats | None, Booleans]:
        """As stated, or else as guessed from the type of sonde; and the rows of the guesses."""
        stated = self.optional("reference_uncertainty", rows)
        guess = self.optional("reference_uncertainty_guess", rows)
        if guess is None and attribute(self._file, "source").startswith("sondeval"):
            # Release 1 wrote both as one variable, and nothing tells them apart.
            stated, guess = None, stated
        if guess is None:
            return stated, np.zeros(rows.stop - rows.start, bool)
        stated = np.full_like(guess, np.nan) if stated is None else stated
        is_guess = np.asarray(np.isnan(stated).all(axis=1) & np.isfinite(guess).any(axis=1))
        return np.where(is_guess[:, None], guess, stated), is_guess

    def optional(self, name: str, rows: slice) -> Floats | None:
        return self.read(name, rows) if self.has(name) else None

    def read(self, name: str, rows: slice) -> Floats:
        """With ``matchup`` first, also where the file gives one profile for all."""
        if "matchup" in self._file[name].dimensions:
            return self._read(name, rows)
        if name not in self._shared:
            self._shared[name] = self._read(name, rows)
        return np.broadcast_to(
            self._shared[name], (rows.stop - rows.start, *self._shared[name].shape)
        )

    def _read(self, name: str, rows: slice) -> Floats:
        variable, (axes, kind) = self._file[name], _PROFILES[name]
        found, is_kernel = variable.dimensions, len(axes) == 2
        where = tuple(rows if axis == "matchup" else slice(None) for axis in found)
        values = _numbers(variable, where, "f4" if is_kernel else "f8")
        if is_kernel:
            values[np.abs(values) < 1e-12] = 0  # subnormal products are slow
        values = values.transpose([found.index(d) for d in ("matchup", *axes) if d in found])
        if (np.diff(self.level_order) < 0).any():
            for axis, dimension in enumerate(axes, start=-len(axes)):
                if dimension != "reference_level":
                    values = values.take(self.level_order, axis)
        return self._converted(name, values, kind)

    def _converted(self, name: str, values: Floats, kind: str) -> Floats:
        stated = attribute(self._file[name], "units")
        if kind == "uncertainty" and stated not in ("", self.quantity.state_unit):
            meaning = "1, for a share of the value" if self.quantity.logarithmic else "K"
            raise InputError(f"the unit of {name} must be {meaning}, not {stated!r}")
        if kind == "quantity":
            kind = "temperature" if self.quantity is TEMPERATURE else "mole fraction"
        if kind not in _KINDS:
            return values
        unit, low, high = _KINDS[kind]
        if stated not in ("", unit):
            try:
                values = units.convert(values, stated, kind) * (1e6 if unit == "ppmv" else 1)
            except InputError as error:
                raise InputError(f"{name}: {error.cause}") from error
        largest, least = (f.reduce(values, None, initial=np.nan) for f in (np.fmax, np.fmin))
        if largest < low or largest > high:
            raise InputError(f"{name} reaches {largest:g}, so it cannot be in {unit}")
        # Noise can make a retrieved humidity negative, but not a round −999.
        if least in _FILLERS if unit == "ppmv" else least < (low if unit == "K" else 0):
            raise InputError(f"{name} holds {least:g} {unit}; write NaN for what is missing")
        return values

    def _by_matchup(self, name: str) -> Any:
        variable = self._file.variables.get(name)
        return (
            variable if variable is not None and variable.dimensions[:1] == ("matchup",) else None
        )

    def fact(self, name: str, kind: str = "") -> Floats:
        """A number by matchup. A ``height`` is in km, a ``duration`` in seconds."""
        variable = self._by_matchup(name)
        if variable is None or variable.ndim > 1:
            return np.full(self.count, np.nan)
        values = _numbers(variable, ...)
        if kind and (stated := attribute(variable, "units")):
            try:
                values = units.convert(values, stated, kind) / (1000 if kind == "height" else 1)
            except InputError as error:
                raise InputError(f"{name} cannot be in {stated!r}") from error
        return values

    def labels(self, name: str) -> Labels | None:
        if (variable := self._by_matchup(name)) is None:
            return None
        variable.set_auto_chartostring(False)
        variable.set_auto_mask(False)
        values = variable[...]
        if values.ndim == 2 and values.dtype == "S1":
            values = netCDF4.chartostring(values)
        if values.ndim != 1:
            raise InputError(f"{name} must hold one label for each matchup")
        names, index = np.unique(values.astype(str), return_inverse=True)
        meanings = attribute(variable, "flag_meanings").split()
        flags = np.atleast_1d(getattr(variable, "flag_values", [])).astype(str)
        spelt = dict(zip(flags.tolist(), meanings, strict=False))
        return Labels([spelt.get(one, one.strip()) for one in names.tolist()], index)

    @cached_property
    def launch(self) -> Integers:
        """Counted from 0. In a file that names no launches, each matchup is one."""
        labels = self.labels("launch")
        return np.arange(self.count) if labels is None else labels.index

    def launches(self, rows: Booleans, seed: int, most: int = 200) -> Launches:
        return Launches(self.launch[rows], seed, most, self.time[rows])

    def is_among(self, name: str, *wanted: str) -> Booleans:
        """Where the label ``name`` is one of these, in any case of letters."""
        if (labels := self.labels(name)) is None:
            return np.zeros(self.count, bool)
        return np.isin(np.char.lower(labels.names), wanted)[labels.index]

    @cached_property
    def accepted(self) -> Booleans:
        return self.is_among("decision", "accept", "accepted")

    @cached_property
    def has_retrieval(self) -> Booleans:
        """False for a matchup at which the product gave nothing."""
        parts = [np.isfinite(self.read("retrieved", rows)).any(axis=1) for rows in self.batches()]
        return np.concatenate(parts)

    @cached_property
    def time(self) -> Floats:
        """Seconds since 1970. A time with no CF unit is unknown."""
        variable = self._by_matchup("time")
        if variable is None or " since " not in attribute(variable, "units"):
            return np.full(self.count, np.nan)
        import xarray

        stated = {"units": attribute(variable, "units")}
        try:
            coded = xarray.Dataset({"when": ("matchup", self.fact("time"), stated)})
            coder = xarray.coders.CFDatetimeCoder(use_cftime=False)
            moments = xarray.decode_cf(coded, decode_times=coder).when.values
        except (ValueError, OverflowError) as error:
            raise InputError(f"time cannot be read as {stated['units']!r}") from error
        return (moments - np.datetime64(0, "s")) / np.timedelta64(1, "s")


def _numbers(variable: Any, where: Any, kind: str = "f8") -> Floats:
    if variable.dtype is str or variable.dtype.kind not in "fiu":
        raise InputError(f"{variable.name} must hold numbers")
    variable.set_auto_maskandscale(False)  # masked arrays are slow, and valid_min is often wrong
    stored, stated = np.asarray(variable[where]), variable.__dict__
    fills = [stated.get("_FillValue", netCDF4.default_fillvals[stored.dtype.str[1:]])]
    values, missing = stored.astype(kind, copy=False), np.isinf(stored)
    for fill in (*fills, *np.atleast_1d(stated.get("missing_value", []))):
        missing |= stored == np.array(fill).astype(stored.dtype)
    values[missing] = np.nan
    if "scale_factor" in stated or "add_offset" in stated:
        return values * stated.get("scale_factor", 1.0) + stated.get("add_offset", 0.0)
    return values


@contextmanager
def open_pairs(path: Path | str) -> Iterator[Pairs]:
    """Whatever is wrong with the file raises an error that names it."""
    with naming(path):
        check_whole_if_classic(Path(path))
        try:
            file = netCDF4.Dataset(path)
        except OSError as error:
            raise InputError("this is not a netCDF file, or it is damaged or cut off") from error
        with file:
            try:
                yield Pairs(file)
            except RuntimeError as error:
                if "NetCDF" not in str(error):
                    raise
                raise InputError(f"the netCDF file is damaged ({error})") from error
