"""`compare` and its result."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rdif.calibration import Calibration
from rdif.errors import InputError, Refusal
from rdif.frames import to_frame
from rdif.pairwise.engine import compare_pairs, loss_curves
from rdif.results import RESULT_COLUMNS, Row
from rdif.selection import Selection, Source, select
from rdif.settings import Adjustment, DesignName, InterceptScaling, MethodName, Settings, SlopeScaling
from rdif.summary import rank, summarise
from rdif.verdicts import TALLY_COLUMNS, tally, verdicts
from rdif.warning import is_trusted


class Comparison:
    """Every pair's tests, effect sizes and warnings. Iterating gives the result rows one at a time."""

    def __init__(self, selection: Selection, settings: Settings) -> None:
        self._selection, self._settings = selection, settings.explicit()
        self._sides = [
            (selection.members[reference], selection.members[focal]) for reference, focal in selection.pairs
        ]
        self._pairs, self._results = compare_pairs(self._sides, selection.items, settings.resolve_method())

    @property
    def settings(self) -> Row:
        """The method and design, with every default filled in."""
        return self._settings.model_dump(mode="json")

    @property
    def calibrations(self) -> list[Calibration]:
        """Those that the design chose."""
        return [member.calibration for member in self._selection.members]

    @property
    def refused(self) -> tuple[Refusal, ...]:
        """The groups or files that could not be read or calibrated."""
        return self._selection.refused

    def __iter__(self) -> Iterator[Row]:
        return self._results.rows(self._names, self._selection.items, RESULT_COLUMNS)

    def rows(self) -> list[Row]:
        """One row for each pair, item and test."""
        return list(self)

    def to_frame(self) -> Any:
        """`rows` as a pandas data frame."""
        return to_frame(self.rows(), RESULT_COLUMNS)

    @cached_property
    def pairs(self) -> list[Row]:
        """Each pair's scaling, impact test, warnings and items left out."""
        return [names | pair.as_row() for names, pair in zip(self._names, self._pairs, strict=True)]

    @cached_property
    def items(self) -> list[Row]:
        """Each item's tally of flags, those with most that are not negligible first."""
        return rank(self._tallies, "item")

    @cached_property
    def groups(self) -> list[Row]:
        """Each group's tally of flags, ranked like `items`."""
        return rank(self._tallies, "group")

    @cached_property
    def summary(self) -> Row:
        """Counts, and `sentences` on what was found and how far to trust it."""
        compared = Counter(
            tuple(each.code for each in pair.warnings) for pair in self._pairs if not pair.reason
        )
        return summarise(len(self._pairs), compared, self.items, self.groups)

    def loss_curves(self, reference: str, focal: str) -> dict[str, Row]:
        """The loss R(t) and its minima for one pair's `intercept` and `slope` scalings, oriented as in `pairs`."""
        for first, second in self._sides:
            if {first.calibration.group, second.calibration.group} == {reference, focal}:
                return loss_curves(first, second, self._selection.items, self._settings.resolve_method())
        raise InputError(f"there is no pair of {reference!r} and {focal!r}; see `pairs`")

    def __repr__(self) -> str:
        heading = f"R-DIF comparison of {len(self._selection.members)} calibrations ({self._settings.method})"
        lines = [*self.summary["sentences"], *(f"Refused {refusal}" for refusal in self.refused)]
        return "\n".join([heading, *(textwrap.fill(line, 100) for line in lines)])

    @cached_property
    def _names(self) -> list[Row]:
        return [
            {
                "reference": reference.calibration.group,
                "focal": focal.calibration.group,
                "reference_wave": reference.calibration.wave,
                "focal_wave": focal.calibration.wave,
                "trusted": not pair.reason and is_trusted(each.code for each in pair.warnings),
            }
            for (reference, focal), pair in zip(self._sides, self._pairs, strict=True)
        ]

    @cached_property
    def _tallies(self) -> list[Row]:
        members, items = self.calibrations, self._selection.items
        return [
            {
                "group": members[member].group,
                "item": items[item],
                **dict(zip(TALLY_COLUMNS, counts, strict=True)),
            }
            for member, item, *counts in tally(
                verdicts(self._results, len(self._pairs)), np.array(self._selection.pairs)
            ).tolist()
        ]


def compare(
    calibrations: Source,
    *,
    method: MethodName = "symmetric",
    alpha: float = 0.05,
    adjust: Adjustment | None = None,
    reference: str | None = None,
    design: DesignName | None = None,
    wave: str | None = None,
    groups: Sequence[str] | None = None,
    items: Sequence[str] | None = None,
    intercept_scaling: InterceptScaling | None = None,
    slope_scaling: SlopeScaling | None = None,
    tuning_alpha: float | None = None,
    intercept_start: float | None = None,
    slope_start: float | None = None,
) -> Comparison:
    """Test every item in every pair of groups for DIF, by robust scaling (Halpin 2022, arXiv:2207.04598).

    `calibrations` is what `read` or `calibrate` returns, or a path to read. Each group's latest wave is used
    unless `wave` names one; `reference` compares all groups with that one only; `design="drift"` compares each
    group with its own previous wave. Options left as None come from the method's preset.
    """
    options = {name: value for name, value in locals().items() if name != "calibrations"}
    settings = Settings.from_dict(options)
    return Comparison(select(calibrations, settings), settings)
