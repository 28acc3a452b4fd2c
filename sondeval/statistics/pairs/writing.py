"""Write the pairs file. docs/concepts/statistics.md lists its variables."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any

import netCDF4
import numpy as np

from sondeval._version import __version__
from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.files import written_whole
from sondeval.profiles.regrid import interpolate
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.profiles.sounding import Sounding
from sondeval.spectra.observations import View
from sondeval.statistics.pairs.quantities import (
    Quantity,
    measured,
    quantity_named,
    states_uncertainty,
)

VERSION_ATTRIBUTE = "sondeval_pairs_version"
VERSION = 1

_ROWS_AT_ONCE = 256
_GRIDS_FOR_THE_MEDIAN = 1001
_SAME_LEVEL, _NEAR_LEVEL = 1e-5, 0.01  # in ln p
_TIME = "seconds since 1970-01-01 00:00:00 UTC"
_LEVEL, _TRUE, _SONDE = ("level",), ("true_level",), ("reference_level",)

#: Dimensions after ``matchup``, unit and meaning. The quantity gives {unit} and {state}.
_VARIABLES: dict[str, tuple[tuple[str, ...], str, str]] = {
    "retrieved": (_LEVEL, "{unit}", "retrieved profile"),
    "prior": (_LEVEL, "{unit}", "prior of the retrieval"),
    "retrieved_uncertainty": (_LEVEL, "{state}", "whole error that the product states"),
    "retrieved_noise": (_LEVEL, "{state}", "random error of the retrieval, without smoothing"),
    "retrieved_temperature": (_LEVEL, "K", "temperature retrieved with the water vapour"),
    "averaging_kernel": (_LEVEL + _TRUE, "1", "response of the retrieved state to the true one"),
    "cross_kernel": (_LEVEL + _TRUE, "K-1", "response of retrieved ln q to true temperature"),
    "true_pressure": (_TRUE, "hPa", "the retrieval's own levels, on which its kernel acts"),
    "true_prior": (_TRUE, "{unit}", "prior on the retrieval's own levels"),
    "temperature_prior": (_TRUE, "K", "prior temperature on the retrieval's own levels"),
    "reference_pressure": (_SONDE, "hPa", "pressure of the reference"),
    "reference": (_SONDE, "{unit}", "reference profile"),
    "reference_uncertainty": (_SONDE, "{state}", "correlated uncertainty, as the sonde states"),
    "reference_uncertainty_guess": (_SONDE, "{state}", "usual for a sonde that states none"),
    "model": (_SONDE, "{unit}", "a weather model's profile"),
    "model_temperature": (_SONDE, "K", "temperature of the weather model"),
    "reference_temperature": (_SONDE, "K", "temperature of the reference"),
    "reference_temperature_uncertainty": (_SONDE, "K", "its correlated standard uncertainty"),
    "degrees_of_freedom": ((), "1", "trace of the kernel on the retrieval's own levels"),
    "matchup_id": ((), "", "the matchup's identifier"),
    "launch": ((), "", "the launch's identifier, shared by its footprints"),
    "time": ((), _TIME, "time of the footprint"),
    "latitude": ((), "degrees_north", "latitude of the footprint"),
    "longitude": ((), "degrees_east", "longitude of the footprint"),
    "satellite_zenith_angle": ((), "degree", "satellite zenith angle"),
    "solar_zenith_angle": ((), "degree", "solar zenith angle"),
    "land_fraction": ((), "1", "share of the footprint that is land"),
    "cloud_fraction": ((), "1", "share of the footprint that is cloudy"),
    "quality": ((), "K", "the product's quality indicator for this quantity"),
    "distance": ((), "km", "distance of the footprint from the sonde"),
    "time_offset": ((), "s", "overpass minus launch"),
    "site": ((), "", "name of the site"),
    "platform": ((), "", "satellite"),
    "product": ((), "", "retrieval product and version"),
    "sonde_type": ((), "", "type of the sonde"),
    "recipe": ((), "", "how the reference was made"),
    "decision": ((), "", "decision in force on the reference's adequacy"),
    "cause": ((), "", "why the pair is not accepted"),
}


@dataclass(frozen=True, eq=False)
class Member:
    """One retrieval and its reference. Members of one ``launch`` share a sonde.

    ``retrieved`` is None where the product gave nothing usable, which counts against its yield.
    ``cause`` says why the pair is not accepted. ``model`` is a weather model's profile, and is by
    default the reference's ``top_up``.
    """

    matchup: int
    launch: int
    site: str
    view: View
    platform: str
    sonde_type: str
    recipe: str
    decision: str
    distance_km: float
    time_offset_s: float
    simulated: bool
    reference: Sounding
    retrieved: RetrievedProfile | None
    cause: str | None = None
    model: Sounding | None = None


@dataclass
class _Survey:
    """What must be known of all the members before the first can be written."""

    count: int = 0
    reference_levels: int = 1
    simulated: bool = False
    same_levels: bool = True
    deepest_grids: list[Floats] = field(default_factory=list)
    examples: dict[str, Any] = field(default_factory=dict)

    def note(self, row: dict[str, Any]) -> None:
        self.count += 1
        self.reference_levels = max(self.reference_levels, len(row["reference"]))
        self.examples |= row
        if "retrieved" not in row:
            return
        grid, grids = row["true_pressure"], self.deepest_grids
        self.same_levels &= not grids or np.array_equal(grid, grids[0])
        if grids and len(grid) > len(grids[0]):
            grids.clear()
        if (not grids or len(grid) == len(grids[0])) and len(grids) < _GRIDS_FOR_THE_MEDIAN:
            grids.append(grid)


def write_pairs(path: Path | str, quantity: str, members: Iterable[Member]) -> None:
    """Write a pairs file of ``temperature`` or ``water_vapour``.

    The members pass through a scratch file, so memory does not grow with their number. Where
    retrievals differ in their levels, each is interpolated to the median of the deepest grids. Its
    kernel keeps its own true levels, so that the smoothing stays exact.
    """
    kind, survey = quantity_named(quantity), _Survey()
    with tempfile.TemporaryFile() as spool:
        last, of_reference = None, {}
        for member in members:
            references = member.reference, member.model or member.reference.top_up
            if references != last:
                last, of_reference = references, _reference(*references, kind)
            row = _facts(member) | of_reference
            if member.retrieved:
                row |= _retrieval(member.retrieved, kind)
            survey.note(row)
            parts = (member, member.retrieved, *references)
            survey.simulated |= any(part.simulated for part in parts if part)
            pickle.dump(row, spool)
        if not survey.deepest_grids:
            raise InputError("there are no pairs to write")
        spool.seek(0)
        with written_whole(Path(path)) as scratch:
            scratch.touch()  # netCDF would call a missing folder a matter of permission
            with netCDF4.Dataset(scratch, "w") as file:
                _write(file, kind, survey, spool)


def _facts(member: Member) -> dict[str, Any]:
    view = member.view
    numbers = {
        "time": view.time.timestamp(),
        "latitude": view.latitude,
        "longitude": view.longitude,
        "satellite_zenith_angle": view.satellite_zenith_angle,
        "solar_zenith_angle": view.solar_zenith_angle,
        "land_fraction": view.land_fraction,
        "cloud_fraction": view.cloud_fraction,
        "distance": member.distance_km,
        "time_offset": member.time_offset_s,
    }
    named = ("site", "platform", "sonde_type", "recipe", "decision")
    return {
        "matchup_id": int(member.matchup),
        "launch": int(member.launch),
        **({} if member.cause is None else {"cause": str(member.cause)}),
        **{name: str(getattr(member, name) or "") for name in named},
        **{name: float(value) for name, value in numbers.items() if value is not None},
    }


def _reference(sounding: Sounding, model: Sounding | None, quantity: Quantity) -> dict[str, Any]:
    sonde, is_stated = measured(sounding, quantity), states_uncertainty(sounding, quantity)
    row = {
        "reference_pressure": sonde.pressure,
        "reference": sonde.values,
        "reference_uncertainty": np.where(is_stated, sonde.uncertainty, np.nan),
        "reference_uncertainty_guess": np.where(is_stated, np.nan, sonde.uncertainty),
    }
    if quantity.logarithmic:
        row["reference_temperature"] = sonde.temperature
        row["reference_temperature_uncertainty"] = sonde.temperature_uncertainty
    if model:
        row = _with_model(row, model, quantity)
    return {name: values.astype("f4") for name, values in row.items()}


def _with_model(row: dict[str, Any], model: Sounding, quantity: Quantity) -> dict[str, Any]:
    """The model's levels join the sonde's wherever the sonde has none nearby."""
    own = row["reference_pressure"]
    away = np.abs(np.log(model.pressure[:, None] / own)).min(axis=1, initial=np.inf)
    added = model.pressure[away > _NEAR_LEVEL]
    pressure = np.append(own, added)
    order = np.argsort(pressure)
    row = {name: np.append(values, np.nan * added)[order] for name, values in row.items()}
    row["reference_pressure"] = pressure = pressure[order]
    temperature = interpolate(model.pressure, model.temperature, pressure)
    if not quantity.logarithmic:
        return row | {"model": temperature}
    water = interpolate(model.pressure, quantity.state(1e6 * model.water_vapour), pressure)
    return row | {"model": np.exp(water), "model_temperature": temperature}


def _retrieval(profile: RetrievedProfile, quantity: Quantity) -> dict[str, Any]:
    if not (np.diff(profile.pressure, prepend=0) > 0).all():
        raise InputError("a retrieval's levels must run from the top down")
    scale = 1e6 if quantity.logarithmic else 1.0
    prior, kernel, error, noise = (
        getattr(profile, f"{quantity.name}_{part}")
        for part in ("prior", "kernel", "error", "noise")
    )
    if profile.product == "musica":  # the error that it states is its noise
        error, noise = None, error
    prior = None if prior is None else scale * prior
    quality = profile.humidity_quality if quantity.logarithmic else profile.temperature_quality
    row = {
        "product": f"{profile.product} {profile.version}".strip(),
        "quality": None if quality is None else float(quality),
        "true_pressure": profile.pressure,
        "retrieved": scale * getattr(profile, quantity.name),
        "prior": prior,
        "true_prior": prior,
        "averaging_kernel": kernel,
        "degrees_of_freedom": None if kernel is None else float(np.trace(kernel)),
        "retrieved_uncertainty": error,
        "retrieved_noise": noise,
    }
    if quantity.logarithmic:
        row["retrieved_temperature"] = profile.temperature
        if profile.cross_kernel is not None:
            row["cross_kernel"] = profile.cross_kernel
            row["temperature_prior"] = profile.temperature_prior
    return {name: value for name, value in row.items() if value is not None}


def _write(file: netCDF4.Dataset, quantity: Quantity, survey: _Survey, spool: IO[bytes]) -> None:
    pressure = np.median(survey.deepest_grids, axis=0)
    file.setncatts(
        {
            "Conventions": "CF-1.8",
            "title": f"Retrievals of {quantity.words} and their references"
            + (" (simulated data)" if survey.simulated else ""),
            "source": f"sondeval {__version__}",
            "quantity": quantity.name,
            "simulated": np.int32(survey.simulated),
            VERSION_ATTRIBUTE: np.int32(VERSION),
        }
    )
    sizes = {"matchup": survey.count, "reference_level": survey.reference_levels}
    for name, size in (sizes | dict.fromkeys(_LEVEL + _TRUE, len(pressure))).items():
        file.createDimension(name, size)
    levels = file.createVariable("pressure", "f8", _LEVEL)
    levels.setncatts({"units": "hPa", "standard_name": "air_pressure"})
    levels[:] = pressure

    needless = ("true_pressure", "true_prior") if survey.same_levels else ()
    names = [name for name in _VARIABLES if name in survey.examples and name not in needless]
    for name in names:
        _create(file, name, survey.examples[name], quantity)
    rows: Iterator[dict[str, Any]] = (pickle.load(spool) for _ in range(survey.count))
    for start in range(0, survey.count, _ROWS_AT_ONCE):
        batch = list(islice(rows, _ROWS_AT_ONCE))
        if not survey.same_levels:
            batch = [_on_levels(row, pressure, quantity) for row in batch]
        for name in names:
            file[name][start : start + len(batch)] = _block(file[name], batch)


def _create(file: netCDF4.Dataset, name: str, example: Any, quantity: Quantity) -> None:
    axes, unit, meaning = _VARIABLES[name]
    variable: Any
    if axes:
        rows = min(len(file.dimensions["matchup"]), _ROWS_AT_ONCE // 4)
        variable = file.createVariable(
            name,
            "f4",
            ("matchup", *axes),
            fill_value=np.nan,
            chunksizes=(rows, *(len(file.dimensions[axis]) for axis in axes)),
        )
    else:
        kind: Any = {str: str, int: "i8", float: "f8"}[type(example)]
        variable = file.createVariable(name, kind, ("matchup",))
    variable.long_name = meaning
    if unit:
        variable.units = unit.format(unit=quantity.unit, state=quantity.state_unit)


def _on_levels(row: dict[str, Any], pressure: Floats, quantity: Quantity) -> dict[str, Any]:
    """Interpolation is of the state, so it commutes with the kernel."""
    if "retrieved" not in row:
        return row
    own, wanted = np.log(row["true_pressure"]), np.log(pressure)
    place = np.interp(wanted, own, np.arange(len(own)))
    upper, lower = np.floor(place).astype(int), np.ceil(place).astype(int)
    inside = (wanted >= own[0] - _SAME_LEVEL) & (wanted <= own[-1] + _SAME_LEVEL)
    share = np.where(inside, place - upper, np.nan)
    moved = dict(row)
    for name, values in row.items():
        if _VARIABLES[name][0][:1] == _LEVEL:
            logarithmic = quantity.logarithmic and name in ("retrieved", "prior")
            state = (quantity.state(values) if logarithmic else values).T
            state = (state[..., upper] * (1 - share) + state[..., lower] * share).T
            moved[name] = np.exp(state) if logarithmic else state
    return moved


def _block(variable: Any, batch: list[dict[str, Any]]) -> Any:
    name = variable.name
    if variable.ndim == 1:
        kind, blank = (object, "") if variable.dtype is str else (variable.dtype, np.nan)
        return np.array([row.get(name, blank) for row in batch], kind)
    block = np.full((len(batch), *variable.shape[1:]), np.nan, "f4")
    for line, row in zip(block, batch, strict=True):
        if name in row:
            line[tuple(map(slice, row[name].shape))] = row[name]
    return block
