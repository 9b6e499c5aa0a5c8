"""The filters and sort orders of result rows, declared once for the API, the pages and the docs."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field
from sqlalchemy import ColumnElement, Table, and_, func, or_

from rdif.model import limits
from rdif.model.checked import Checked
from rdif.model.decisions import Choice
from rdif.model.names import Name
from rdif.model.settings import DesignName, as_cuts
from rdif.results.tests import code_of_test
from rdif.stats.arrays import Array, Booleans
from rdif.stats.gaps import LARGE_GAP, MODERATE_GAP, Size
from rdif.stats.verdicts import VERDICTS, Pattern, Verdict
from rdif_service.queries.analyses import StoredAnalysis


def _split_commas(values: Any) -> Any:
    if not isinstance(values, list):
        return values
    return [part for value in values for part in (value.split(",") if isinstance(value, str) else [value])]


def _check_test(name: str) -> str:
    code_of_test(name)
    return name


Names = Annotated[list[Name], Field(max_length=500)]
Tests = Annotated[
    list[Annotated[str, AfterValidator(_check_test)]], BeforeValidator(_split_commas), Field(max_length=500)
]
Sizes = Annotated[list[Size], BeforeValidator(_split_commas), Field(max_length=10)]
Verdicts = Annotated[list[Verdict], BeforeValidator(_split_commas), Field(max_length=10)]
Sort = Literal[
    "p", "-p",
    "p_adjusted", "-p_adjusted",
    "statistic", "-statistic",
    "delta", "-delta",
    "signed_gap", "-signed_gap",
    "unsigned_gap", "-unsigned_gap",
    "size", "-size",
]  # fmt: skip

EMPTY_LAST = 1e300  # stands for an empty value in a sort
GAP_RANGES: dict[Size, tuple[float, float]] = {
    "negligible": (0.0, MODERATE_GAP),
    "moderate": (MODERATE_GAP, LARGE_GAP),
    "large": (LARGE_GAP, 1e300),
}


class RowFilter(Checked):
    """A filter that is repeated keeps rows that match any of its values."""

    item: Names = []
    group: Names = Field([], description="On either side of the pair.")
    wave: Names = Field([], description="On either side of the pair.")
    test: Tests = Field([], description="intercept, slope, joint, threshold1, ...")
    size: Sizes = []
    verdict: Verdicts = []
    min_gap: float | None = Field(None, ge=0, allow_inf_nan=False, description="The least unsigned gap.")
    sort: Sort | None = Field(
        None, description="A leading minus puts the largest first. Empty values go last."
    )

    def conditions(self, table: Table, analysis: StoredAnalysis) -> list[ColumnElement[bool]]:
        """Build the SQL conditions of the item, test, size, verdict and gap filters.

        The group and wave filters are left to the caller, because they depend on whether a row belongs to a pair or
        to one group.
        """
        gap = table.c.unsigned_gap
        found: list[ColumnElement[bool]] = []
        if self.item:
            found.append(table.c.item_id.in_(analysis.item_ids(self.item)))
        if self.test:
            found.append(table.c.test.in_([code_of_test(name) for name in self.test]))
        if self.size:
            ranges = [GAP_RANGES[size] for size in self.size]
            found.append(or_(*(and_(gap >= low, gap < high) for low, high in ranges)))
        if self.verdict:
            found.append(table.c.verdict.in_([VERDICTS.index(name) for name in self.verdict]))
        if self.min_gap is not None:
            found.append(gap >= self.min_gap)
        return found

    def keeps(self, columns: Mapping[str, Array], analysis: StoredAnalysis) -> Booleans:
        """Apply the same filters as `conditions` to the arrays that `columns_read` names."""
        kept: Any = np.True_
        is_in = partial(np.isin, kind="sort")  # For a few values this is many times quicker than the default.
        if self.item:
            kept &= is_in(columns["item_id"], analysis.item_ids(self.item))
        if self.test:
            kept &= is_in(columns["test"], [code_of_test(name) for name in self.test])
        if self.size:
            gap, ranges = columns["unsigned_gap"], [GAP_RANGES[size] for size in self.size]
            kept &= np.any([(gap >= low) & (gap < high) for low, high in ranges], axis=0)
        if self.verdict:
            kept &= is_in(columns["verdict"], [VERDICTS.index(name) for name in self.verdict])
        if self.min_gap is not None:
            kept &= columns["unsigned_gap"] >= self.min_gap
        return np.asarray(kept)

    def columns_read(self) -> set[str]:
        by_gap = self.size or self.min_gap is not None
        filters = {"item_id": self.item, "test": self.test, "verdict": self.verdict, "unsigned_gap": by_gap}
        return {name for name, given in filters.items() if given} | (
            {self.sort_column} if self.sort else set()
        )

    @property
    def is_flagged(self) -> bool | None:
        """Whether only flagged rows match, or only the others. A filter that cannot ask is for flags."""
        return getattr(self, "flagged", True)

    @property
    def sort_column(self) -> str:
        return (self.sort or "").lstrip("-").replace("size", "unsigned_gap")

    def members(self, analysis: StoredAnalysis) -> list[list[int]]:
        """Return a list of matching calibration ids for the group filter and for the wave filter, if given."""
        return [
            *([analysis.member_ids("group", self.group)] if self.group else []),
            *([analysis.member_ids("wave", self.wave)] if self.wave else []),
        ]

    def least_gap(self) -> float:
        return max(self.min_gap or 0.0, min((GAP_RANGES[size][0] for size in self.size), default=0.0))

    def sort_key(self, table: Table) -> list[ColumnElement[Any]]:
        """Return an expression whose ascending order is the requested order, or nothing if there is no sort."""
        if self.sort is None:
            return []
        column = table.c[self.sort_column]
        return [func.coalesce(-column if self.sort.startswith("-") else column, EMPTY_LAST)]


class ConsensusFilter(RowFilter):
    flagged: bool | None = None


class ResultFilter(ConsensusFilter):
    reference: Name | None = None
    focal: Name | None = None


class FlagFilter(RowFilter):
    survey: Names = []
    design: DesignName | None = Field(None, description="Use each survey's latest analysis of this design.")


class WholeFlagFilter(FlagFilter):
    """As on the pages, where a survey's newest analysis of all its groups and items counts before a narrower one."""


class FindingFilter(Checked):
    """A filter that is repeated keeps rows that match any of its values."""

    item: Names = []
    group: Names = []
    wave: Names = []
    verdict: Verdicts = []
    size: Sizes = []
    pattern: Annotated[list[Pattern], BeforeValidator(_split_commas), Field(max_length=10)] = []
    decision: Annotated[
        list[Literal[Choice, "open"]],
        BeforeValidator(_split_commas),
        Field(max_length=10, description="open means none yet."),
    ] = []


class SurveyFindingFilter(FindingFilter):
    verdict: Verdicts = ["differs"]
    survey: Names = []


class WhatIfQuery(Checked):
    drop: Annotated[list[str], Field(max_length=1_000, description="Leave out these items: A,B.")] = []
    free: Annotated[
        list[str], Field(max_length=1_000, description="Let a group keep its own item: GROUP:ITEM.")
    ] = []


class CutQuery(WhatIfQuery):
    cut: Annotated[
        list[int],
        BeforeValidator(lambda given: as_cuts(given) or []),
        Field(
            max_length=limits.CUTS,
            description="Give the shares at these cuts, in place of the analysis's own.",
        ),
    ] = []
