"""Fill an empty service from a backup, on either database."""

import argparse
from pathlib import Path

from sondeval.cli._output import Report, progress_bar
from sondeval.cli._service import backup_report, set_up_django


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="from sondeval backup")


def run(arguments: argparse.Namespace) -> Report:
    set_up_django()
    from config.backup.restoring import restore_backup

    with progress_bar("Copying files") as progress:
        return backup_report("Restored", restore_backup(arguments.file, progress))
