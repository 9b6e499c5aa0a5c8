"""Rows under the header that hold the questions' texts, as Qualtrics and other online survey tools save them."""

from dataclasses import replace

from rdif.model.notes import STARTS
from rdif.responses.reading.columns import Column, Responses, is_blank

_MOST_LABEL_ROWS = 3
_FEWEST_ROWS = 12


def without_label_rows(responses: Responses) -> Responses:
    """Take such rows out of the answers, and keep the first as the columns' labels."""
    # Only a column whose answers recur can show that its first cell is something else.
    telling = [
        column
        for column in responses.columns.values()
        if column and len(column.cells) <= min(30, responses.rows // 2 + _MOST_LABEL_ROWS)
    ]
    extra = 0
    while responses.rows >= _FEWEST_ROWS and extra < _MOST_LABEL_ROWS:
        if sum(_is_lone_text(column, extra) for column in telling) < max(3, (len(telling) + 1) // 2):
            break
        extra += 1
    if not extra:
        return responses
    labels = {
        key: cell
        for key, column in responses.columns.items()
        if column and (cell := column.cells[column.index[0]]) and not cell.startswith('{"')
    }
    rows = "row under the header holds" if extra == 1 else f"{extra} rows under the header hold"
    return replace(
        responses,
        rows=responses.rows - extra,
        columns={key: column and column.from_row(extra) for key, column in responses.columns.items()},
        lines=None if responses.lines is None else responses.lines[extra:],
        notes=(*responses.notes, f"{STARTS['as_read']}the {rows} labels, not answers."),
        labels=labels,
    )


def _is_lone_text(column: Column, row: int) -> bool:
    position = column.index[row]
    cell = column.cells[position]
    return column.numbers[position] is None and not is_blank(cell) and bool(column.counts[position] == 1)
