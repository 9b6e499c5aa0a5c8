"""Read the rows and numbers of a table of parameters, with error messages that give the line and column."""

from rdif.formats.tables.excel import ERROR_CELL, error_notes
from rdif.formats.tables.table import Line, TableFile
from rdif.model.exceptions import InputError, LimitError, shorten

_MOST_ROWS = 200_000
_MOST_CELLS = 5_000_000
_LARGEST = 1e12


def body(table: TableFile) -> list[Line]:
    """Return the table's rows, without repeats of the header and without remarks under the table."""
    rows: list[Line] = []
    for row in table.rows():
        if row[1] != table.header:
            rows.append(row)
        if len(rows) > _MOST_ROWS or len(rows) * len(table.header) > _MOST_CELLS:
            raise LimitError(f"is past the limit of {_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells; split it")
    remarks = []
    while rows and sum(map(bool, rows[-1][1])) == 1:
        remarks.append("".join(rows.pop()[1]))
    if remarks:
        table.notes.append(f"{table.name}: passed over the text under the table, from {shorten(remarks[-1])}")
    if not rows:
        raise InputError("has a header but no rows; export it again")
    table.notes += [note for note in error_notes(table.name, rows) if note not in table.notes]
    return rows


def number(table: TableFile, row: Line, column: int | None, *, is_count: bool = False) -> float | None:
    """The value in a column, or None where the column is absent or the cell is blank."""
    if column is None:
        return None
    line, cells = row
    try:
        value = (table.count if is_count else table.number)(cells[column])
        if value is not None and abs(value) > _LARGEST:
            raise InputError(f"{value:g} is too large to be an estimate; check that the fit converged")
    except InputError as error:
        raise InputError(f"line {line}, column {shorten(table.header[column])}: {error}") from None
    return value


def name_in(table: TableFile, row: Line, column: int) -> str:
    """The name of a group, wave or item in a column."""
    line, cells = row
    if ERROR_CELL.fullmatch(cells[column]):
        raise InputError(
            f"line {line}, column {shorten(table.header[column])}: {cells[column]} is an Excel error; "
            "put the name there"
        )
    return cells[column]


def item_name(table: TableFile, row: Line, column: int) -> str:
    if not row[1][column]:
        raise InputError(f"line {row[0]} has no item name; add it, or remove the line if it is a total")
    return name_in(table, row, column)


def required(table: TableFile, *names: str) -> int:
    column = table.find(*names)
    if column is None:
        raise InputError(f"has no column {names[0]!r}; add it")
    return column


def item_column(table: TableFile, first_parameter: int) -> int:
    """Find the column of item names. R writes it with no header, just before the parameters."""
    column = table.find("item", "items", "id")
    if column is not None:
        return column
    if first_parameter:
        return first_parameter - 1
    if "" not in table.header:
        raise InputError("has no item names; export it with its row names")
    return table.header.index("")
