"""Put soundings and the sounders' files into the service."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

from operations.commands.common import set_up_django
from sondeval.cli import sounding_options
from sondeval.cli.output import Report, progress_bar
from sondeval.formats.detect import is_one_source


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="files or folders")
    parser.add_argument(
        "--no-wait", action="store_true", help="store the files and leave the reading to a worker"
    )
    parser.add_argument("--site", help="the name or identifier of the soundings' site")
    sounding_options.add_known_options(parser)


def _files(paths: Sequence[Path]) -> Iterator[Path]:
    """An unpacked MW41 archive counts as one file."""
    for path in paths:
        if path.is_dir() and not is_one_source(path):
            inside = sorted(path.glob("[!.]*"))
            yield from _files(
                [p for p in inside if p.is_file() or (p.is_dir() and not p.is_symlink())]
            )
        else:
            yield path


def run(arguments: argparse.Namespace) -> Report:
    set_up_django()
    from collocations.intake import receive_path
    from collocations.sites import named
    from operations.bootstrap import migrate

    migrate()
    details = vars(sounding_options.known(arguments)) | {
        "site": arguments.site and named(arguments.site)
    }
    files, uploads, problems = list(_files(arguments.paths)), [], []
    with progress_bar("Ingesting") as progress:
        for done, path in enumerate(files, start=1):
            try:
                upload, is_new = receive_path(path, read_now=not arguments.no_wait, details=details)
            except OSError as error:
                problems.append(f"{path}: {error.strerror}")
            else:
                if upload.error:
                    problems.append(upload.error)
                uploads.append(
                    {
                        "file": str(path),
                        "id": upload.pk,
                        "new": is_new,
                        "status": upload.status,
                        "summary": upload.summary,
                        "error": upload.error or None,
                    }
                )
            progress(done, len(files))
    lines = [
        f"{one['file']}: {one['summary'] or one['status']}{'' if one['new'] else ' (already here)'}"
        for one in uploads
    ]
    return Report({"uploads": uploads}, lines, problems)
