"""Bytes to text, as people's programs save it."""

import codecs
import re
from dataclasses import dataclass

from sondeval.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile(r"\r{1,3}\n|\r")
#: Byte by byte, as a UTF-8 file may have been edited in a code page since.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}


@dataclass(frozen=True)
class Decoded:
    """``text`` has \\n for line ends. ``guessed`` is set if no mark or test showed the encoding."""

    text: str
    guessed: bool


def decode(content: bytes, *, whole: bool = True) -> Decoded:
    """Unicode where the bytes show it, else Windows-1252. Numbers are the same in any code page."""
    encoding = unicode_encoding(content)
    try:
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(content, final=whole)
        guessed = False
    except UnicodeError as error:
        if encoding and whole:
            raise InputError(f"the {encoding} text is damaged or cut off") from error
        text, guessed = content.decode(errors="surrogateescape").translate(_STRAY_BYTES), True
    # A second mark comes from joining files, a hard space from web pages, and Ctrl-Z from DOS.
    text = _LINE_END.sub("\n", text).replace("\ufeff", "").replace("\xa0", " ")
    return Decoded(text.rstrip("\x1a"), guessed)


def unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:200:2], content[1:200:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.8 * len(high) and not low.count(0):
            return encoding
    return None
