"""Reading responses from CSV, xlsx, SPSS and Stata files, recognised by content, or from a data frame."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from rdif.formats.tables.table import TableFile, open_table
from rdif.model import limits
from rdif.model.exceptions import InputError, LimitError, shorten
from rdif.responses.reading import bulk
from rdif.responses.reading.columns import Column, ColumnBuilder, Responses, Wanted, as_text, check_size, fold
from rdif.responses.reading.label_rows import without_label_rows
from rdif.responses.reading.labelled import labelled_kind, read_labelled
from rdif.stats.arrays import Integers

_CHUNK_CELLS = 50_000


def read_responses(path: Path, wanted: Wanted, encoding: str | None = None) -> Responses:
    try:
        if not path.is_file():
            raise InputError(f"there is no file {path.name}; check the path")
        if path.stat().st_size > limits.RESPONSE_BYTES:
            raise LimitError(
                f"{path.name} is past the limit of {limits.RESPONSE_BYTES / limits.MEGABYTE:g} MB; "
                "split it by group"
            )
        with path.open("rb") as file:
            kind = labelled_kind(file.read(16))
        responses = (
            read_labelled(path, kind, wanted, encoding) if kind else _read_table(path, wanted, encoding)
        )
    except OSError as error:
        raise InputError(f"{path.name} cannot be read ({error.strerror}); check the path") from None
    if not responses.rows:
        raise InputError(f"{path.name} has no rows under its header; give one row for each respondent")
    return responses


def _read_table(path: Path, wanted: Wanted, encoding: str | None) -> Responses:
    try:
        table = open_table(path, encoding=encoding, max_bytes=limits.RESPONSE_BYTES)
    except InputError as error:
        # The table reader shows the text near a byte that it cannot decode, which may be personal.
        raise type(error)(re.sub(r" \(near .*\);", ";", str(error))) from None
    builders, lines = wanted.builders(table.name, table.header), None
    if path.stat().st_size >= bulk.SMALLEST_BYTES and (first := next(table.rows(), None)):
        lines = bulk.read_bulk(path, encoding, first[0], len(table.header), builders)
    if lines is None:
        builders = wanted.builders(table.name, table.header)
        lines = _read_rows(table, builders)

    def number(cell: str) -> float | None:
        # The table's own message quotes the cell, which may be personal.
        try:
            return table.number(cell)
        except InputError:
            return None

    def numbers_of(cells: list[str]) -> list[float | None]:
        doubtful = table.doubtful_numbers(cells)
        return [None if cell in doubtful else number(cell) for cell in cells]

    built = {
        fold(table.header[position]): builder.build(numbers_of) for position, builder in builders.items()
    }
    responses = Responses(table.name, table.header, len(lines), built, lines, tuple(table.notes))
    return without_label_rows(responses)


def _read_rows(table: TableFile, builders: Mapping[int, ColumnBuilder]) -> Integers:
    """Fill the builders, and return the rows' line numbers."""
    width, rows, count = max(1, len(table.header)), table.rows(), 0
    lines: list[Integers] = [np.empty(0, np.int32)]
    while chunk := list(islice(rows, 1 + _CHUNK_CELLS // width)):
        count += len(chunk)
        check_size(table.name, count, width)
        numbers, cells = zip(*chunk, strict=True)
        lines.append(np.array(numbers, np.int32))
        columns = list(zip(*cells, strict=True))
        for position, builder in builders.items():
            builder.add(columns[position])
    return np.concatenate(lines)


def from_columns(frame: Mapping[Any, Any] | Any, wanted: Wanted) -> Responses:
    """Read responses from a mapping of names to columns, or from a pandas or Polars data frame."""
    source = "the data"
    keys = list(frame if isinstance(frame, Mapping) else frame.columns)
    header = [str(key).strip() for key in keys]
    columns: dict[str, Column | None] = {}
    rows = None
    for position, builder in wanted.builders(source, header).items():
        values = frame[keys[position]]
        if isinstance(values, str | bytes | Mapping) or not hasattr(values, "__len__"):
            raise InputError(f"column {shorten(header[position])} is not a list; give one value for each row")
        if rows not in (None, len(values)):
            raise InputError(
                f"column {shorten(header[position])} has {len(values)} values and those before it {rows}; "
                "give one value for each row"
            )
        rows = len(values)
        check_size(source, rows, len(columns) + 1)
        builder.add(_texts(values))
        columns[fold(header[position])] = builder.build()
    if rows == 0:
        raise InputError("the data has no rows; give one row for each respondent")
    return without_label_rows(Responses(source, header, rows or 0, columns))


def _texts(values: Any) -> Iterable[str]:
    if hasattr(values, "isna"):  # pandas has missing values of its own, which print as text.
        values = values.astype(object).where(~values.isna(), None)
    return map(as_text, values.tolist() if hasattr(values, "tolist") else values)
