"""The options that choose a footprint from a file."""

import argparse
from pathlib import Path

import numpy as np

from sondeval.cli.options import counting
from sondeval.errors import InputError
from sondeval.formats.detect import read_spectra
from sondeval.formats.iasi import eigenvectors
from sondeval.geometry import distance_km
from sondeval.profiles.sounding import Sounding
from sondeval.spectra.observations import Spectrum, Views


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--footprint",
        type=counting,
        metavar="N",
        help="counted from 0 (default: the nearest to the launch)",
    )
    add_eigenvectors_option(parser)


def add_eigenvectors_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--eigenvectors",
        type=Path,
        metavar="FOLDER",
        help=f"for a file of principal-component scores (default: ${eigenvectors.VARIABLE})",
    )


def chosen(
    path: Path, arguments: argparse.Namespace, near: Sounding | None
) -> tuple[int, Spectrum]:
    """The footprint asked for, else the one nearest to the launch; and its number."""
    footprint = arguments.footprint

    def rank(views: Views) -> np.ndarray:
        if near is None or near.latitude is None or near.longitude is None:
            return views.index
        distance = distance_km(near.latitude, near.longitude, views.latitude, views.longitude)
        return np.where(views.located, distance, np.inf)

    def keep(views: Views) -> np.ndarray:
        if footprint is None:
            return np.arange(len(views)) == np.argmin(rank(views))
        return np.asarray(views.index == footprint)

    with eigenvectors.taken_from(arguments.eigenvectors):
        spectra = read_spectra(path, keep)
    last = spectra.footprints_in_file - 1
    if footprint is None and last and (near is None or near.latitude is None):
        raise InputError(f"choose a footprint with --footprint, from 0 to {last}", path)
    if not len(spectra):
        raise InputError(
            f"there is no usable footprint {footprint}; they run from 0 to {last}", path
        )
    row = int(np.argmin(rank(spectra.views)))
    return int(spectra.views.index[row]), spectra[row]
