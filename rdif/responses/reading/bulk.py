"""Read the rows of a large text table with Polars. Text that it might split otherwise is left to the table reader."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from rdif.formats.tables.table import TableFile
from rdif.responses.reading.columns import ColumnBuilder, check_size
from rdif.responses.reading.frames import add_series
from rdif.stats.arrays import Floats, Integers

_BLOCK_CHARACTERS = 12_000_000


def read_bulk(table: TableFile, builders: Mapping[int, ColumnBuilder]) -> Integers:
    """Fill the builders, and return the rows' line numbers. Raise ValueError if the text is irregular.

    Polars is given a block at a time, since it would hold the whole of a file in memory.
    """
    import polars as pl

    assert table.text
    separator, lines = table.text.separator, []
    header = separator.join(f"c{position}" for position in range(len(table.header)))
    # Other columns stay text, in which 1.10 and 1.1 are two clusters.
    marks = {position: table.sure_mark(position) for position, each in builders.items() if each.is_replicate}
    for block in _blocks(table):
        lines += list(block)
        check_size(table.name, len(lines), builders.values())
        frame = pl.read_csv(
            "\n".join([header, *block.values()]).encode(),
            separator=separator,
            columns=[f"c{position}" for position in builders],
            infer_schema=False,
        )
        if frame.height != len(block):
            raise ValueError("the lines are not the rows")
        for position, builder in builders.items():
            if mark := marks.get(position):
                builder.add_numbers(_numbers(frame[f"c{position}"], mark, table))
            else:
                add_series(builder, frame[f"c{position}"])
    return np.array(lines, np.int32)


def _blocks(table: TableFile) -> Iterator[dict[int, str]]:
    """Yield the lines of the rows that are not blank, by their numbers."""
    assert table.text
    separator, first = table.text.separator, next(table.rows())[0]
    other = f"[^{re.escape(separator)}]"
    quoted = re.compile(rf'"(?<!{other}")[^"]*(?:""[^"]*)*"(?!{other})')
    padding, block, size = f"{separator} \t\r\n", {}, 0
    for number, padded in enumerate(islice(table.text.lines(), first - 1, None), first):
        line = padded.rstrip(padding)
        bare = quoted.sub("", line) if '"' in line else line
        if '"' in bare or bare.count(separator) >= len(table.header):
            raise ValueError("a quote does not enclose its cell, or a row is too long")
        if line.lstrip(padding + '"'):
            block[number] = line
            size += len(line)
        if size > _BLOCK_CHARACTERS:
            yield block
            block, size = {}, 0
    if block:
        yield block


def _numbers(cells: Any, mark: str, table: TableFile) -> Floats:
    """Parse plain numbers all at once, and ask the table about the other cells."""
    plain = (
        cells
        if mark == "."
        else cells.str.replace(".", "?", literal=True).str.replace(mark, ".", literal=True)
    )
    values: Floats = plain.cast(float, strict=False).to_numpy(writable=True)
    if len(others := np.flatnonzero(~np.isfinite(values))):
        values[others] = [table.number_or_none(cell.strip()) for cell in cells[others].fill_null("")]
    return values
