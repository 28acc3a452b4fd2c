"""Rows as CSV and as CF netCDF, a batch at a time."""

import csv
import io
import json
import math
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from django.db.models import Model, QuerySet

from sondeval import __version__
from sondeval.text import iso_time

Kind = Literal["integer", "number", "time", "text"]
Batches = Iterable[Sequence[Sequence[Any]]]

_BATCH = 5000
_KINDS: dict[str, Kind] = {"FloatField": "number", "DateTimeField": "time"}
_UNITS = {
    "latitude": "degrees_north",
    "longitude": "degrees_east",
    "angle": "degree",
    "hpa": "hPa",
    "km": "km",
    "m": "m",
    "s": "s",
    "k": "K",
    "ppmv": "1e-6",
    "percent": "percent",
}
_NO_INTEGER = -1
_FORMULA_STARTS = tuple("=+-@\t\r")
_netcdf_library = threading.Lock()  # it is not safe in threads, and the web server has several


@dataclass(frozen=True)
class Table:
    """A column's name ends in its unit, unless ``units`` gives one. None and NaN are missing."""

    title: str
    columns: Mapping[str, Kind]
    batches: Batches
    units: Mapping[str, str] | None = None

    @classmethod
    def of_rows(cls, title: str, rows: QuerySet, lookups: Mapping[str, str]) -> "Table":
        columns = {name: _kind(rows.model, lookup) for name, lookup in lookups.items()}
        return cls(title, columns, _batches(rows, list(lookups.values())))

    @classmethod
    def of_arrays(
        cls, title: str, arrays: Mapping[str, Any], units: Mapping[str, str] | None = None
    ) -> "Table":
        columns: dict[str, Kind] = {
            name: "number" if array.dtype.kind == "f" else "text" for name, array in arrays.items()
        }
        rows = list(zip(*(array.tolist() for array in arrays.values()), strict=True))
        return cls(title, columns, [rows], units)

    def as_columns(self) -> dict[str, list[Any]]:
        rows = [row for batch in self.batches for row in batch]
        return {
            name: [None if _is_missing(row[i]) else row[i] for row in rows]
            for i, name in enumerate(self.columns)
        }

    def as_csv(self) -> Iterator[bytes]:
        yield _lines([list(self.columns)])
        yield from map(_lines, self.batches)

    def write_netcdf(self, path: Path) -> None:
        import netCDF4

        with _netcdf_library:
            file = netCDF4.Dataset(path, "w")
        try:
            with _netcdf_library:
                file.setncatts(
                    {
                        "Conventions": "CF-1.9",
                        "title": self.title,
                        "source": f"sondeval {__version__}",
                    }
                )
                file.createDimension("row", None)
                for name, kind in self.columns.items():
                    self._declare(file, name, kind)
            start = 0
            for batch in filter(None, self.batches):
                with _netcdf_library:
                    for i, (name, kind) in enumerate(self.columns.items()):
                        file[name][start : start + len(batch)] = _array([r[i] for r in batch], kind)
                start += len(batch)
        finally:
            with _netcdf_library:
                file.close()

    def _declare(self, file: Any, name: str, kind: Kind) -> None:
        dtype, fill = {"integer": ("i8", _NO_INTEGER), "text": (str, None)}.get(
            kind, ("f8", np.nan)
        )
        variable = file.createVariable(name, dtype, ["row"], fill_value=fill, chunksizes=[1000])
        variable.long_name = name.replace("_", " ")
        if kind == "time":
            variable.setncatts({"units": "milliseconds since 1970-01-01", "calendar": "standard"})
        elif kind == "number":
            variable.units = (self.units or {}).get(name) or _UNITS.get(name.split("_")[-1], "1")
        if name in ("time", "latitude", "longitude"):
            variable.standard_name = name


def _kind(model: type[Model], lookup: str) -> Kind:
    field: Any = None
    for name in lookup.split("__"):
        field = (field.related_model if field else model)._meta.get_field(name)
    kind = "Integer" if field.is_relation else field.get_internal_type()
    if any(word in kind for word in ("Integer", "Auto", "Boolean")):
        return "integer"
    return _KINDS.get(kind, "text")


def _batches(rows: QuerySet, lookups: list[str]) -> Batches:
    """Each is a short query of its own, so that a slow reader holds no transaction open."""
    listed, last = rows.prefetch_related(None).order_by("pk").values_list("pk", *lookups), 0
    while batch := list(listed.filter(pk__gt=last)[:_BATCH]):
        last = batch[-1][0]
        yield [row[1:] for row in batch]


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def _text(value: Any) -> str:
    if _is_missing(value):
        return ""
    if isinstance(value, datetime):
        return iso_time(value)
    return str(value) if isinstance(value, str | date) else json.dumps(value, ensure_ascii=False)


def _cell(value: Any) -> str:
    """An apostrophe keeps a spreadsheet from taking someone's text for a formula."""
    if isinstance(value, str) and (value[:1] + value.lstrip()[:1]).strip(" ").startswith(
        _FORMULA_STARTS
    ):
        return f"'{value}"
    return repr(value) if type(value) is float and math.isfinite(value) else _text(value)


def _lines(rows: Sequence[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _array(values: list[Any], kind: Kind) -> Any:
    if kind == "text":
        return np.array(list(map(_text, values)), dtype=object)
    if kind == "integer":
        return np.array([_NO_INTEGER if value is None else value for value in values], "i8")
    if kind == "time":
        values = [value and round(1000 * value.timestamp()) for value in values]
    return np.array(values, float)
