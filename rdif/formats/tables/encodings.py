"""Detect the encoding of a text file."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from rdif.model.exceptions import EncodingError, InputError, shorten

_WESTERN = "cp1252"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages look like in Windows-1252: whole words of accents, or a symbol inside a word.
_SYMBOL = "[ƒ†‡ˆ‰‹›˜™¡-©«-¯±¶¸¹»-¿×÷]"
_NOT_WESTERN = re.compile(
    rf"[À-ÿ]{{4}}|[^\x00-\x7f]{{5}}|[ÂÃ][^\x00-\x7fÀ-ÿ]|\ufffd|[a-zA-Z](?:{_SYMBOL}|[‚„“”•³])+[a-zA-Z]"
)


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            yield block


def _decodes(path: Path, encoding: str) -> bool:
    try:
        for _ in codecs.iterdecode(_blocks(path), encoding):
            pass
    except UnicodeError:
        return False
    return True


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def detect_encoding(path: Path, stated: str | None = None) -> str:
    """Return an encoding that decodes the whole file.

    An encoding that the first bytes reveal comes first, then the stated one, then UTF-8, then Windows-1252.
    """
    if stated is not None:
        try:
            "a".encode(stated)
        except (LookupError, ValueError):
            raise EncodingError(
                f"{shorten(stated)} is not a known encoding; use a name such as utf-8, cp1252 or cp1251"
            ) from None
    with path.open("rb") as file:
        start = file.read(4096)
    encoding = _marked_encoding(start)
    if encoding is None and b"\0" in start:
        raise InputError(f"{path.name} is neither text nor an xlsx workbook; save it as CSV or xlsx")
    if encoding := encoding or stated:
        if not _decodes(path, encoding):
            raise EncodingError(f"{path.name} is not valid {encoding} text; save it again as UTF-8")
        return encoding
    if _decodes(path, "utf-8"):
        return "utf-8"
    for block in _blocks(path):
        if not block.isascii() and (odd := _NOT_WESTERN.search(block.decode(_WESTERN, "replace"))):
            sample = odd.string[max(odd.start() - 10, 0) : odd.end() + 10]
            raise EncodingError(
                f"{path.name} is neither UTF-8 nor Windows-1252 (near {shorten(sample)}); "
                "save it as UTF-8 or state its encoding"
            )
    return _WESTERN


def encoding_notes(path: Path, found: str, stated: str | None) -> list[str]:
    """Return a note if Windows-1252 was assumed, since nothing in a file can confirm that encoding."""
    if found != _WESTERN or stated is not None:
        return []
    return [f"{path.name} is not UTF-8 and was read as Windows-1252; check accented names"]
