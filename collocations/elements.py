"""Keep the orbital elements that come in."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from collocations import ownership, storage
from collocations.models import ElementSet, Upload
from core.jobs.locks import exclusive
from sondeval import Elements, InputError, read_elements
from sondeval.collocation.elements import looks_like_elements
from sondeval.text import counted

#: The whole catalogue of active satellites is a third of this, in JSON.
LARGEST_BYTES = 20 * 2**20
_HEAD_BYTES = 4096


def store(sets: Iterable[Elements]) -> None:
    with exclusive("elements"):
        for one in sets:
            key = {name: getattr(one, name) for name in ("simulated", "platform", "epoch")}
            ElementSet.objects.update_or_create(**key, defaults=vars(one))


def take_upload(upload: Upload) -> bool:
    """False if the file is something else than orbital elements."""
    if upload.size > LARGEST_BYTES:
        return False
    with storage.open_kept("uploads", upload.sha256) as file:
        if not looks_like_elements(head := file.read(_HEAD_BYTES)):
            return False
        content = head + file.read()
    row = Upload.objects.filter(pk=upload.pk)
    try:
        ownership.check_every_site(upload.owner, "orbital elements")
    except ownership.NotTheirs as error:
        row.update(status=Upload.Status.REFUSED, error=f"{upload.name}: {error}")
        return True
    store(sets := parse(content, upload.name))
    names = ", ".join(sorted({one.platform for one in sets}))
    summary = f"{counted(len(sets), 'set')} of elements, for {names}"
    row.update(status=Upload.Status.DONE, format="orbital elements", summary=summary, error="")
    return True


def parse(content: bytes, name: str) -> list[Elements]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "elements")).write_bytes(content)
        try:
            return read_elements(path)
        except InputError as error:
            raise InputError(error.cause, name, error.line) from error
