"""The Data Store wraps each product in a zip, beside files that describe it."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from sondeval.errors import InputError
from sondeval.formats._support import limits


@contextmanager
def opened(path: Path, identifier: str) -> Iterator[tuple[IO[bytes], str, int]]:
    """The data itself, with its name and size."""
    with path.open("rb") as stream:
        if stream.read(2) != b"PK":
            stream.seek(0)
            yield stream, identifier, path.stat().st_size
            return
        try:
            with zipfile.ZipFile(stream) as archive:
                members = [one for one in archive.infolist() if not one.filename.endswith(".xml")]
                if not members:
                    raise InputError("the package holds no data", identifier)
                data = max(members, key=lambda member: member.file_size)
                limits.check_size(data.file_size, limits.FILE_BYTES, identifier)
                with archive.open(data) as content:
                    yield content, PurePosixPath(data.filename).name, data.file_size
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(f"the package is damaged ({error})", identifier) from error
