"""Fill an empty service from a backup, on either database."""

import argparse
from pathlib import Path

from operations.commands.common import backup_report, set_up_django
from sondeval.cli.output import Report, progress_bar


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="from sondeval backup")


def run(arguments: argparse.Namespace) -> Report:
    set_up_django()
    from operations.backup.restoring import restore_backup

    with progress_bar("Copying files") as progress:
        return backup_report("Restored", restore_backup(arguments.file, progress))
