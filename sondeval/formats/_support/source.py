"""A file as the readers see it."""

from functools import cached_property
from pathlib import Path

from sondeval.tables.text import decode

_HEAD_BYTES = 65536


class Source:
    """Detection looks at ``head`` or ``head_text``, so that an orbit is never read to be known."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as stream:
            self.head = stream.read(_HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """Empty for a binary file."""
        text = decode(self.head, whole=False).text
        return "" if "\0" in text[:1000] else text
