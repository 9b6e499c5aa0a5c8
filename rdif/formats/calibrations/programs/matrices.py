"""A covariance matrix as R writes it, with the program's own labels."""

import re
from collections import Counter

import numpy as np

from rdif.formats.calibrations.cells import body, number
from rdif.formats.tables.table import TableFile
from rdif.model.exceptions import InputError, list_some, shorten

_LABEL = re.compile(r"(?:a1|d[0-9]*|z1|\(intercept\))(?:\.[0-9]+)+$|.+=~.|.+\|t1$", re.IGNORECASE)
# What R, pandas and readr call columns that have no names, or the first row of a matrix with no header.
_NO_LABEL = re.compile(r"(?:[VX]|\.\.\.)[0-9]+|\[,? ?[0-9]+,?\]|[-+−0-9.,e]+", re.IGNORECASE)
_CORNERS = ("", "...1", "unnamed: 0")  # headers that programs give to the column of row names


def is_matrix(table: TableFile) -> bool:
    return any(map(_LABEL.match, table.header))


def is_unlabelled(table: TableFile) -> bool:
    return all(_NO_LABEL.fullmatch(name) or name.casefold() in _CORNERS for name in table.header)


class Matrix:
    """A labelled square matrix. NA is kept as NaN, so that only the group it belongs to is refused."""

    def __init__(self, table: TableFile) -> None:
        self.name, self.notes = table.name, table.notes
        advice = "export the whole of vcov(fit) with its labels (in mirt, after fitting with SE = TRUE)"
        start = next(
            (index for index, label in enumerate(table.header) if label.casefold() not in _CORNERS), 0
        )
        labels = table.header[start:]
        if len(table.header) < 3 and not is_matrix(table):
            raise InputError(f"holds no covariance matrix; {advice}")
        rows = body(table)
        if all(map(_NO_LABEL.fullmatch, labels)):
            if not start or not any(_LABEL.match(cells[start - 1]) for _, cells in rows):
                raise InputError(
                    f"has no labels (its columns are {list_some(labels, 2)}), so nothing says which parameter "
                    "each row belongs to; save it with write.csv(vcov(fit), ...), which keeps them"
                )
            if len(rows) == len(labels):  # The matrix is symmetric, so the rows' labels serve for both.
                labels = [cells[start - 1] for _, cells in rows]
        if start == 0 and len(rows) == len(labels) - 1 and not _LABEL.match(labels[0]):
            start, labels = 1, labels[1:]
        if len(rows) != len(labels):
            raise InputError(f"has {len(rows)} rows and {len(labels)} columns, so is not square; {advice}")
        self.labels = [cells[start - 1] for _, cells in rows] if start else labels
        if self.labels == [str(count + 1) for count in range(len(rows))]:
            self.labels = labels
        if repeated := [label for label, count in Counter(self.labels).items() if count > 1]:
            raise InputError(
                f"has the label {shorten(repeated[0])} twice, as equality constraints give; fit without them"
            )
        self._exact = {label: index for index, label in enumerate(self.labels)}
        self._folded = {label.casefold(): index for index, label in enumerate(self.labels)}
        columns = {self.position(label): start + index for index, label in enumerate(labels)}
        if absent := [label for index, label in enumerate(self.labels) if index not in columns]:
            raise InputError(f"has a row but no column for {shorten(absent[0])}; {advice}")
        order = [columns[index] for index in range(len(labels))]
        self.values = np.array(
            [[number(table, row, column) for column in order] for row in rows], dtype=float
        )

    def position(self, label: str) -> int | None:
        return self._exact.get(label, self._folded.get(label.casefold()))
