"""Parse the command line, run a subcommand, and turn unusable input into exit code 2."""

import argparse
import json
import sys
from collections.abc import Sequence

from sondeval._version import __version__
from sondeval._words import printable
from sondeval.cli import (
    assess,
    backup,
    budget,
    calibrate,
    campaign,
    fetch,
    ingest,
    inspect,
    manage,
    restore,
    retrieve,
    serve,
    simulate,
    statistics,
    study,
    train,
)
from sondeval.cli._output import Report
from sondeval.errors import InputError

_COMMANDS = (
    assess,
    inspect,
    simulate,
    retrieve,
    budget,
    statistics,
    train,
    calibrate,
    study,
    serve,
    ingest,
    fetch,
    campaign,
    backup,
    restore,
    manage,
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sondeval", description="Decide whether a radiosonde can validate what IASI saw."
    )
    parser.add_argument("--version", action="version", version=f"sondeval {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in _COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.configure(command)
        if module not in (serve, manage):
            command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    try:
        if words[:1] == ["manage"]:  # its options are Django's to parse
            report: Report = manage.run(argparse.Namespace(words=words[1:]))
            return report.exit_code
        arguments = _parser().parse_args(words)
        report = arguments.run(arguments)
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
    for problem in report.problems:
        _fail(problem)
    return report.exit_code


def _fail(message: str) -> int:
    print(f"sondeval: error: {printable(message)}", file=sys.stderr)
    return 2
