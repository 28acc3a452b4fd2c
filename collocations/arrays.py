"""Arrays as netCDF files, known to the database by their hash.

They are classic netCDF, which SciPy reads with no C library, so web threads may open them.
"""

import io
import json
from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from django.core.files.base import ContentFile
from scipy.io import netcdf_file

from collocations import storage
from sondeval import InputError, Sounding, Spectrum, View
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.spectra.instruments import IASI, INSTRUMENTS
from sondeval.spectra.observations import Views

if TYPE_CHECKING:  # importing it takes a third of the start of every process
    from xarray import Dataset

_VERSION_ATTRIBUTE = "sondeval_array_version"
_VERSION = 1
_LEFT_OUT = object()


def save(dataset: "Dataset") -> str:
    content = dataset.assign_attrs({_VERSION_ATTRIBUTE: _VERSION}).to_netcdf(engine="scipy")
    return storage.keep("arrays", ContentFile(bytes(content)))


def load(sha256: str) -> "Dataset":
    import xarray

    dataset = xarray.load_dataset(_content(sha256), engine="scipy")
    _check_version(dataset.attrs[_VERSION_ATTRIBUTE])
    return dataset


def save_numbers(dataset: "Dataset") -> str:
    """:func:`save` for plain numbers, which need none of xarray's slow encoding."""
    variables = {}
    for name, one in dataset.variables.items():
        beside = [str(key) for key in dataset.coords if dataset.variables[key].dims == one.dims]
        linked = {"coordinates": " ".join(beside)} if beside and name not in beside else {}
        variables[str(name)] = (one.dims, one.values, one.attrs | linked)
    return _write(variables, dataset.attrs)


def _write(variables: Mapping[str, tuple[Any, Any, Any]], attributes: Mapping[Any, Any]) -> str:
    """Each variable is its axes, its values and its attributes."""

    def describe(target: Any, facts: Mapping[Any, Any]) -> None:
        for key, fact in facts.items():
            setattr(target, key, fact.encode() if isinstance(fact, str) else fact)

    content = io.BytesIO()
    with netcdf_file(content, "w", version=2) as file:
        describe(file, {**attributes, _VERSION_ATTRIBUTE: _VERSION})
        for name, (axes, values, meaning) in variables.items():
            for axis, size in zip(axes, values.shape, strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, size)
            variable = file.createVariable(name, values.dtype, axes)
            variable[:] = values
            describe(variable, meaning)
        file.flush()
        return storage.keep("arrays", ContentFile(content.getvalue()))


def _content(sha256: str) -> io.BytesIO:
    with storage.open_kept("arrays", sha256) as stream:
        return io.BytesIO(stream.read())


def _check_version(version: int) -> None:
    if version > _VERSION:
        raise InputError(f"stored arrays of format version {version} need a newer sondeval")


def _save_record(record: Any, axes: dict[int, tuple[str, ...]], **replaced: Any) -> str:
    """Arrays become variables, on the ``axes`` for their rank; all else goes into one attribute."""
    values = {field.name: getattr(record, field.name) for field in fields(record)} | replaced
    values = {key: one for key, one in values.items() if one is not _LEFT_OUT}
    columns = {key: one for key, one in values.items() if isinstance(one, np.ndarray)}
    facts = {key: one for key, one in values.items() if key not in columns}
    variables: dict[str, Any] = {
        key: (axes[one.ndim], one if one.itemsize < 8 else one.astype(float), {})
        for key, one in columns.items()
    }
    return _write(variables, {"facts": json.dumps(facts, default=_plain)})


def _plain(value: datetime | np.generic) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value.item()


def _load_record(sha256: str) -> dict[str, Any]:
    with netcdf_file(_content(sha256)) as file:
        _check_version(getattr(file, _VERSION_ATTRIBUTE))
        facts = json.loads(file.facts)
        columns = {
            key: one.data.astype(one.data.dtype.newbyteorder("="))
            for key, one in file.variables.items()
        }
    return columns | {
        key: tuple(one) if isinstance(one, list) else one for key, one in facts.items()
    }


def save_sounding(sounding: Sounding) -> str:
    top_up = sounding.top_up and save_sounding(sounding.top_up)
    return _save_record(sounding, {1: ("level",)}, top_up=top_up)


def load_sounding(sha256: str) -> Sounding:
    values = _load_record(sha256)
    values["launch_time"] = datetime.fromisoformat(values["launch_time"])
    values["top_up"] = values["top_up"] and load_sounding(values["top_up"])
    return Sounding(**values)


def save_spectrum(spectrum: Spectrum) -> str:
    """IASI is not named, so that a spectrum which is read again keeps its hash."""
    channel = spectrum.channel.astype("i2")
    label = _LEFT_OUT if spectrum.instrument == IASI else spectrum.instrument.label
    return _save_record(
        spectrum, {1: ("channel",)}, channel=channel, view=vars(spectrum.view), instrument=label
    )


def load_spectrum(sha256: str) -> Spectrum:
    values = _load_record(sha256)
    view = View(**values["view"] | {"time": datetime.fromisoformat(values["view"]["time"])})
    values.update(view=view, channel=values["channel"].astype(np.int64))
    values["instrument"] = INSTRUMENTS[values.get("instrument", IASI.label)]
    return Spectrum(**values)


def save_retrieved(profile: RetrievedProfile) -> str:
    return _save_record(profile, {1: ("level",), 2: ("level", "true_level")})


def load_retrieved(sha256: str) -> RetrievedProfile:
    return RetrievedProfile(**_load_record(sha256))


def save_views(views: Views) -> str:
    """Enough to tell, without decoding a granule again, whether it passed over some place."""
    import xarray

    columns = vars(views) | {"time": views.time.astype("datetime64[ms]").astype(float)}
    return save(xarray.Dataset({name: ("footprint", one) for name, one in columns.items()}))


def load_views(sha256: str) -> Views:
    columns = {str(name): column.values for name, column in load(sha256).items()}
    return Views(**columns | {"time": columns["time"].astype("datetime64[ms]")})
