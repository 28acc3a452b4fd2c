"""List the satellites' passes over a place, and when to launch for each."""

import argparse
import re
from datetime import UTC, datetime
from pathlib import Path

from sondeval.cli.options import between
from sondeval.cli.output import Report
from sondeval.collocation.elements import read_elements
from sondeval.collocation.overpasses import MOST_DAYS, Overpass, overpass_warnings, overpasses
from sondeval.tables.times import parse_time


def _start(text: str) -> datetime:
    try:
        return parse_time(f"{text}T00:00Z" if re.fullmatch(r"\d{4}-\d\d?-\d\d?", text) else text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--latitude", type=between(-90, 90), required=True, metavar="DEG", help="north")
    add("--longitude", type=between(-180, 360), required=True, metavar="DEG", help="east")
    add(
        "--elements",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="two-line elements, or OMM in CSV or JSON; may be given several times",
    )
    add("--start", type=_start, metavar="DATE", help="a date or a time, in UTC (default: now)")
    add("--days", type=between(0, MOST_DAYS), default=7, metavar="N", help="default: 7")
    add("--two-launches", action="store_true", help="60 and 5 minutes before, as Calbet did")
    add("--best", type=between(1, 10**6, int), metavar="N", help="only the N nearest the zenith")


def run(arguments: argparse.Namespace) -> Report:
    passes = overpasses(
        arguments.latitude,
        arguments.longitude,
        [one for path in arguments.elements for one in read_elements(path)],
        arguments.start or datetime.now(UTC),
        arguments.days,
        two_launches=arguments.two_launches,
    )
    passes = [one for one in passes if one.rank <= (arguments.best or len(passes))]
    warnings = overpass_warnings(passes)
    lines = ["No satellite in these elements has the place in its swath during that time."]
    if passes:
        lines = ["Overpass (UTC)       Satellite  Sounder  Zenith  Rank  Light  Launch at (UTC)"]
    return Report(
        {"overpasses": [one.summary() for one in passes], "warnings": warnings},
        [*lines, *map(_line, passes), *(f"Warning: {warning}" for warning in warnings)],
    )


def _line(one: Overpass) -> str:
    return (
        f"{one.time:%Y-%m-%d %H:%M:%S}  {one.platform:<9}  {one.instrument:<7}  "
        f"{one.satellite_zenith_angle:5.1f}°  {one.rank:4}  "
        f"{'day' if one.solar_zenith_angle < 90 else 'night':<5}  "
        + " and ".join(f"{time:%H:%M}" for time in one.launch_times)
    )
