"""`consensus` and its result."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rdif.calibration import Calibration
from rdif.comparison import Comparison
from rdif.errors import Refusal
from rdif.frames import to_frame
from rdif.multigroup.engine import fit_consensus
from rdif.results import TEST_COLUMNS, Row, is_material
from rdif.selection import Selection, Source, select
from rdif.settings import Adjustment, Settings

CONSENSUS_COLUMNS = ("group", *TEST_COLUMNS, "wave")


class Consensus:
    """Each group's tests against the consensus, and its mean and SD. Iterating gives the result rows."""

    def __init__(self, selection: Selection, settings: Settings) -> None:
        self._selection, self._settings = selection, settings.explicit()
        # In the drift design a group is there twice, and its later wave comes last.
        self._members = list({member.calibration.group: member for member in selection.members}.values())
        self._fit = fit_consensus(self._members, selection.items, settings.resolve_method())

    @property
    def settings(self) -> Row:
        """The settings that apply to a consensus, with every default filled in."""
        return self._settings.model_dump(mode="json", include={"alpha", "adjust", "wave", "groups", "items"})

    @property
    def calibrations(self) -> list[Calibration]:
        """Those that the settings chose."""
        return [member.calibration for member in self._members]

    @property
    def refused(self) -> tuple[Refusal, ...]:
        """The groups or files that could not be read or calibrated."""
        return self._selection.refused

    @property
    def groups(self) -> list[Row]:
        """Each group's mean and SD on the common scale, or the reason that it could not be linked."""
        return self._fit.groups

    @property
    def items(self) -> list[Row]:
        """Each item's consensus slope and intercepts on the common scale."""
        return self._fit.items

    @property
    def excluded(self) -> list[Row]:
        """The items of each linked group that were not tested in full, and why."""
        return self._fit.excluded

    @property
    def notes(self) -> list[str]:
        """Sentences on how far to trust the result."""
        return self._fit.notes

    def __iter__(self) -> Iterator[Row]:
        names = [{"group": row["group"], "wave": row["wave"]} for row in self.groups]
        return self._fit.results.rows(names, self._selection.items, CONSENSUS_COLUMNS)

    def rows(self) -> list[Row]:
        """One row for each group, item and test."""
        return list(self)

    def to_frame(self) -> Any:
        """`rows` as a pandas data frame."""
        return to_frame(self.rows(), CONSENSUS_COLUMNS)

    def __repr__(self) -> str:
        linked = sum(row["reason"] is None for row in self.groups)
        lines = [*self._findings(), *self.notes, *(f"Refused {refusal}" for refusal in self.refused)]
        heading = f"Consensus of {linked} groups on {len(self.items)} items"
        return "\n".join([heading, *(textwrap.fill(line, 100) for line in lines)])

    def _findings(self) -> list[str]:
        results, items = self._fit.results, self._selection.items
        cells = results.unit.astype(np.int64) * len(items) + results.item
        material = is_material(results.flagged, results.unsigned_gap)
        gaps = Counter(
            {
                f"{items[item]} in {self.groups[group]['group']}": gap
                for group, item, gap in zip(
                    results.unit[material],
                    results.item[material],
                    results.unsigned_gap[material],
                    strict=True,
                )
                if not np.isnan(gap)
            }
        )
        tested, flagged, notable = (
            len(np.unique(cells[which])) for which in (..., results.flagged, material)
        )
        sentences = [
            f"{flagged:,} of the {tested:,} combinations of group and item are flagged; "
            f"in {notable:,} of those the gap is not negligible."
        ]
        if largest := [f"{name} ({gap:.2f})" for name, gap in gaps.most_common(3)]:
            sentences.append(f"The largest gaps: {', '.join(largest)}.")
        return sentences


def consensus(
    calibrations: Source,
    *,
    alpha: float = 0.05,
    adjust: Adjustment | None = None,
    wave: str | None = None,
    groups: Sequence[str] | None = None,
    items: Sequence[str] | None = None,
) -> Consensus:
    """Put three or more groups on one scale, and test each group's items against the consensus of them all.

    `calibrations` is what `read` or `calibrate` returns, or a path to read. Each group's latest wave is used
    unless `wave` names one. `adjust` works within one group and one test, and is "bh" by default.
    """
    options = {name: value for name, value in locals().items() if name != "calibrations"}
    settings = Settings.from_dict(options)
    return Consensus(select(calibrations, settings), settings)


def consensus_of(comparison: Comparison) -> Consensus:
    """Of its calibrations, with those of its settings that apply."""
    return consensus(
        comparison.calibrations, **{name: comparison.settings[name] for name in ("alpha", "adjust", "items")}
    )
