"""A file as the readers see it."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from sondeval.errors import InputError
from sondeval.formats._support import limits
from sondeval.formats.known import NOTHING_KNOWN, Known
from sondeval.tables.text import decode, is_rtf, unicode_encoding

_HEAD_BYTES = 65536
_LONGEST_LINE = 4096


class Source:
    """Detection looks at ``head`` or ``head_text``, so that an orbit is never read to be known."""

    def __init__(self, path: Path, known: Known = NOTHING_KNOWN) -> None:
        self.path = path
        self.known = known

    @cached_property
    def head(self) -> bytes:
        with self.path.open("rb") as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """Empty for a binary file."""
        if b"\0" in self.head[:1000] and not unicode_encoding(self.head):
            return ""
        text = decode(self.head, whole=False).text
        return "" if "\0" in text[:1000] else text

    def forget(self) -> None:
        """Frees the head, as an archive may have thousands of members."""
        for name in ("head", "head_text"):
            vars(self).pop(name, None)

    def check_fits_in_memory(self) -> None:
        limits.check_size(self.path.stat().st_size, limits.WHOLE_BYTES, "for its format, the file")

    def content(self) -> bytes:
        self.check_fits_in_memory()
        return self.path.read_bytes()

    def check_text_size(self) -> None:
        limits.check_size(self.path.stat().st_size, limits.TEXT_BYTES, "as text, the file")
        if max(map(self.content().count, (b"\n", b"\r"))) > limits.LINES:
            raise InputError(f"the file has more lines than the limit of {limits.LINES:,}")

    def text(self) -> str:
        self.check_text_size()
        return decode(self.content()).text

    def lines(self) -> list[str]:
        """The last is empty if the file ends with a line end."""
        return self.text().split("\n")

    def streamed_lines(self) -> Iterator[str]:
        if is_rtf(self.head):
            yield from self.text().splitlines(keepends=True)
            return
        encoding = unicode_encoding(self.head) or "utf-8"
        with self.path.open(encoding=encoding, errors="replace") as stream:
            while line := stream.readline(_LONGEST_LINE):
                yield line.replace("\xa0", " ")
