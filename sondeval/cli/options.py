"""Options that several subcommands share, and the inputs that they name."""

import argparse
import json
import tomllib
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from sondeval.adequacy.policy import Policy
from sondeval.errors import InputError, naming
from sondeval.radiance.instrument import Noise
from sondeval.radiance.surface import SURFACES, Emissivity, surface_emissivity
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
    surface = parser.add_mutually_exclusive_group().add_argument
    surface("--emissivity", type=between(0.5, 1), metavar="E", help="one value at all wavenumbers")
    surface("--surface", choices=SURFACES, help="the emissivity of this kind of surface")
    surface("--emissivity-file", type=Path, metavar="FILE", help="a table over wavenumber")
    add("--coefficients", type=Path, metavar="FILE", help="a fast model other than the shipped one")
    add("--noise-file", type=Path, metavar="FILE", help="a table of wavenumber and noise")


def add_spectroscopy_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--spectroscopy",
        type=Path,
        metavar="FOLDER",
        help="line lists, continua and training profiles (default: $SONDEVAL_SPECTROSCOPY)",
    )


def emissivity(arguments: argparse.Namespace, zenith_angle: float) -> Emissivity | None:
    if arguments.emissivity_file:
        return Emissivity.load(arguments.emissivity_file)
    if arguments.surface:
        return surface_emissivity(arguments.surface, zenith_angle)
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
