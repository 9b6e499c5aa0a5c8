"""A faster way to read the rows of a large, regular text table. Any irregularity is left to the table reader."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rdif.formats.tables.delimited import DelimitedText
from rdif.formats.tables.encodings import detect_encoding
from rdif.responses.reading.columns import ColumnBuilder, check_size
from rdif.stats.arrays import Integers

SMALLEST_BYTES = 4_000_000
_BLOCK_BYTES = 4_000_000
_LONGEST_CELL = 100_000
_ENCODINGS = re.compile(r"utf-8.*|ascii|cp125\d|iso8859.*")  # Their separators and quotes are single bytes.
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(9)], np.uint64)


class _Irregular(Exception):
    """The table needs the full reader, which also explains what is wrong with it."""


def read_bulk(
    path: Path, stated: str | None, first_line: int, width: int, builders: Mapping[int, ColumnBuilder]
) -> Integers | None:
    """Fill the builders from `first_line` on, and return the rows' line numbers. With None, they are spoilt."""
    with path.open("rb") as file:
        if file.read(2) == b"PK":
            return None
        encoding = codecs.lookup(detect_encoding(path, stated)).name
        separator = DelimitedText(path, encoding).separator
        if not _ENCODINGS.fullmatch(encoding) or separator not in ",;\t|":
            return None
        file.seek(0)
        if any(b"\r" in file.readline(_BLOCK_BYTES)[:-2] for _ in range(first_line - 1)):
            return None
        rows = 0
        try:
            while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
                if file.peek(1) and not block.endswith(b"\n"):
                    return None
                block = block if file.peek(1) else block.rstrip(b"\r\n") + b"\n"
                rows += _read_block(block, encoding.removesuffix("-sig"), separator, width, builders)
                check_size(path.name, rows, width)
        except _Irregular:
            return None
    return np.arange(first_line, first_line + rows, dtype=np.int32)


def _read_block(
    block: bytes, encoding: str, separator: str, width: int, builders: Mapping[int, ColumnBuilder]
) -> int:
    block = block.replace(b"\r\n", b"\n")
    blank_row = re.compile(rb"\n[^0-9A-Za-z\n]*\n")
    if b"\r" in block or b"\0" in block or blank_row.search(b"\n" + block):
        raise _Irregular
    raw = np.frombuffer(block + bytes(8), np.uint8)
    is_end = (raw == ord(separator)) | (raw == ord("\n"))
    if b'"' in block:
        is_end &= ~np.logical_xor.accumulate(raw == ord('"'))
    flat, rows = np.flatnonzero(is_end).astype(np.int32), block.count(b"\n")
    if len(flat) != rows * width or (raw[flat[width - 1 :: width]] != ord("\n")).any():
        raise _Irregular
    lengths = np.diff(flat, prepend=np.int32(-1)) - 1
    starts, lengths = ((each.reshape(rows, width).T.copy()) for each in (flat - lengths, lengths))
    # Each element is the eight bytes from one position on, so that a short cell can be compared as a number.
    words = np.ndarray(len(block), "<u8", raw, strides=(1,))
    for position in range(width):
        begin, length = starts[position], lengths[position]
        longest = int(length.max())
        if longest > _LONGEST_CELL:
            raise _Irregular
        if longest <= 8:
            keys = words[begin] & _MASKS[length]
            _, first, index = np.unique(keys.astype(np.uint16) if longest <= 2 else keys, True, True)
            order = first.argsort()
            first, index = first[order], order.argsort()[index]
            begin, length = begin[first], length[first]
        else:
            index = np.arange(rows)
        spans = zip(begin.tolist(), (begin + length).tolist(), strict=True)
        cells = [_text(block[start:end].decode(encoding)) for start, end in spans]
        if position in builders:
            builders[position].add(cells, index)
    return rows


def _text(cell: str) -> str:
    if '"' not in cell:
        return cell.strip()
    if not (quoted := _QUOTED.fullmatch(cell)):
        raise _Irregular
    return quoted[1].replace('""', '"').strip()
