"""An analysis's findings, ranking and trends. The library, the command line and the service all get them here."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from rdif.analysis.findings import find
from rdif.analysis.naive import Curves
from rdif.analysis.ranking import WhatIf, describe_ranking, describe_what_if, linked_parameters, rank
from rdif.analysis.selection import Selection
from rdif.analysis.standing import Standing, in_pairs, measure
from rdif.analysis.trends import describe_trends, describe_wave_order, trends
from rdif.consensus_scale.engine import ConsensusFit, fit_or_explain
from rdif.model.collection import labels_of
from rdif.model.exceptions import list_some
from rdif.model.scale import Scale
from rdif.model.settings import Settings
from rdif.results.answers import Finding, FindingCounts, Overview, RankedGroup
from rdif.results.sentences import count_findings


class Answers:
    """Each part is computed when it is first asked for. None of them needs the results of all the pairs."""

    def __init__(self, selection: Selection, settings: Settings) -> None:
        self._selection, self._settings = selection, settings
        self._last_what_if: tuple[WhatIf, Standing] | None = None

    @cached_property
    def standing(self) -> Standing:
        """Each group's latest wave against the yardstick."""
        return self._measure(WhatIf(), self._selection.scale)

    @cached_property
    def consensus(self) -> ConsensusFit:
        """The consensus, even where a fixed scale is the yardstick, or the reason that there is none."""
        if self.standing.kind == "consensus":
            return self.standing.fit
        return fit_or_explain(self._selection.latest, self._selection.items, self._settings.resolve_method())

    @cached_property
    def findings(self) -> list[Finding]:
        """Without their counts of pairs. Under the drift design, they compare each group with its previous wave."""
        selection, standing, curves = self._selection, self.standing, self._curves
        if self._settings.design == "drift" and (len(selection.latest) > 1 or selection.scale):
            pairs = [
                (selection.members[first], selection.members[second]) for first, second in selection.pairs
            ]
            standing = in_pairs(pairs, selection.items, self._settings.resolve_method())
            curves = Curves(standing)
        return find(standing, curves, self._labels)

    @cached_property
    def counts(self) -> FindingCounts:
        counts = count_findings(self.findings, self._selection.latest, self._settings.tolerance)
        unlinked = [f"{row['group']} ({row['reason']})" for row in self.standing.groups if row["reason"]]
        counts["sentences"] += [f"Could not be linked: {list_some(unlinked, 3)}."] * bool(unlinked)
        counts["sentences"] += self._on_wave_order
        return counts

    @cached_property
    def overview(self) -> Overview:
        selection, standing = self._selection, self.standing
        ranking, notes = self.ranking(WhatIf())
        changes = trends(selection.every_wave, standing, self._settings.tolerance, selection.scale)
        return {
            "yardstick": standing.kind,
            "against": standing.yardsticks[0].name,
            "model": standing.fit.overview,
            "labels": self._labels,
            "ranking": ranking,
            "ranking_notes": notes,
            "trends": changes,
            "trend_notes": [*describe_trends(changes, standing), *self._on_wave_order],
        }

    def what_if(self, drop: Sequence[str] = (), free: Sequence[str | Sequence[str]] = ()) -> WhatIf:
        groups = [member.group for member in self._selection.latest]
        return WhatIf.parse(drop, free, groups, self._selection.items)

    def ranking(self, what_if: WhatIf) -> tuple[list[RankedGroup], list[str]]:
        """Return the rows and the notes. A what-if's notes start with what it does to the naive ranking."""
        before = self._ranking
        if not what_if:
            return before, describe_ranking(before, self.standing)
        standing = self._under(what_if)
        rows = rank(standing, Curves(standing))
        notes = describe_what_if(what_if, before, rows)
        lost = (
            self.standing.yardsticks[0].items.keys() - standing.yardsticks[0].items.keys() - set(what_if.drop)
        )
        if lost:
            notes.append(
                f"No group is now scored on {list_some(sorted(lost))}, as under three groups would share it."
            )
        return rows, [*notes, *describe_ranking(rows, standing)]

    def parameters(self, what_if: WhatIf) -> list[dict[str, Any]]:
        return linked_parameters(self._under(what_if))

    def freeze(self, what_if: WhatIf) -> Scale:
        """Freeze the groups' own consensus, whatever scale they were measured against."""
        return (self._measure(what_if, None) if self._selection.scale else self._under(what_if)).freeze()

    def _under(self, what_if: WhatIf) -> Standing:
        if not what_if:
            return self.standing
        if self._last_what_if is None or self._last_what_if[0] != what_if:
            self._last_what_if = what_if, self._measure(what_if, self._selection.scale)
        return self._last_what_if[1]

    def _measure(self, what_if: WhatIf, scale: Scale | None) -> Standing:
        selection = self._selection
        members, items = (
            what_if.apply(selection.latest, selection.items)
            if what_if
            else (selection.latest, selection.items)
        )
        oldest = selection.every_wave[0]
        first_wave = None if oldest is selection.latest[0] else oldest.without(what_if.drop)
        return measure(members, items, self._settings, scale, first_wave)

    @property
    def _on_wave_order(self) -> list[str]:
        return describe_wave_order(self._selection.every_wave)

    @cached_property
    def _ranking(self) -> list[RankedGroup]:
        return rank(self.standing, self._curves)

    @cached_property
    def _curves(self) -> Curves:
        return Curves(self.standing)

    @cached_property
    def _labels(self) -> dict[str, str]:
        selection = self._selection
        return labels_of(
            [
                *(each.calibration for each in selection.members),
                *([selection.scale.parameters] if selection.scale else []),
            ]
        )
