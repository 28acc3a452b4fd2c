"""Run the whole service on this machine: web, worker, beat and broker."""

import argparse

from operations.commands.common import set_up_django
from sondeval.cli import options
from sondeval.cli.output import Report

PRINTS_JSON = False


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--port",
        type=options.between(0, 65535, int),
        default=8000,
        metavar="N",
        help="0: any free",
    )
    add("--demo", action="store_true", help="load the simulated demo on first use")
    add(
        "--workers",
        type=options.between(1, 256, int),
        default=1,
        metavar="N",
        help="processes for any work, beside the one that is kept for fresh uploads",
    )


def run(arguments: argparse.Namespace) -> Report:
    set_up_django()
    from operations.serve import serve

    serve(arguments.port, arguments.workers, demo=arguments.demo)
    return Report()
