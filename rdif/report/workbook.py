"""Tables as an Excel workbook."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from rdif.formats.output import as_one_value
from rdif.model.exceptions import LimitError
from rdif.results.result import Result, Sheet
from rdif.results.rows import meanings_of

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A sheet can hold twenty times as many rows, but the user has to wait while the workbook is written.
MOST_ROWS = 50_000
_WIDTHS = {
    "sentence": 110,
    "meaning": 130,
    "note": 160,
    "label": 30,
    "reason": 50,
    "differs_in": 60,
    "drifted_items": 30,
    "warnings": 36,
    "against": 16,
    "dependent_pair": 30,
    "column": 18,
}


def require_few(rows: Iterable[Mapping[str, object]]) -> None:
    if next(islice(rows, MOST_ROWS, None), None) is not None:
        raise LimitError(
            f"these flags are past the limit of {MOST_ROWS:,} rows for a workbook; "
            "narrow the filters, or download the CSV, which has no limit"
        )


class Worksheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Iterable[Mapping[str, object]]
    kept_in_view: int = 0  # how many columns stay when the rest scroll


def write(sheets: Iterable[Worksheet]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        rounded = book.add_format({"num_format": "0.000"})
        tiny = book.add_format({"num_format": "[<0.001]0.0E+00;0.000"})
        heading = book.add_format({"bold": True, "bottom": 1})
        for name, names, rows, kept_in_view in sheets:
            sheet, line = book.add_worksheet(name), 0
            formats = [tiny if column in {"p", "p_adjusted"} else rounded for column in names]
            for index, column in enumerate(names):
                sheet.set_column(index, index, _WIDTHS.get(column, max(len(column) + 4, 11)))
            sheet.freeze_panes(1, kept_in_view)
            sheet.write_row(0, 0, names, heading)
            for line, row in enumerate(rows, start=1):
                for index, column in enumerate(names):
                    value = as_one_value(row[column])
                    if isinstance(value, str):  # `write` would turn some strings into formulas or links
                        sheet.write_string(line, index, value)
                    else:
                        sheet.write(line, index, value, formats[index] if isinstance(value, float) else None)
            sheet.autofilter(0, 0, line, len(names) - 1)
    return file.getvalue()


def workbook_of(result: Result) -> bytes:
    """Return a workbook to hand to a team: the tables, the notes on them, and what their columns mean."""
    sheets, explained = [], []
    for table in (
        each for each in result.tables if each.sheet and (not each.when_empty or result[each.name])
    ):
        name = table.name.replace("_", " ").capitalize()
        if isinstance(table.sheet, Sheet):
            meanings, rows = table.sheet.meanings, table.sheet.rows(result)
        else:
            (rows, names), known = (
                table.flat(result[table.name]),
                {**meanings_of(table.row_type), **table.more_columns},
            )
            meanings = {column: known.get(column) or known[re.sub(r"\d+$", "1", column)] for column in names}
        sheets.append(Worksheet(name, list(meanings), rows, max(map(list(meanings).index, table.key)) + 1))
        explained += [{"sheet": name, "column": column, "meaning": text} for column, text in meanings.items()]
    notes = ({"note": note.text} for notes in result.overview.notes.values() for note in notes)
    about = (
        Worksheet("Notes", ["note"], notes),
        Worksheet("Columns", ["sheet", "column", "meaning"], explained),
    )
    return write([*sheets, *about])
