"""Moving many rows through the driver, which is several times quicker than through SQLAlchemy."""

import struct
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic_core import to_json
from sqlalchemy import (
    JSON,
    Boolean,
    Connection,
    Double,
    Integer,
    Select,
    Table,
    Text,
    cast,
    func,
    literal,
    select,
    text,
)
from sqlalchemy.dialects.postgresql import array

from rdif.stats.arrays import Floats, Integers
from rdif_service.db.database import insert_new, is_sqlite

_ROWS_PER_STATEMENT = 100
# PostgreSQL's binary COPY: a header, rows of (field count, then length and bytes of each field), and an end mark.
_HEADER, _END = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_WIRE_TYPES = {"integer": ">i4", "smallint": ">i2", "double precision": ">f8", "boolean": "?"}
_PACKED_NULL = -sys.float_info.max  # SQLite has no NaN to stand for NULL.


def load_rows(connection: Connection, table: Table, **columns: Sequence[Any]) -> None:
    """Insert rows, given as one list of plain values for each of the table's columns."""
    rows = zip(*(columns[column.key] for column in table.columns), strict=True)
    with _cursor(connection) as cursor:
        if is_sqlite(connection):
            cursor.executemany(_insert(table, 1), rows)
            return
        with cursor.copy(_copy(table)) as copy:
            copy.set_types(_types(connection, table))
            for row in rows:
                copy.write_row(row)


def load_new_rows(
    connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]], returning: tuple[str, ...]
) -> Sequence[Any]:
    """Insert rows of plain values in their order, skip those whose key exists, and return columns of the others."""
    statement = insert_new(connection, table).returning(*table.c[returning])
    if is_sqlite(connection):
        return connection.execute(statement, rows).all()
    # COPY cannot skip rows, and the driver is slow with thousands of parameters, so the rows go as one JSON text.
    document = cast(literal(to_json(rows, inf_nan_mode="strings").decode()), JSON)
    given = func.json_populate_recordset(text(f"NULL::{table.name}"), document).table_valued(*rows[0])
    return connection.execute(statement.from_select(list(rows[0]), select(given))).all()


