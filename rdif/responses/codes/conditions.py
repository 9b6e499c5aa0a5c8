"""Row filters such as CAGE>=48, which compare one column with a value or a list of values."""

import operator
import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from rdif.model.exceptions import InputError, shorten
from rdif.responses.codes.codebook import code_key
from rdif.responses.reading.columns import Column, Responses, fold, is_blank, plain_number
from rdif.stats.arrays import Booleans

_FILTER = re.compile(r"([^<>=!]+?)(<=|>=|==|!=|=|<|>| in )([^<>=!|]+)")
_BRACKETED = re.compile(r"c?\((.+)\)|\[(.+)\]|\{(.+)\}")
_LIST_ENTRY = re.compile(r"""\s*("[^"]*"|'[^']*')\s*(?=,|$)|([^,]+)""")
_INEQUALITIES = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Condition:
    column: str
    comparison: str
    values: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _FILTER.fullmatch(text)
        if match is None or not match[1].strip() or not match[3].strip():
            raise InputError(
                f"{shorten(text)} is not a filter; write one condition in each, "
                "like CAGE>=48, sex=2 or 'region in 1,4'"
            )
        parts = _split_list(match[3]) if match[2] == " in " else [match[3]]
        values = tuple(part.strip().strip("\"'") for part in parts)
        if match[2] in _INEQUALITIES and plain_number(values[0]) is None:
            raise InputError(f"{shorten(text)} compares with no number; write it like CAGE>=48")
        return cls(match[1].strip(), match[2], values)

    def passing(self, responses: Responses, column: Column) -> Booleans:
        """Mark the rows that pass the filter. A row whose cell is missing never passes."""
        inequality, keys = _INEQUALITIES.get(self.comparison), set(map(code_key, self.values))
        cells = list(zip(column.cells, column.numbers, strict=True))
        # In a column of names, NA is a value (the code of Namibia) and does not mean missing.
        holds_names = not inequality and any(number is None and not is_blank(cell) for cell, number in cells)
        passes = np.zeros(len(cells), bool)
        for position, (cell, number) in enumerate(cells):
            meanings = {fold(cell), number, fold(column.labels.get(cell, cell))}
            if column.is_missing(cell) and not (holds_names and cell == "NA"):
                continue
            if inequality is None:
                passes[position] = keys.isdisjoint(meanings) == (self.comparison == "!=")
            elif number is None:
                raise InputError(
                    f"{responses.first_place(column, position)}: where needs a number here; mend the cell"
                )
            else:
                passes[position] = inequality(number, float(self.values[0]))
        if not holds_names and not column.labels and (words := self.absent_words(column)):
            raise InputError(
                f"{responses.name}: column {column.name} holds numbers, not {shorten(words[0])}; "
                "give where a number, or a list like 'region in 1,4'"
            )
        return passes[column.index]

    def absent_words(self, column: Column) -> list[str]:
        """List the filter's text values that the column has neither as a cell nor as a value label."""
        present = set(map(fold, (*column.cells, *column.labels.values())))
        return [value for value in self.values if plain_number(value) is None and fold(value) not in present]


def _split_list(text: str) -> list[str]:
    """Split a list written as A,B or in the style of R, Python or SQL. Quoted entries may hold commas."""
    if bracketed := _BRACKETED.fullmatch(text.strip()):
        text = "".join(bracketed.groups(""))
    return [quoted or plain for quoted, plain in _LIST_ENTRY.findall(text)] or [text]
