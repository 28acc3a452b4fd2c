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
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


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
        # Only what is not UTF-8, as such a file may have been edited in a code page since.
        text = _STRAY_BYTES.sub(_in_code_page, content.decode(errors="surrogateescape"))
        guessed = True
    if is_rtf(content):
        text = _without_rtf(text)
    # A second mark comes from joining files, a hard space from web pages, and Ctrl-Z from DOS.
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
    for line_end in ("\r\r\n", "\r\n", "\r") if "\r" in text else ():
        text = text.replace(line_end, "\n")
    return Decoded(text, guessed)


def is_rtf(content: bytes) -> bool:
    return content.startswith(rb"{\rtf")


def _without_rtf(text: str) -> str:
    from striprtf.striprtf import rtf_to_text

    try:
        plain = rtf_to_text(text, errors="replace")  # type: ignore[no-untyped-call]
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise InputError("the RTF text is damaged; save it as plain text") from error
    return str(plain).replace("\N{LINE SEPARATOR}", "\n")


def _in_code_page(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:200:2], content[1:200:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.8 * len(high) and not low.count(0):
            return encoding
    return None
