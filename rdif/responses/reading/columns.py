"""The columns of a response file in memory, stored as their distinct cells and an index for each row."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np

from rdif.formats.tables.table import BLANKS
from rdif.model import limits
from rdif.model.exceptions import InputError, LimitError, shorten
from rdif.stats.arrays import Floats, Integers

MOST_CODES = 255
_MOST_COLUMNS = 5_000


def fold(name: str) -> str:
    """Normalise a column name or code, so that matching ignores letter case and surrounding spaces."""
    return name.strip().casefold()


def loosen(name: str) -> str:
    """Normalise a name further, so that q1, Q.1 and q_01 are equal, while q1_1 and q11 still differ."""
    return " ".join(part.lstrip("0") or "0" for part in re.findall(r"[^\W\d_]+|\d+", fold(name))) or name


def as_text(value: object) -> str:
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value).strip()


def is_blank(cell: str) -> bool:
    return fold(cell) in BLANKS


def plain_number(cell: str) -> float | None:
    """Return the cell's value if it is a finite number with no decimal comma, and otherwise None."""
    try:
        value = float(cell)
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in cell else None


@dataclass(frozen=True)
class Column:
    """One column, in which row r holds `cells[index[r]]`.

    `numbers` has the numeric value of each entry of `cells`, or None where that is not a number.
    """

    name: str
    cells: list[str]
    numbers: list[float | None]
    index: Integers
    labels: dict[str, str] = field(default_factory=dict)
    declared_missing: frozenset[str] = frozenset()

    def is_missing(self, cell: str) -> bool:
        return is_blank(cell) or cell in self.declared_missing

    @cached_property
    def values(self) -> Floats:
        """`numbers` as an array, with NaN for a cell that is missing or no number."""
        values = np.array(self.numbers, float)
        if self.declared_missing:
            values[[cell in self.declared_missing for cell in self.cells]] = np.nan
        return values

    @cached_property
    def counts(self) -> Integers:
        """How many rows hold each of `cells`."""
        return np.bincount(self.index, minlength=len(self.cells))


class ColumnBuilder:
    """Collects a column in chunks. An item column is dropped once it has too many codes to be an item."""

    def __init__(self, name: str, *, is_item: bool) -> None:
        self._name, self._is_item = name, is_item
        self._positions: dict[str, int] = defaultdict(count().__next__)
        self._parts: list[Integers] | None = [np.empty(0, np.uint8)]

    def add(self, cells: Iterable[str], index: Integers | None = None) -> None:
        """Add a row for each cell or, with an `index` into the cells, a row for each entry of that."""
        if self._parts is None:
            return
        part = np.fromiter(map(self._positions.__getitem__, cells), np.int32)
        if self._is_item and len(self._positions) > MOST_CODES:
            self._parts, self._positions = None, {}
        else:
            part = part.astype(np.uint8) if self._is_item else part
            self._parts.append(part if index is None else part[index])

    def build(self, numbers: Callable[[list[str]], list[float | None]] | None = None) -> Column | None:
        """Return the column, or None if it was dropped. `numbers` replaces `plain_number` as the parser."""
        parts, self._parts = self._parts, None
        if parts is None:
            return None
        cells = list(self._positions)
        values = numbers(cells) if numbers else list(map(plain_number, cells))
        return Column(self._name, cells, values, np.concatenate(parts))


@dataclass(frozen=True)
class Wanted:
    """The columns to read, by their names as `fold` normalises them.

    The `full` columns are kept whatever they hold. The `items` are kept only if they have few enough codes,
    and None there stands for all other columns. Columns whose names match `hints` are also kept if they have few
    codes, and those that match `roles` in any case: they may be a group, a wave or a weight that nobody named.
    """

    full: frozenset[str]
    items: frozenset[str] | None
    hints: re.Pattern[str] | None = None
    roles: re.Pattern[str] | None = None
    replicates: re.Pattern[str] | None = None  # These columns are kept like the `full` ones.

    def is_full(self, key: str) -> bool:
        return key in self.full or bool(self.replicates and self.replicates.fullmatch(key))

    def builders(self, source: str, header: Sequence[str]) -> dict[int, ColumnBuilder]:
        """Return a builder for each wanted column, keyed by its position in the header."""
        numbers = [name for name in header if plain_number(name) is not None]
        if len(set(numbers)) < len(numbers):
            raise InputError(f"{source} seems to have no header; put the column names in its first row")
        if self.items is None and len(header) > _MOST_COLUMNS:
            raise LimitError(f"{source} has over {_MOST_COLUMNS:,} columns to choose from; name the items")
        builders, seen = {}, set()
        loose = set(map(loosen, self.items or ()))
        for position, name in enumerate(header):
            key = fold(name)
            if key and (self.items is None or key in self.items or self.is_full(key)):
                if key in seen:
                    raise InputError(f"{source} has two columns named {shorten(name)}; remove or rename one")
            elif key in seen or not (loosen(key) in loose or (self.hints and self.hints.fullmatch(key))):
                continue
            seen.add(key)
            whole = self.is_full(key) or (self.roles and self.roles.fullmatch(key))
            builders[position] = ColumnBuilder(name.strip(), is_item=not whole)
        return builders


@dataclass(frozen=True)
class Responses:
    """The columns read from one file, by folded name. A column with too many codes for an item is None."""

    name: str
    header: list[str]
    rows: int
    columns: dict[str, Column | None]
    lines: Integers | None = None
    notes: tuple[str, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)  # the questions' texts, by folded name

    def place(self, row: int) -> str:
        return f"{self.name}, row {row + 1}" if self.lines is None else f"{self.name}, line {self.lines[row]}"

    def first_place(self, column: Column, position: int) -> str:
        """Describe for a message where `column.cells[position]` first occurs."""
        return f"{self.place(int((column.index == position).argmax()))}, column {column.name}"


def check_size(source: str, rows: int, columns: int) -> None:
    if rows > limits.RESPONSE_ROWS:
        raise LimitError(f"{source} is past the limit of {limits.RESPONSE_ROWS:,} rows; split it by group")
    if rows * columns > limits.RESPONSE_BYTES:
        raise LimitError(f"{source} is past the limit of {limits.RESPONSE_BYTES:,} cells; split it by group")
