"""What the tables are computed from: the linking of the groups, and the tests of their pairs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from rdif.analysis.estimates.categories import Cell
from rdif.analysis.estimates.cautions import find_cautions
from rdif.analysis.estimates.cells import Judged, with_categories
from rdif.analysis.estimates.decided import Decided
from rdif.analysis.estimates.evidence import PairEvidence, Watch
from rdif.analysis.estimates.linked import LinkedGroup, average_items, link_groups
from rdif.analysis.estimates.subgroups import SubgroupGap, compare_subgroups
from rdif.analysis.estimates.totals import TotalRules
from rdif.analysis.linking import Linking, in_pairs, measure, on_scale
from rdif.analysis.naive import Curves
from rdif.analysis.selection import Selection
from rdif.analysis.what_if import WhatIf
from rdif.consensus_scale.engine import ConsensusFit, fit_or_explain
from rdif.model.calibration import Item
from rdif.model.collection import labels_of
from rdif.model.exceptions import InputError
from rdif.model.notes import Note
from rdif.model.scale import Scale
from rdif.model.screening import Screened


@dataclass(frozen=True)
class Estimates:
    """Each is made when it is first needed, so a table costs only what it rests on."""

    selection: Selection
    what_if: WhatIf = field(default_factory=WhatIf)
    watch: Watch | None = None

    @cached_property
    def decided(self) -> Decided:
        return Decided(self.selection)

    @cached_property
    def linking(self) -> Linking:
        """Each group's latest wave against the yardstick. No decision or what-if changes it."""
        return self._measure(self.selection.scale, adjust=False)

    @property
    def is_adjusted(self) -> bool:
        """Whether a decision or a what-if takes any item out of the link."""
        return bool(self.what_if) or any(map(self.decided.out_of_link, self.selection.every_wave))

    @cached_property
    def adjusted(self) -> Linking:
        """The same under the decisions and the what-if. The ranking, and all that is published, rest on it."""
        return self._measure(self.selection.scale, adjust=True) if self.is_adjusted else self.linking

    @cached_property
    def without_what_if(self) -> "Estimates":
        plain = Estimates(self.selection, watch=self.watch) if self.what_if else self
        plain.__dict__["linking"] = self.linking  # which is the same, and slow to fit
        return plain

    @cached_property
    def linked(self) -> dict[tuple[str, str | None], LinkedGroup]:
        """The latest waves, by group and wave. A what-if judges the cells again, and decisions go by the findings."""
        judging = self.adjusted if self.what_if else self.linking
        cells = (
            self.cells
            if judging is self.judging
            else with_categories(judging, self.selection.settings.tolerance)
        )
        return self._link_groups(self.adjusted, judging, cells)

    @cached_property
    def linked_waves(self) -> dict[tuple[str, str | None], LinkedGroup]:
        """Those and the earlier waves, which are placed on the fixed scale, or else on that of the latest."""
        selection, latest = self.selection, set(self.selection.latest)
        if older := [member for member in selection.every_wave if member not in latest]:
            with suppress(InputError):  # There may be no scale to place them on.
                members, items = self._adjust(
                    older, list(dict.fromkeys(name for each in older for name in each.given))
                )
                placed = on_scale(members, items, selection.method, selection.scale or self.adjusted.freeze())
                cells = with_categories(placed, selection.settings.tolerance)
                return self._link_groups(placed, placed, cells) | self.linked
        return self.linked

    def _link_groups(
        self, linking: Linking, judging: Linking, cells: Mapping[Cell, Judged]
    ) -> dict[tuple[str, str | None], LinkedGroup]:
        named = {
            (judging.members[unit].group, judging.members[unit].calibration.wave, judging.items[index]): cell
            for (unit, index), cell in cells.items()
        }
        chosen, unused = self.selection.settings.items, {*self.dropped}
        unused |= {name for name in linking.yardsticks[0].items if chosen and name not in chosen}
        groups = link_groups(linking, named, self.decided, unused, self._stand_ins)
        return {(each.member.group, each.member.calibration.wave): each for each in groups}

    @cached_property
    def dropped(self) -> list[str]:
        """By a decision, by the what-if, or when the fixed scale was frozen."""
        frozen = self.selection.scale.dropped if self.selection.scale else ()
        return list(dict.fromkeys([*self.decided.dropped, *self.what_if.drop, *frozen]))

    @cached_property
    def _stand_ins(self) -> dict[str, Item]:
        """Common versions of the items that too few groups share for a consensus, or that the reference has freed."""
        was, now = self.linking.yardsticks[0], self.adjusted.yardsticks[0]
        if self.selection.scale or not self.is_adjusted:
            return {}
        freed = self.decided.out_of_link(was.other) if was.other else []
        return average_items(
            self.adjusted, [name for name in was.items if name not in now.items or name in freed]
        )

    @cached_property
    def total_rules(self) -> TotalRules:
        return TotalRules.of(self.selection.every_wave, self.linked.values(), self.selection.settings.items)

    @cached_property
    def has_totals(self) -> bool:
        return (
            not any(each.model.is_linear for each in self.selection.every_wave)
            and self.total_rules.is_countable
        )

    @cached_property
    def subgroups(self) -> list[SubgroupGap]:
        return compare_subgroups(self.selection)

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
        linking = self._measure(None, adjust=True) if self.selection.scale else self.adjusted
        return linking.freeze().with_dropped([*self.decided.dropped, *self.what_if.drop])

    def _adjust(self, members: Sequence[Screened], items: Sequence[str]) -> tuple[list[Screened], list[str]]:
        chosen = self.selection.settings.items
        kept = [name for name in items if name not in self.decided.dropped and (not chosen or name in chosen)]
        members = self.decided.apply(members)
        return self.what_if.apply(members, kept) if self.what_if else (members, kept)

    def _measure(self, scale: Scale | None, *, adjust: bool) -> Linking:
        members, items, oldest = self.selection.latest, self.selection.items, self.selection.every_wave[0]
        dropped = [*self.decided.dropped, *self.what_if.drop] if adjust else []
        first_wave = None if oldest is members[0] else oldest.without(dropped)
        if adjust:
            members, items = self._adjust(members, items)
        return measure(members, items, self.selection.settings, scale, first_wave)

    @cached_property
    def evidence(self) -> PairEvidence:
        return PairEvidence(self.selection, self.watch)