def load_numbers(connection: Connection, table: Table, **columns: ArrayLike) -> None:
    """Insert rows into a table whose columns are all numeric, given as one array for each column.

    A scalar fills a whole column, and NaN is stored as NULL.
    """
    arrays = np.broadcast_arrays(*(columns[column.key] for column in table.columns))
    with _cursor(connection) as cursor:
        if is_sqlite(connection):
            # SQLite stores NaN as NULL, and converts whole floats to integers in integer columns.
            matrix = np.column_stack(arrays)
            whole, rest = np.split(matrix, [len(matrix) // _ROWS_PER_STATEMENT * _ROWS_PER_STATEMENT])
            statements = whole.reshape(-1, _ROWS_PER_STATEMENT * len(arrays))
            cursor.executemany(_insert(table, _ROWS_PER_STATEMENT), map(np.ndarray.tolist, statements))
            cursor.executemany(_insert(table, 1), rest.tolist())
        else:
            with cursor.copy(_copy(table)) as copy:
                copy.write(_HEADER + _pack(arrays, _types(connection, table)) + _END)


@contextmanager
def fetch_blocks(
    connection: Connection, query: Select[*tuple[Any, ...]], size: int
) -> Iterator[Iterator[list[Any]]]:
    """Give the rows of a query, `size` at a time, as the driver has them. SQLite gives a Boolean as 0 or 1.

    The connection must run nothing else meanwhile, since PostgreSQL sends rows while the earlier ones are used.
    """
    compiled = query.compile(connection, compile_kwargs={"render_postcompile": True})
    with _cursor(connection) as cursor:
        if is_sqlite(connection):
            rows = cursor.execute(
                str(compiled), [compiled.params[name] for name in compiled.positiontup or ()]
            )
        else:
            # The statement lasts as long as its reader takes, which a limit on slow queries is not meant for.
            cursor.execute("SET LOCAL statement_timeout = 0")
            rows = cursor.stream(str(compiled), compiled.params, binary=True, size=size)
        with closing(rows):
            yield iter(lambda: list(islice(rows, size)), [])


@contextmanager
def fetch_numbers(
    connection: Connection, query: Select[*tuple[Any, ...]], size: int
) -> Iterator[Iterator[Floats]]:
    """Like `fetch_blocks` for numeric columns, but a block has one array for each column, with NaN for NULL."""
    # The drivers spend their time on each value that they fetch, so the database packs a row into one.
    count = len(query.selected_columns)
    if is_sqlite(connection):
        connection.connection.create_function("packed", count, struct.Struct(f"{count}d").pack)
        packed = func.packed(*(func.ifnull(column, _PACKED_NULL) for column in query.selected_columns))
        layout = np.dtype([("cells", [("value", "f8")], count)])
    else:
        # PostgreSQL casts a Boolean only to an integer. It sends an array as a header, then each length and value.
        numbers = (
            cast(each, Integer) if isinstance(each.type, Boolean) else each for each in query.selected_columns
        )
        packed = func.array_send(array(func.coalesce(cast(each, Double), _PACKED_NULL) for each in numbers))
        layout = np.dtype([("header", "V20"), ("cells", [("length", ">i4"), ("value", ">f8")], count)])
    with fetch_blocks(connection, query.with_only_columns(packed), size) as blocks:
        rows = (np.frombuffer(b"".join(chain.from_iterable(block)), layout) for block in blocks)
        columns = (each["cells"]["value"].T.astype(float, order="C") for each in rows)
        yield (np.where(each == _PACKED_NULL, np.nan, each) for each in columns)


def fetch_integers(connection: Connection, query: Select[*tuple[Any, ...]]) -> Integers:
    """Return one array for each column of a query whose values are all integers, in no particular order of rows."""
    # The database joins each column into one text, so that no Python object is made for a row.
    joined = (func.aggregate_strings(cast(column, Text), " ") for column in query.subquery().columns)
    texts = connection.execute(select(*joined)).one()
    return np.array([np.fromstring(each or "", dtype=np.int64, sep=" ") for each in texts])


def _pack(arrays: Sequence[np.ndarray[Any, Any]], types: Sequence[str]) -> bytes:
    """Encode the columns as rows of PostgreSQL's binary COPY format."""

    def as_bytes(values: ArrayLike, wire_type: str) -> np.ndarray[Any, Any]:
        return np.ascontiguousarray(values, dtype=wire_type)[:, None].view(np.uint8)

    parts = [as_bytes(np.full(len(arrays[0]), len(arrays)), ">i2")]
    nulls, start = [], 2
    for values, kind in zip(arrays, types, strict=True):
        null = np.isnan(values)
        content = as_bytes(
            np.where(null, 0, values) if kind != "double precision" else values, _WIRE_TYPES[kind]
        )
        parts += [as_bytes(np.where(null, -1, content.shape[1]), ">i4"), content]
        nulls.append((null, slice(start + 4, start + 4 + content.shape[1])))
        start += 4 + content.shape[1]
    rows = np.hstack(parts)
    kept = np.ones(rows.shape, dtype=bool)
    for null, place in nulls:  # A NULL has the length -1 and no content.
        kept[null, place] = False
    return rows[kept].tobytes()


def _cursor(connection: Connection) -> Any:
    return closing(connection.connection.cursor())


def _types(connection: Connection, table: Table) -> list[str]:
    return [column.type.compile(connection.dialect).lower() for column in table.columns]


def _insert(table: Table, rows: int) -> str:
    row = f"({', '.join('?' * len(table.columns))})"
    return f"INSERT INTO {table.name} ({_names(table)}) VALUES {', '.join([row] * rows)}"


def _copy(table: Table) -> str:
    return f"COPY {table.name} ({_names(table)}) FROM STDIN (FORMAT BINARY)"


def _names(table: Table) -> str:
    return ", ".join(column.name for column in table.columns)
