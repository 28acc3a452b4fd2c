"""Array types and small helpers that every layer of the library uses."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]

#: Called with the steps done and the steps in all.
Progress = Callable[[int, int], None]

DATA_FOLDER = Path(__file__).parent / "data"


def no_progress(done: int, total: int) -> None:
    """The progress callback of a caller that does not care."""


def root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def finite_or_none(value: float | None) -> float | None:
    """A number as JSON and SQL want it: null, never NaN."""
    return float(value) if value is not None and np.isfinite(value) else None


def iso_time(time: datetime) -> str:
    """ISO 8601 in UTC, with milliseconds only where there are any."""
    precision = "milliseconds" if time.microsecond else "seconds"
    return time.astimezone(UTC).isoformat(timespec=precision).replace("+00:00", "Z")


def file_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces ``path`` only once it is completely written."""
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:  # the scratch name would mean nothing to whoever reads this
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        scratch.unlink(missing_ok=True)
