"""Run one of Django's own commands, such as createsuperuser."""

import argparse

from operations.commands.common import set_up_django
from sondeval.cli.output import Report

PRINTS_JSON = False
PARSES_ITSELF = True  # its options are Django's to parse


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs=argparse.REMAINDER)


def run(arguments: argparse.Namespace) -> Report:
    from django.core.management import execute_from_command_line

    set_up_django(reach_database=False)
    execute_from_command_line(["sondeval manage", *arguments.words])
    return Report()
