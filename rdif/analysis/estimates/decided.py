"""Which decision holds for each cell of an analysis. See docs/publishing.md."""

from collections.abc import Sequence

from rdif.analysis.selection import Selection, by_group
from rdif.model.decisions import Choice, RecordedDecision, deciding, in_force, pair_of
from rdif.model.screening import Screened


class Decided:
    def __init__(self, selection: Selection) -> None:
        self.in_force = in_force(selection.decisions)
        waves = by_group(selection.every_wave).values()
        self._orders = [*([each.calibration.wave for each in own] for own in waves), selection.wave_order]
        self._pair = pair_of(selection.groups, selection.settings.design, has_scale=bool(selection.scale))
        self._items = list(dict.fromkeys(item for _, item in self.in_force))
        self.dropped = [each.item for each in self.in_force.values() if each.decision == "drop"]

    def __bool__(self) -> bool:
        return bool(self.in_force)

    def last(self, group: str, item: str) -> RecordedDecision | None:
        """Return the decision that was made, though it may be a revision whose wave has passed."""
        return deciding(self.in_force, group, item, self._pair)

    def on(self, member: Screened, item: str) -> Choice | None:
        last = self.last(member.group, item)
        return last.holding_in(member.calibration.wave, self._orders) if last else None

    def out_of_link(self, member: Screened) -> list[str]:
        """In a pair, an item that one group has freed stays the other's."""
        own = (each for item in self._items if (each := deciding(self.in_force, member.group, item)))
        return [
            each.item
            for each in own
            if each.holding_in(member.calibration.wave, self._orders) not in {None, "keep"}
        ]

    def apply(self, members: Sequence[Screened]) -> list[Screened]:
        """A group that is left with too few items is not refused. It cannot be linked, and its row says so."""
        return [
            member.without(names) if (names := self.out_of_link(member)) else member for member in members
        ]
