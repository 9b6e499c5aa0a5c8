"""Read SPSS and Stata files in a child process, so that a damaged file cannot crash or exhaust the caller."""

import codecs
import os
import pickle
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from rdif.model import limits
from rdif.model.exceptions import EncodingError, InputError, LimitError, shorten
from rdif.operating_system import limit_own_memory, run_confined
from rdif.responses.reading.columns import Column, Responses, Wanted, as_text, check_size, fold
from rdif.stats.arrays import Integers

_CHILD_MEMORY = 2_000 * limits.MEGABYTE
_CELLS_A_PASS = 17_000_000
_ROWS_AT_A_TIME = 250
_LEAST_SECONDS = 60
_SECONDS_A_MEGABYTE = 5


def labelled_kind(start: bytes) -> str | None:
    if start.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    # Before version 13 a Stata file began with its format number, its byte order and a 1.
    return "Stata" if re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", start) else None


def read_labelled(path: Path, kind: str, wanted: Wanted, encoding: str | None) -> Responses:
    encoding = encoding and _iconv_name(encoding)
    # multiprocessing would fail in a worker, because it forbids daemonic processes to have children.
    try:
        written = run_confined(
            [sys.executable, "-P", "-c", f"from {__name__} import answer_parent; answer_parent()"],
            pickle.dumps((path, kind, wanted, encoding)),
            os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            _LEAST_SECONDS + _SECONDS_A_MEGABYTE * path.stat().st_size / limits.MEGABYTE,
            _CHILD_MEMORY,
        )
    except MemoryError:
        raise _too_large(path) from None
    except subprocess.SubprocessError:
        raise _damaged(path, kind) from None
    answer: Responses | InputError = pickle.loads(written)
    if isinstance(answer, InputError):
        raise answer
    return answer


def _iconv_name(encoding: str) -> str:
    """Translate any of Python's names for an encoding, such as latin-1, into one that pyreadstat's iconv knows."""
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise EncodingError(
            f"{shorten(encoding)} is not a known encoding; use a name such as utf-8, cp1252 or cp1251"
        ) from None
    name = {"utf-8-sig": "utf-8", "mac-roman": "macintosh", "shift_jis": "shift_jis"}.get(
        name, name.replace("_", "-")
    )
    return name.replace("iso8859", "iso-8859").upper()


def _damaged(path: Path, kind: str) -> InputError:
    return InputError(f"{path.name} is a damaged {kind} file; save it again, or export it as CSV")


def _too_large(path: Path) -> InputError:
    return LimitError(f"{path.name} is damaged or too large to unpack; split it, or export it as CSV")


def answer_parent() -> None:
    """Run the child process: read a request on stdin, and write the responses or an error to stdout."""
    path, kind, wanted, encoding = pickle.load(sys.stdin.buffer)
    answer_pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    limit_own_memory(_CHILD_MEMORY)
    answer: Responses | InputError
    try:
        answer = parse(path, kind, wanted, encoding)
    except InputError as error:
        answer = error
    with answer_pipe:
        pickle.dump(answer, answer_pipe)


def parse(path: Path, kind: str, wanted: Wanted, encoding: str | None) -> Responses:
    """Read the file in this process. pyreadstat's messages can quote cells, so none is passed on."""
    import pyreadstat

    read = partial(
        pyreadstat.read_sav if kind == "SPSS" else pyreadstat.read_dta,
        path,
        encoding=encoding,
        output_format="dict",
        disable_datetime_conversion=True,
        user_missing=kind == "SPSS",
    )
    try:
        return _read_columns(path.name, read, wanted)
    except InputError:
        raise
    except MemoryError:
        raise _too_large(path) from None
    except Exception as error:
        if isinstance(error, UnicodeError) or re.search("encoding|character set", str(error)):
            fault = f"is not valid {encoding}; try another" if encoding else "cannot be decoded; set"
            raise EncodingError(f"{path.name} has text that {fault} encoding, such as windows-1252") from None
        raise _damaged(path, kind) from None


def _read_columns(source: str, read: Any, wanted: Wanted) -> Responses:
    _, metadata = read(metadataonly=True)
    header: list[str] = metadata.column_names
    for name in header:
        if name.endswith("_duplicated1"):  # pyreadstat's name for a repeated column.
            raise InputError(f"{source} has two columns named {name.rpartition('_')[0]!r}; rename one")
    builders = wanted.builders(source, header)
    labels = {fold(name): text.strip() for name, text in metadata.column_names_to_labels.items() if text}
    rows = metadata.number_rows
    if not rows or rows < 0:
        rows = len(read(usecols=header[:1], row_limit=limits.RESPONSE_ROWS + 1)[0][header[0]])
    check_size(source, rows, len(builders))

    # pyreadstat makes a Python object of every cell, so a large file is read a few columns at a time.
    positions, width = list(builders), max(1, _CELLS_A_PASS // max(rows, 1))
    columns = {}
    for start in range(0, len(positions), width):
        names = {header[position]: builders[position] for position in positions[start : start + width]}
        values, metadata = read(usecols=list(names))
        if any(len(values[name]) != rows for name in names):
            raise ValueError("the file does not hold the rows that it declares")
        for name, (distinct, index) in _tabulate(values, rows).items():
            names[name].add(map(as_text, distinct), index)
        for name, builder in names.items():
            column = builder.build()
            columns[fold(name)] = column and _with_metadata(column, name, metadata)
    return Responses(source, header, rows, columns, labels=labels)


def _tabulate(values: dict[str, list[object]], rows: int) -> dict[str, tuple[dict[object, int], Integers]]:
    """Return each column's distinct values and each row's position among them, and empty the lists.

    The cells lie in memory row by row, so a few rows of all columns at a time is several times faster.
    """
    tables: dict[str, tuple[dict[object, int], Integers]] = {
        name: (defaultdict(count().__next__), np.empty(rows, np.int32)) for name in values
    }
    for start in range(0, rows, _ROWS_AT_A_TIME):
        part = slice(start, start + _ROWS_AT_A_TIME)
        for name, (distinct, index) in tables.items():
            cells = values[name][part]
            index[part] = np.fromiter(map(distinct.__getitem__, cells), np.int32, len(cells))
            values[name][part] = [None] * len(cells)
    values.clear()
    return tables


def _with_metadata(column: Column, name: str, metadata: Any) -> Column:
    """Add value labels, and mark declared missing values. They are kept, as a codebook may score them."""
    ranges = [(span["lo"], span["hi"]) for span in metadata.missing_ranges.get(name, [])]
    missing = frozenset(
        cell
        for cell, number in zip(column.cells, column.numbers, strict=True)
        for low, high in ranges
        if (cell == low.strip() if isinstance(low, str) else number is not None and low <= number <= high)
    )
    labels = {
        as_text(code): label.strip() for code, label in metadata.variable_value_labels.get(name, {}).items()
    }
    return replace(column, labels=labels, declared_missing=missing)
