"""Arrays as netCDF files, known to the database by their hash.

They are classic netCDF, which SciPy reads with no C library, so web threads may open them.
"""

import io
import json
from dataclasses import fields
from datetime import datetime
from typing import Any

import numpy as np
import xarray
from django.core.files.base import ContentFile

from collocations import storage
from sondeval import InputError, Sounding, Spectrum, View
from sondeval.spectra.observations import Views

_VERSION_ATTRIBUTE = "sondeval_array_version"
_VERSION = 1


def save(dataset: xarray.Dataset) -> str:
    content = dataset.assign_attrs({_VERSION_ATTRIBUTE: _VERSION}).to_netcdf(engine="scipy")
    return storage.keep("arrays", ContentFile(bytes(content)))


def load(sha256: str) -> xarray.Dataset:
    with storage.open_kept("arrays", sha256) as stream:
        dataset = xarray.load_dataset(io.BytesIO(stream.read()), engine="scipy")
    if (version := dataset.attrs[_VERSION_ATTRIBUTE]) > _VERSION:
        raise InputError(f"stored arrays of format version {version} need a newer sondeval")
    return dataset


def _described(variables: dict[str, Any], facts: dict[str, Any]) -> xarray.Dataset:
    return xarray.Dataset(variables, attrs={"facts": json.dumps(facts, default=datetime.isoformat)})


def save_sounding(sounding: Sounding) -> str:
    columns = sounding.columns
    facts = {f.name: getattr(sounding, f.name) for f in fields(sounding) if f.name not in columns}
    return save(_described({name: ("level", values) for name, values in columns.items()}, facts))


def load_sounding(sha256: str) -> Sounding:
    dataset = load(sha256)
    facts = json.loads(dataset.attrs["facts"])
    facts = {key: tuple(one) if isinstance(one, list) else one for key, one in facts.items()}
    facts["launch_time"] = datetime.fromisoformat(facts["launch_time"])
    return Sounding(**facts | {str(name): column.values for name, column in dataset.items()})


def save_spectrum(spectrum: Spectrum) -> str:
    variables = {
        "channel": ("channel", spectrum.channel.astype("i2")),
        "radiance": ("channel", spectrum.radiance, {"units": "mW m-2 sr-1 cm"}),
    }
    facts = {"platform": spectrum.platform, "simulated": spectrum.simulated}
    return save(_described(variables, facts | {"view": vars(spectrum.view)}))


def load_spectrum(sha256: str) -> Spectrum:
    dataset = load(sha256)
    facts = json.loads(dataset.attrs["facts"])
    view = facts.pop("view")
    view = View(**view | {"time": datetime.fromisoformat(view["time"])})
    return Spectrum(view, dataset.channel.values.astype(np.int64), dataset.radiance.values, **facts)


def save_views(views: Views) -> str:
    """Enough to tell, without decoding a granule again, whether it passed over some place."""
    columns = vars(views) | {"time": views.time.astype("datetime64[ms]").astype(float)}
    return save(xarray.Dataset({name: ("footprint", one) for name, one in columns.items()}))


def load_views(sha256: str) -> Views:
    columns = {str(name): column.values for name, column in load(sha256).items()}
    return Views(**columns | {"time": columns["time"].astype("datetime64[ms]")})
