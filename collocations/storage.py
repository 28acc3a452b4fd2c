"""Files under the hash of their content, behind Django's storage API."""

import errno
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage

Shelf = Literal["uploads", "arrays", "settings", "reports"]
_CHUNK = 2**20


class WholeFileStorage(FileSystemStorage):
    """A file appears under its name only once all of it is on the disk."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name  # the same name means the same content

    def _save(self, name: str, content: File) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor, scratch = tempfile.mkstemp(dir=path.parent, prefix=".partial-")
        try:
            with os.fdopen(descriptor, "wb") as stream:
                stream.writelines(content.chunks())
                stream.flush()
                os.fsync(descriptor)
            Path(scratch).replace(path)
            _sync_folder(path.parent)
        finally:
            Path(scratch).unlink(missing_ok=True)
        return name


def _sync_folder(folder: Path) -> None:
    """Else a power cut could lose the name of a file whose row has been committed."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _name(shelf: Shelf, sha256: str) -> str:
    return f"{shelf}/{sha256[:2]}/{sha256}"


class _Unchanged(File):
    """Refuses to end as other bytes than those that were hashed."""

    def __init__(self, content: File, sha256: str) -> None:
        super().__init__(content)
        self._sha256 = sha256

    def chunks(self, chunk_size: int | None = None) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for chunk in super().chunks(_CHUNK):
            digest.update(chunk)
            yield chunk
        if digest.hexdigest() != self._sha256:
            raise OSError(errno.EBUSY, "the file changed while it was being copied")


def keep(shelf: Shelf, content: File) -> str:
    """Returns the SHA-256."""
    digest = hashlib.sha256()
    for chunk in content.chunks(_CHUNK):
        digest.update(chunk)
    if not default_storage.exists(name := _name(shelf, digest.hexdigest())):
        default_storage.save(name, _Unchanged(content, digest.hexdigest()))
    return digest.hexdigest()


def open_kept(shelf: Shelf, sha256: str) -> File:
    return default_storage.open(_name(shelf, sha256))


def kept(shelf: Shelf) -> Iterator[str]:
    """The hash of every whole file on a shelf."""
    try:
        folders, _ = default_storage.listdir(shelf)
    except FileNotFoundError:
        return
    for folder in sorted(folders):
        _, names = default_storage.listdir(f"{shelf}/{folder}")
        yield from sorted(name for name in names if not name.startswith("."))


def discard(shelf: Shelf, sha256: str) -> None:
    default_storage.delete(_name(shelf, sha256))


@contextmanager
def local_path(shelf: Shelf, sha256: str) -> Iterator[Path]:
    """Decoders need a real file, which a remote storage does not have."""
    if isinstance(default_storage, FileSystemStorage):
        path = Path(default_storage.path(_name(shelf, sha256)))
        path.stat()  # a storage that is away is no fault of the file
        yield path
        return
    with open_kept(shelf, sha256) as remote, tempfile.NamedTemporaryFile() as copy:
        shutil.copyfileobj(remote, copy)
        copy.flush()
        yield Path(copy.name)
