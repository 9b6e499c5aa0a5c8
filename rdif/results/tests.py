"""The results of tests, held as arrays and handed out as rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self, cast

import numpy as np

from rdif.model.exceptions import InputError, shorten
from rdif.results.rows import (
    CONSENSUS_COLUMNS,
    MEASURES,
    RESULT_COLUMNS,
    ConsensusRow,
    JudgedTest,
    Measures,
    ResultRow,
    Sides,
)
from rdif.stats.arrays import Array, Booleans, Integers
from rdif.stats.gaps import size_of
from rdif.stats.verdicts import verdict_of

# Threshold k has the code JOINT + k. The codes are stored, so they never change.
INTERCEPT, SLOPE, JOINT = range(3)
ITEM_TESTS = ("intercept", "slope", "joint")
Z_95 = 1.959963984540054
_ROWS_AT_ONCE = 10_000
# A dictionary keeps the order of its first keys, so rows that start from these have their columns in order.
_BLANK_RESULT, _BLANK_CONSENSUS = dict.fromkeys(RESULT_COLUMNS), dict.fromkeys(CONSENSUS_COLUMNS)


def name_of_test(code: int) -> str:
    return ITEM_TESTS[code] if code <= JOINT else f"threshold{code - JOINT}"


def code_of_test(name: str) -> int:
    if name in ITEM_TESTS:
        return ITEM_TESTS.index(name)
    if match := re.fullmatch("threshold([1-9][0-9]{0,3})", name):
        return JOINT + int(match[1])
    raise InputError(
        f"there is no test {shorten(name)}; use intercept, slope, joint, or threshold1, threshold2, ..."
    )


def describe(item: str, test: int, values: Sequence[Any]) -> JudgedTest:
    """Return the row of one test. `values` holds its measures in the order of `MEASURES`."""
    fields = dict(zip(MEASURES, values, strict=True))
    verdict, gap_se = fields.pop("verdict"), fields.pop("gap_se")
    measures = cast(Measures, fields)
    delta, margin = measures["delta"], Z_95 * (measures["se"] or 0)
    return {
        "item": item,
        "test": name_of_test(test),
        **measures,
        "size": size_of(measures["unsigned_gap"]),
        "delta_low": None if delta is None else delta - margin,
        "delta_high": None if delta is None else delta + margin,
        "verdict": verdict_of(verdict),
        "gap_se": gap_se,
    }


def plain(column: Array) -> list[Any]:
    """Convert an array to a list of Python values, with None for NaN."""
    values: list[Any] = column.tolist()
    if column.dtype.kind == "f":
        for position in np.flatnonzero(np.isnan(column)).tolist():
            values[position] = None
    return values


@dataclass(frozen=True)
class Results:
    """One entry for each unit (a pair, or a group in the consensus), item and test, in that order.

    `unit` and `item` are positions in the caller's lists. `results["p"]` gives one of the `MEASURES`, with NaN where it
    does not apply.
    """

    unit: Integers
    item: Integers
    test: Integers
    measures: dict[str, Array]

    def __len__(self) -> int:
        return len(self.unit)

    def __getitem__(self, measure: str) -> Array:
        return self.measures[measure]

    def take(self, which: Integers | Booleans | slice) -> Self:
        measures = {name: values[which] for name, values in self.measures.items()}
        return type(self)(self.unit[which], self.item[which], self.test[which], measures)

    def first_of_each_item(self) -> Integers:
        """Return the position of the first test of each unit and item."""
        return np.flatnonzero(np.diff(self.unit, prepend=-1) | np.diff(self.item, prepend=-1))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        if not parts:
            nothing = np.empty(0, dtype=np.int32)
            return cls(nothing, nothing, nothing, dict.fromkeys(MEASURES, nothing))
        unit, item, test = np.hstack([[part.unit, part.item, part.test] for part in parts])
        joined = cls(
            unit, item, test, {name: np.hstack([part[name] for part in parts]) for name in parts[0].measures}
        )
        return joined if (unit[1:] >= unit[:-1]).all() else joined.take(unit.argsort(kind="stable"))

    def rows(self, items: Sequence[str]) -> Iterator[tuple[int, JudgedTest]]:
        """Yield the unit and the row of each result."""
        for start in range(0, len(self), _ROWS_AT_ONCE):
            block = self.take(slice(start, start + _ROWS_AT_ONCE))
            arrays = [block.unit, block.item, block.test, *(block[name] for name in MEASURES)]
            for unit, item, test, *values in zip(*map(plain, arrays), strict=True):
                yield unit, describe(items[item], test, values)


def result_row(sides: Sides, trusted: bool, test: JudgedTest) -> ResultRow:
    return cast(ResultRow, {**_BLANK_RESULT, **sides, **test, "trusted": trusted})


def consensus_row(group: str, wave: str | None, test: JudgedTest) -> ConsensusRow:
    return cast(ConsensusRow, {**_BLANK_CONSENSUS, **test, "group": group, "wave": wave})
