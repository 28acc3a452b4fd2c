"""Options that several subcommands share, and the inputs that they name."""

import argparse
import json
import tomllib
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np

from sondeval.errors import InputError, naming
from sondeval.formats.detect import read_soundings, read_spectra
from sondeval.geometry import distance_km
from sondeval.methods.adequacy.policy import Policy
from sondeval.profiles.sounding import Sounding
from sondeval.radiance.instrument import Noise
from sondeval.radiance.surface import Emissivity
from sondeval.spectra.observations import Spectrum, Views
from sondeval.tables.text import decode


def between(
    low: float, high: float, kind: Callable[[str], float] = float
) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low:g} and {high:g}")
        return value

    return number


counting = between(0, 2**32, int)


def add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--emissivity", type=between(0.5, 1), metavar="E", help="the surface's, at all wavenumbers")
    add("--coefficients", type=Path, metavar="FILE", help="a fast model other than the shipped one")
    add("--noise-file", type=Path, metavar="FILE", help="a table of wavenumber and noise")


def add_spectroscopy_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--spectroscopy",
        type=Path,
        metavar="FOLDER",
        help="line lists, continua and training profiles (default: $SONDEVAL_SPECTROSCOPY)",
    )


def add_flight_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--flight", type=counting, metavar="N", help="which of a file's soundings, counted from 0"
    )


def emissivity(arguments: argparse.Namespace) -> Emissivity | None:
    return Emissivity.constant(arguments.emissivity) if arguments.emissivity else None


def noise(arguments: argparse.Namespace) -> Noise | None:
    return Noise.load(arguments.noise_file) if arguments.noise_file else None


def policy(path: Path | None) -> Policy:
    if path is None:
        return Policy()
    with naming(path):
        if not (text := decode(path.read_bytes()).text).strip():
            raise InputError("the file is empty")
        try:
            if text.lstrip().startswith("{"):
                return Policy.from_settings(json.loads(text, object_pairs_hook=_each_once))
            return Policy.from_settings(tomllib.loads(text))
        except ValueError as error:
            raise InputError(f"not a policy: {error}") from error


def _each_once(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """JSON lets the last of two values win in silence."""
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise ValueError(f"{name} is given twice")
    return dict(pairs)


def sounding(path: Path, flight: int | None) -> Sounding:
    soundings = read_soundings(path)
    if (flight is None and len(soundings) > 1) or (flight or 0) >= len(soundings):
        raise InputError(f"choose a sounding with --flight, from 0 to {len(soundings) - 1}", path)
    return soundings[flight or 0]


def spectrum(path: Path, footprint: int | None, near: Sounding | None) -> tuple[int, Spectrum]:
    """The footprint asked for, else the one nearest to the launch; and its number."""

    def rank(views: Views) -> np.ndarray:
        if near is None or near.latitude is None or near.longitude is None:
            return views.index
        distance = distance_km(near.latitude, near.longitude, views.latitude, views.longitude)
        return np.where(views.located, distance, np.inf)

    def keep(views: Views) -> np.ndarray:
        if footprint is None:
            return np.arange(len(views)) == np.argmin(rank(views))
        return np.asarray(views.index == footprint)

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
