"""Test results, held as columns and handed out as rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, Self

import numpy as np

from rdif.arrays import Booleans, Floats, Integers
from rdif.errors import InputError, shorten

Row = dict[str, Any]
Size = Literal["negligible", "moderate", "large"]

# Threshold k has the code JOINT + k. The codes are stored, so they never change.
INTERCEPT, SLOPE, JOINT = range(3)
ITEM_TESTS = ("intercept", "slope", "joint")

# Dorans's cut-offs for the standardised probability difference.
MODERATE_GAP, LARGE_GAP = 0.05, 0.10
Z_95 = 1.959963984540054

MEASURES = ("statistic", "df", "p", "p_adjusted", "flagged", "delta", "se", "signed_gap", "unsigned_gap")
TEST_COLUMNS = ("item", "test", *MEASURES, "size", "delta_low", "delta_high")
RESULT_COLUMNS = ("reference", "focal", *TEST_COLUMNS, "reference_wave", "focal_wave", "trusted")
FLAG_COLUMNS = (*RESULT_COLUMNS, "survey", "analysis")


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


def size_of(unsigned_gap: float | None) -> Size | None:
    if unsigned_gap is None:
        return None
    return (
        "negligible" if unsigned_gap < MODERATE_GAP else "moderate" if unsigned_gap < LARGE_GAP else "large"
    )


def is_material(flagged: Booleans, unsigned_gap: Floats) -> Booleans:
    """Flagged, and not negligible. A flag whose size is unknown cannot be called negligible."""
    return flagged & ~(unsigned_gap < MODERATE_GAP)


def describe(item: str, test: int, measures: Sequence[Any]) -> Row:
    """The `TEST_COLUMNS` of one result, from its `MEASURES`."""
    statistic, df, p, p_adjusted, flagged, delta, se, signed_gap, unsigned_gap = measures
    return {
        "item": item,
        "test": name_of_test(test),
        "statistic": statistic,
        "df": df,
        "p": p,
        "p_adjusted": p_adjusted,
        "flagged": bool(flagged),
        "delta": delta,
        "se": se,
        "signed_gap": signed_gap,
        "unsigned_gap": unsigned_gap,
        "size": size_of(unsigned_gap),
        "delta_low": None if delta is None else delta - Z_95 * se,
        "delta_high": None if delta is None else delta + Z_95 * se,
    }


def plain(column: np.ndarray[Any, Any]) -> list[Any]:
    """Python values, with None for NaN."""
    values: list[Any] = column.tolist()
    if column.dtype.kind == "f":
        for position in np.flatnonzero(np.isnan(column)).tolist():
            values[position] = None
    return values


@dataclass(frozen=True)
class Results:
    """One entry for each unit (a pair, or a group in the consensus), item and test, in that order.

    `unit` and `item` are positions in the caller's lists. NaN marks a value that does not apply.
    """

    unit: Integers
    item: Integers
    test: Integers
    statistic: Floats
    df: Integers
    p: Floats
    p_adjusted: Floats
    flagged: Booleans
    delta: Floats
    se: Floats
    signed_gap: Floats
    unsigned_gap: Floats

    def __len__(self) -> int:
        return len(self.unit)

    @property
    def columns(self) -> list[np.ndarray[Any, Any]]:
        """unit, item, test and the `MEASURES`."""
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, which: Integers | Booleans | slice) -> Self:
        return type(self)(*(column[which] for column in self.columns))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        if not parts:
            nothing: Any = np.empty(0, dtype=np.int32)
            return cls(*[nothing] * len(fields(cls)))
        joined = cls(
            *(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls))
        )
        in_order = (joined.unit[1:] >= joined.unit[:-1]).all()
        return joined if in_order else joined.take(joined.unit.argsort(kind="stable"))

    def rows(
        self, units: Sequence[Mapping[str, Any]], items: Sequence[str], columns: Sequence[str]
    ) -> Iterator[Row]:
        """Each result with the fields of its unit, in the order of `columns`."""
        blank = dict.fromkeys(columns)
        for start in range(0, len(self), 10_000):
            block = self.take(slice(start, start + 10_000))
            for unit, item, test, *measures in zip(*map(plain, block.columns), strict=True):
                yield {**blank, **units[unit], **describe(items[item], test, measures)}
