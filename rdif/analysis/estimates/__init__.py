"""What the tables are computed from: the linking of the groups, and the tests of their pairs."""

from dataclasses import dataclass, field
from functools import cached_property

from rdif.analysis.estimates.categories import Cell
from rdif.analysis.estimates.cautions import find_cautions
from rdif.analysis.estimates.cells import Judged, with_categories
from rdif.analysis.estimates.evidence import PairEvidence, Watch
from rdif.analysis.linking import Linking, in_pairs, measure
from rdif.analysis.naive import Curves
from rdif.analysis.selection import Selection
from rdif.analysis.what_if import WhatIf
from rdif.consensus_scale.engine import ConsensusFit, fit_or_explain
from rdif.model.collection import labels_of
from rdif.model.notes import Note
from rdif.model.scale import Scale


@dataclass(frozen=True)
class Estimates:
    """Each is made when it is first needed, so a table costs only what it rests on."""

    selection: Selection
    what_if: WhatIf = field(default_factory=WhatIf)
    watch: Watch | None = None

    @cached_property
    def linking(self) -> Linking:
        """Each group's latest wave against the yardstick."""
        return self._measure(WhatIf(), self.selection.scale)

    @cached_property
    def what_if_linking(self) -> Linking:
        return self._measure(self.what_if, self.selection.scale) if self.what_if else self.linking

    @cached_property
    def judging(self) -> Linking:
        """What the findings are judged by. In the drift design, that is each group's own previous wave."""
        selection = self.selection
        if selection.settings.design == "drift" and (len(selection.latest) > 1 or selection.scale):
            steps = list(zip(selection.members[::2], selection.members[1::2], strict=True))
            return in_pairs(steps, selection.items, selection.method)
        return self.linking

    @cached_property
    def cells(self) -> dict[Cell, Judged]:
        return with_categories(self.judging, self.selection.settings.tolerance)

    @cached_property
    def cautions(self) -> list[Note]:
        return find_cautions(self.selection.latest, self.selection.items, self.selection.settings.tolerance)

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
    def evidence(self) -> PairEvidence:
        return PairEvidence(self.selection, self.watch)
