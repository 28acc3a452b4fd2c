"""Run one of Django's own commands, such as createsuperuser."""

import argparse

from sondeval.cli._output import Report
from sondeval.cli._service import set_up_django


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs=argparse.REMAINDER)


def run(arguments: argparse.Namespace) -> Report:
    from django.core.management import execute_from_command_line

    set_up_django(reach_database=False)
    execute_from_command_line(["sondeval manage", *arguments.words])
    return Report()
