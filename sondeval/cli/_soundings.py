"""The options that choose a sounding from a file."""

import argparse
from pathlib import Path

from sondeval.cli._options import counting
from sondeval.errors import InputError
from sondeval.formats.detect import read_soundings
from sondeval.profiles.sounding import Sounding


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--flight", type=counting, metavar="N", help="which of a file's soundings, counted from 0"
    )


def chosen(path: Path, arguments: argparse.Namespace) -> Sounding:
    flight = arguments.flight
    soundings = read_soundings(path)
    if (flight is None and len(soundings) > 1) or (flight or 0) >= len(soundings):
        raise InputError(f"choose a sounding with --flight, from 0 to {len(soundings) - 1}", path)
    return soundings[flight or 0]
