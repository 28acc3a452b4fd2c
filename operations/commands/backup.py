"""Write everything that the service holds to one file. The service may be running."""

import argparse
from pathlib import Path

from operations.commands.common import backup_report, set_up_django
from sondeval.cli.output import Report, progress_bar


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a new zip file")


def run(arguments: argparse.Namespace) -> Report:
    set_up_django()
    from operations.backup.writing import write_backup

    with progress_bar("Copying files") as progress:
        return backup_report("Saved", write_backup(arguments.file, progress))
