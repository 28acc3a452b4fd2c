"""Parse the command line, run a subcommand, and turn unusable input into exit code 2.

A subcommand is a module with ``configure(parser)`` and ``run(arguments)``. One that sets
``PRINTS_JSON = False`` has no ``--json``; one that sets ``PARSES_ITSELF = True`` gets its words
as they came.
"""

import argparse
import json
import os
import sys
from collections.abc import Mapping, Sequence
from types import ModuleType

from sondeval._version import __version__
from sondeval.cli import (
    assess,
    budget,
    calibrate,
    inspect,
    overpasses,
    retrieve,
    simulate,
    statistics,
    study,
    train,
)
from sondeval.cli.output import Report
from sondeval.errors import InputError
from sondeval.text import printable

_OWN = (
    assess,
    inspect,
    overpasses,
    simulate,
    retrieve,
    budget,
    statistics,
    train,
    calibrate,
    study,
)
#: The service adds its subcommands as entry points, so the library need not know of it.
_ADDED = "sondeval.commands"


def _commands(wanted: str) -> dict[str, ModuleType]:
    own = {module.__name__.rpartition(".")[2]: module for module in _OWN}
    if wanted in own:  # searching the installed packages would slow every start
        return own
    from importlib.metadata import entry_points

    return own | {point.name: point.load() for point in entry_points(group=_ADDED)}


def _parser(modules: Mapping[str, ModuleType]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sondeval",
        description="Decide whether a radiosonde can validate what IASI or CrIS saw.",
    )
    parser.add_argument("--version", action="version", version=f"sondeval {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in modules.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.configure(command)
        if getattr(module, "PRINTS_JSON", True):
            command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run)
    return parser


def _arguments(words: Sequence[str]) -> argparse.Namespace:
    name = words[0] if words else ""
    modules = _commands(name)
    if getattr(modules.get(name), "PARSES_ITSELF", False):
        return argparse.Namespace(run=modules[name].run, words=words[1:])
    return _parser(modules).parse_args(words)


def main(words: Sequence[str] | None = None) -> int:
    try:
        return _run(words)
    except BrokenPipeError:  # whoever reads the output, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _run(words: Sequence[str] | None) -> int:
    try:
        arguments = _arguments(sys.argv[1:] if words is None else words)
        report: Report = arguments.run(arguments)
    except InputError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        return 130
    if getattr(arguments, "json", False):
        print(json.dumps(report.data, indent=2, allow_nan=False))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        for line in report.lines:
            print(printable(line).encode(encoding, "backslashreplace").decode(encoding))
    sys.stdout.flush()
    for problem in report.problems:
        _fail(problem)
    return report.exit_code


def _fail(message: str) -> int:
    print(f"sondeval: error: {printable(message)}", file=sys.stderr)
    return 2
