"""What a subcommand has to say, and its progress bar."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sondeval.files import written_whole
from sondeval.progress import Progress

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass(frozen=True)
class Report:
    """``data`` is printed with ``--json``, ``lines`` without; ``problems`` go to standard error."""

    data: Mapping[str, Any] = field(default_factory=dict)
    lines: Sequence[str] = ()
    problems: Sequence[str] = ()

    @property
    def exit_code(self) -> int:
        return 2 if self.problems else 0


def shown(value: float | None, form: str, unit: str = "") -> str:
    return "unknown" if value is None else f"{value:{form}} {unit}".strip()


def write_dataset(dataset: "Dataset", path: Path) -> None:
    with written_whole(path) as scratch:
        scratch.touch()  # netCDF would call a missing folder a matter of permission
        dataset.to_netcdf(scratch)


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """On standard error: a bar on a terminal, and a line now and then in a log."""
    if not sys.stderr.isatty():
        last = -1

        def log(done: int, total: int) -> None:
            nonlocal last
            if (tenth := 10 * done // max(total, 1)) > last:
                last = tenth
                print(f"{description}: {done} of {total}", file=sys.stderr, flush=True)

        yield log
        return

    from rich import console, progress

    columns = (*progress.Progress.get_default_columns(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=console.Console(stderr=True)) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
