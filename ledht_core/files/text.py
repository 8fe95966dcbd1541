"""Bytes to text: the encoding, line ends and padding."""

import codecs
import re

from ..base.validation import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
#: Enough of a file's start to tell text by.
_SAMPLE = 4096
#: UTF-16 puts a NUL beside each ASCII character, so up to half its bytes, all on one side.
_UTF16_NULS = 0.25
#: Instruments pad their headings with NULs, but not to this share.
_BINARY_NULS = 0.75


def find_encoding(data: bytes, given: str | None) -> str | None:
    """Return the encoding that the user gave or the bytes show."""
    if given:
        try:
            b"a".decode(given, "replace")
        except LookupError:
            raise InputError(f"There is no text encoding called {given!r:.60}.") from None
        return given
    head = data[:_SAMPLE]
    unmarked = None
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if abs(odd - even) > _UTF16_NULS * len(head):
        unmarked = "utf-16-le" if odd > even else "utf-16-be"
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), unmarked)


def preview(head: bytes, encoding: str | None) -> str:
    """Return a file's first bytes as text, or nothing if they are not text."""
    text = head.decode(encoding or "utf-8", "replace")
    start = text[:_SAMPLE].rstrip("\0")
    binary = re.search(r"[\x01-\x08\x0e-\x19]", start) or start.count("\0") > _BINARY_NULS * len(
        start
    )
    return "" if binary else _tidy(text)


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return text with plain line ends, and a note if its encoding had to be assumed."""
    encoding = find_encoding(data, encoding)
    try:
        return _tidy(data.decode(encoding or "utf-8")), []
    except UnicodeError as error:
        if encoding:
            raise InputError(f"It is not {encoding} text: {error}") from None
    note = "The text is not UTF-8, so names were read as Windows-1252."
    return _tidy(data.decode("cp1252", errors="replace")), [note]


def _tidy(text: str) -> str:
    text = text.rstrip("\x1a\0").lstrip("\ufeff")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        # Instruments pad their headings with NULs. Among numbers they mean damage, and must show.
        text = re.sub(r"\0+(\n?)", lambda match: match[1] or "\ufffd", text)
    return text
