"""The user's eigenvector files, which turn principal-component scores back into radiances."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sondeval.arrays import Floats
from sondeval.errors import InputError
from sondeval.formats._support.netcdf import open_netcdf
from sondeval.formats._support.source import Source
from sondeval.formats.iasi._support.arrays import Arrays, variable_names
from sondeval.formats.iasi._support.radiances import FROM_SI

VARIABLE = "SONDEVAL_EIGENVECTORS"

_folder: ContextVar[Path | None] = ContextVar("eigenvector_folder", default=None)
_OPERATOR, _VECTORS = "ReconstructionOperator", "Eigenvectors"


@dataclass(frozen=True, eq=False)
class Scores:
    """One band's scores, (footprint, component), already multiplied by their quantisation step."""

    first_channel: int
    channels: int
    values: Floats


@dataclass(frozen=True, eq=False)
class _Basis:
    """Radiance = mean + scores · vectors, in the library's unit. Channel 0 is unknown."""

    name: str
    first_channel: int
    mean: Floats
    vectors: Floats


@contextmanager
def taken_from(folder: Path | None) -> Iterator[None]:
    """In place of the folder that the environment names."""
    before = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(before)


def named_folder() -> Path | None:
    return _folder.get() or (Path(name) if (name := os.environ.get(VARIABLE)) else None)


def is_eigenvector_file(source: Source) -> bool:
    return bool({_OPERATOR, _VECTORS} & variable_names(source))


class Eigenvectors:
    def __init__(self) -> None:
        if (folder := named_folder()) is None:
            raise InputError(
                "principal-component scores need the eigenvector files that they were made with: "
                f"name their folder in {VARIABLE} or with --eigenvectors"
            )
        if not folder.is_dir():
            raise InputError(f"the eigenvectors' folder {folder} is not there")
        sources = [Source(path) for path in sorted(folder.iterdir()) if path.is_file()]
        self._folder = folder
        self._bases = [_read(source) for source in sources if is_eigenvector_file(source)]

    @property
    def warning(self) -> str:
        return (
            "The radiances are rebuilt from scores, so their noise is less than a measurement's. "
            "They are right only if the scores were made with "
            f"{', '.join(basis.name for basis in self._bases)}."
        )

    def rebuild(self, bands: Sequence[Scores], radiance: Floats) -> None:
        """Into ``radiance``, which is (footprint, every channel)."""
        for band in bands:
            basis, count = self._basis(band), band.values.shape[1]
            if count > len(basis.vectors):
                raise InputError(
                    f"there are {count} scores, but {basis.name} has {len(basis.vectors)} vectors"
                )
            span = np.s_[:, band.first_channel - 1 : band.first_channel - 1 + band.channels]
            if band.first_channel < 1 or radiance[span].shape[1] != band.channels:
                raise InputError("the scores are for channels that IASI does not have")
            radiance[span] = basis.mean + band.values @ basis.vectors[:count]

    def _basis(self, band: Scores) -> _Basis:
        found = [
            basis
            for basis in self._bases
            if len(basis.mean) == band.channels and basis.first_channel in (0, band.first_channel)
        ]
        if len(found) != 1:
            last = band.first_channel + band.channels - 1
            raise InputError(
                f"{self._folder} must hold one eigenvector file for channels "
                f"{band.first_channel} to {last}, and holds {len(found)}"
            )
        return found[0]


def _read(source: Source) -> _Basis:
    """Nedr × (Mean + scores · Eigenvectors); or, as EUMETSAT's MetopDatasets.jl reads the newer
    files, scores · ReconstructionOperator."""
    name = _OPERATOR if _OPERATOR in variable_names(source) else _VECTORS
    try:
        with open_netcdf(source) as file:
            arrays = Arrays(file, name)
            vectors = arrays.whole(name)
            noise, mean = np.ones(vectors.shape[-1]), np.zeros(vectors.shape[-1])
            if name == _VECTORS:
                noise, mean = np.array(arrays.whole("Nedr")), np.array(arrays.whole("Mean"))
            if not noise.shape == mean.shape == vectors.shape[1:]:
                raise InputError("its arrays do not cover the same channels")
            first = arrays.attribute("FirstChannel")
    except InputError as error:
        raise InputError(f"the eigenvector file {source.path}: {error.cause}") from error
    first_channel = int(first) if first.isdecimal() else 0
    return _Basis(
        source.path.name, first_channel, FROM_SI * noise * mean, FROM_SI * noise * vectors
    )
