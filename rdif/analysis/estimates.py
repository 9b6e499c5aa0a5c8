"""What the tables are computed from: the linking of the groups, and the tests of their pairs."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rdif.analysis.linking import Linking, measure
from rdif.analysis.naive import Curves
from rdif.analysis.selection import Selection
from rdif.analysis.what_if import WhatIf
from rdif.consensus_scale.engine import ConsensusFit, fit_or_explain
from rdif.model.collection import labels_of
from rdif.model.exceptions import InputError
from rdif.model.notes import codes_of, is_trusted
from rdif.model.scale import Scale
from rdif.pairwise.engine import compare_pairs, loss_curves
from rdif.results.flags import pack_flags, tally
from rdif.results.rows import CellTally, Kind, LossCurve, PairOutcome, PairRow, ResultRow, Sides, Summary
from rdif.results.summary import cell_tally, summarise
from rdif.results.tests import Results, result_row


@dataclass(frozen=True)
class Estimates:
    """Each is made when it is first needed, so a table costs only what it rests on."""

    selection: Selection
    what_if: WhatIf = field(default_factory=WhatIf)

    @cached_property
    def linking(self) -> Linking:
        """Each group's latest wave against the yardstick."""
        return self._measure(WhatIf(), self.selection.scale)

    @cached_property
    def what_if_linking(self) -> Linking:
        return self._measure(self.what_if, self.selection.scale) if self.what_if else self.linking

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.linking)

    @cached_property
    def labels(self) -> dict[str, str]:
        members, scale = self.selection.members, self.selection.scale
        return labels_of([*(each.calibration for each in members), *([scale.parameters] if scale else [])])

    def consensus(self) -> ConsensusFit:
        """The consensus, even where a fixed scale is the yardstick, or the reason that there is none."""
        if self.linking.kind == "consensus":
            return self.linking.fit
        return fit_or_explain(self.selection.latest, self.selection.items, self.selection.method)

    def freeze(self) -> Scale:
        """Freeze the groups' own consensus, whatever scale they were measured against."""
        return (self._measure(self.what_if, None) if self.selection.scale else self.what_if_linking).freeze()

    def _measure(self, what_if: WhatIf, scale: Scale | None) -> Linking:
        members, items, oldest = self.selection.latest, self.selection.items, self.selection.every_wave[0]
        first_wave = None if oldest is members[0] else oldest.without(what_if.drop)
        if what_if:
            members, items = what_if.apply(members, items)
        return measure(members, items, self.selection.settings, scale, first_wave)

    @cached_property
    def _compared(self) -> tuple[list[PairOutcome], Results]:
        return compare_pairs(self.selection.sides, self.selection.items, self.selection.method)

    @cached_property
    def _names(self) -> list[Sides]:
        return [
            {
                "reference": reference.group,
                "focal": focal.group,
                "reference_wave": reference.calibration.wave,
                "focal_wave": focal.calibration.wave,
            }
            for reference, focal in self.selection.sides
        ]

    @cached_property
    def pairs(self) -> list[PairRow]:
        return [
            {**names, "trusted": not pair["reason"] and is_trusted(codes_of(pair["warnings"])), **pair}
            for names, pair in zip(self._names, self._compared[0], strict=True)
        ]

    def results(self) -> Iterator[ResultRow]:
        for pair, test in self._compared[1].rows(self.selection.items):
            yield result_row(self._names[pair], self.pairs[pair]["trusted"], test)

    @cached_property
    def tallies(self) -> list[CellTally]:
        members, items, pairs = self.selection.members, self.selection.items, self.selection.pairs
        counted = tally(pack_flags(self._compared[1], len(pairs)), np.array(pairs))
        return [cell_tally(members[at].group, items[item], counts) for at, item, *counts in counted.tolist()]

    def pair_summary(self) -> Summary:
        compared = Counter(codes_of(pair["warnings"]) for pair in self.pairs if not pair["reason"])
        return summarise(len(self.pairs), compared, self.tallies, self.selection.method.adaptive)

    def loss_curves(self, one: str, other: str) -> dict[Kind, LossCurve]:
        for reference, focal in self.selection.sides:
            if {reference.group, focal.group} == {one, other}:
                return loss_curves(reference, focal, self.selection.items, self.selection.method)
        raise InputError(f"there is no pair of {one!r} and {other!r}; see `pairs`")
