"""The options that choose a sounding from a file, and say what the file leaves out."""

import argparse
from datetime import date, datetime
from pathlib import Path

from sondeval.cli.options import between, counting
from sondeval.errors import InputError
from sondeval.formats.detect import open_soundings
from sondeval.formats.known import Known
from sondeval.profiles.sounding import Sounding
from sondeval.tables.times import parse_time


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--flight", type=counting, metavar="N", help="which of a file's soundings, counted from 0"
    )
    add_known_options(parser)


def add_known_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what a sounding's file leaves out").add_argument
    add("--launch-time", type=_time, metavar="TIME", help="like 2020-03-21T04:56:53Z")
    add("--date", type=_date, help="of the launch in UTC, like 2020-03-21")
    add("--latitude", type=between(-90, 90), metavar="DEG", help="north")
    add("--longitude", type=between(-180, 360), metavar="DEG", help="east")


def known(arguments: argparse.Namespace) -> Known:
    return Known(arguments.launch_time, arguments.date, arguments.latitude, arguments.longitude)


def chosen(path: Path, arguments: argparse.Namespace) -> Sounding:
    flight, found, last = arguments.flight, None, 0
    with open_soundings(path, known(arguments)) as content:
        for last, sounding in enumerate(content.soundings):
            if last == (flight or 0):
                found = sounding
    if found is None or (flight is None and last):
        raise InputError(f"choose a sounding with --flight, from 0 to {last}", path)
    return found if last else found.warned(*content.warnings)


def _time(text: str) -> datetime:
    try:
        return parse_time(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _date(text: str) -> date:
    try:
        return parse_time(f"{text} 00:00").date()
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"write {text!r} like 2020-03-21") from error
