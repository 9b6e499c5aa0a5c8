"""Respondents' total scores, and the shares who reach each. See docs/publishing.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rdif.calibrator.group import MISSING
from rdif.calibrator.patterns import label_rows
from rdif.calibrator.sandwich import Sampling
from rdif.calibrator.summary.shares import shares_at_least
from rdif.model import limits
from rdif.model.calibration import Calibration
from rdif.model.calibration.summary import FEWEST_PEOPLE, Counting, Totals
from rdif.model.exceptions import list_some
from rdif.model.names import expand
from rdif.model.notes import STARTS
from rdif.responses.choosing.choices import Choices
from rdif.responses.codes.codebook import Cut
from rdif.responses.fitting.direction import running_against
from rdif.responses.reading.columns import fold
from rdif.responses.scoring.item_codes import ItemCodes
from rdif.responses.scoring.scored import ScoredResponses
from rdif.stats.arrays import Booleans, Floats, Integers
from rdif.stats.item_models import MODELS
from rdif.stats.item_models.answers import chances_of
from rdif.stats.scoring import GRID, posteriors

_DIGITS = 13  # Shares are published, and so are kept in full, short of what differs between processors.


@dataclass(frozen=True)
class TotalRule:
    """How totals are counted in all groups, and the codebook's cuts that hold for them."""

    counting: Counting
    cuts: Sequence[Cut]
    notes: Sequence[str]

    @classmethod
    def of(cls, pooled: Mapping[str, ItemCodes], choices: Choices, fitted: Sequence[Calibration]) -> Self:
        items = {fold(name): name for name, each in pooled.items() if each.given}
        cuts, notes = [], []
        for cut in choices.cuts:
            needed = {fold(name): name for name in expand(cut.items, list(items.values()))} or items
            if needed.keys() == items.keys():
                cuts.append(cut)
            elif needed.keys() & items.keys():
                odd = [(items | needed)[key] for key in sorted(needed.keys() ^ items.keys())]
                notes.append(
                    f"{STARTS['as_read']}there is no share who are {cut.name}, since that cut is for a total of "
                    f"{len(needed)} items, and these differ from them in {list_some(odd)}."
                )
        turned = running_against(fitted)
        plain = {
            key: name for key, name in items.items() if not (name in turned or pooled[name].scorer.reverse)
        }
        counting = Counting(
            ends={name: pooled[name].ends for name in items.values()},
            turned=tuple(sorted(turned)),
            asked_after={
                plain[key]: plain[fold(earlier)]
                for key, earlier in choices.finder.asked_after.items()
                if {key, fold(earlier)} <= plain.keys()
            },
            unanswered_count=any(cut.unanswered_count for cut in cuts),
        )
        return cls(counting, cuts, notes)

    def for_group(self, scored: ScoredResponses) -> Counting | None:
        """A group's total covers the items that it was asked."""
        answered = (scored.scores != MISSING).any(axis=0)
        ends = {
            name: self.counting.ends[name] for name, any_ in zip(scored.labels, answered, strict=True) if any_
        }
        counting = self.counting.model_copy(update={"ends": ends})
        return counting if len(counting.totals) <= limits.TOTALS else None


def totals_of(scored: ScoredResponses, counting: Counting) -> tuple[Integers, Booleans]:
    """Return each respondent's total, and whether they have one."""
    columns = {
        name: each for name, each in zip(scored.labels, scored.scores.T, strict=True) if name in counting.ends
    }
    totals, has_total = np.zeros(len(scored.scores), int), scored.took_part.copy()

    def fails(name: str) -> Booleans:
        failed: Booleans = columns[name] == counting.ends[name][0]
        return failed

    for name, scores in columns.items():
        (low, high), is_missing = counting.ends[name], scores == MISSING
        totals += np.where(is_missing, low, low + high - scores if name in counting.turned else scores)
        earlier, seen = name, {name}
        while (earlier := counting.asked_after.get(earlier, "")) in columns.keys() - seen:
            is_missing &= ~fails(earlier)
            seen.add(earlier)
        has_total &= counting.unanswered_count | ~is_missing
    return totals, has_total


class Tabulator:
    """Counts the shares of one group, and of any subgroup of it."""

    def __init__(self, scored: ScoredResponses, calibration: Calibration, counting: Counting) -> None:
        self._scored, self._counting = scored, counting
        self._totals, self._has_total = totals_of(scored, counting)
        self._weights = np.ones(len(self._totals)) if scored.weights is None else scored.weights
        has_replicates = scored.replicates and calibration.errors == "design"
        self._design = (has_replicates and scored.replicates) or Sampling(
            len(self._totals), scored.clusters, scored.strata
        )
        answers = scored.scores[:, [list(scored.labels).index(item.id) for item in calibration.items]]
        _, first, self._pattern = np.unique(label_rows(answers), return_index=True, return_inverse=True)
        chances = chances_of(MODELS[calibration.model].family, calibration.items, GRID)
        self._posteriors = np.vstack(
            [block.astype(np.float32) for _, block in posteriors(chances, answers[first])]
        )

    def totals(self, cuts: Sequence[Cut], among: Booleans | bool = True) -> Totals | None:
        people = self._scored.took_part & (self._weights > 0) & among
        if (counted := people & self._has_total).sum() < FEWEST_PEOPLE:
            return None
        levels = self._totals - self._counting.totals.start
        shares, errors = self._shares(levels, counted, range(len(self._counting.totals)))
        return Totals.from_dict(
            {
                "n": int(counted.sum()),
                "left_out": int((people & ~counted).sum()),
                "trait": self._trait(counted),
            }
            | {"at_least": shares, "errors": errors}
            | {"cuts": list(filter(None, (self._named(cut, people, counted) for cut in cuts)))}
        )

    def _named(self, cut: Cut, people: Booleans, counted: Booleans) -> dict[str, Any] | None:
        if cut.at_least is not None:
            bands = [(cut.at_least, counted)]
        elif (values := self._scored.banded_by.get(cut.name)) is not None:
            bands = [
                (each.at_least, counted & (values >= each.lowest) & (values < each.below))
                for each in cut.bands
            ]
        else:
            return None
        if (inside := np.logical_or.reduce([rows for _, rows in bands])).sum() < FEWEST_PEOPLE:
            return None
        reaches = np.logical_or.reduce([rows & (self._totals >= at_least) for at_least, rows in bands])
        [share], [error] = self._shares(reaches.astype(int), inside, [1])
        described = [
            {
                "at_least": at_least,
                "share_of_people": round(self._weights[rows].sum() / self._weights[inside].sum(), 6),
                "trait": self._trait(rows if rows.sum() >= FEWEST_PEOPLE else inside),
            }
            for at_least, rows in bands
            if rows.any()
        ]
        counts = {"n": int(inside.sum()), "left_out": int((people & ~inside).sum())}
        return {"name": cut.name, **counts, "share": share, "error": error, "bands": described}

    def _shares(self, levels: Integers, counted: Booleans, cuts: Sequence[int]) -> list[list[float]]:
        found = shares_at_least(levels, self._weights * counted, cuts, self._design)
        return [each.clip(0, 1).round(_DIGITS).tolist() for each in found]

    def _trait(self, counted: Booleans) -> list[float]:
        weights = np.bincount(self._pattern, self._weights * counted)
        mean: Floats = (weights / weights.sum()).astype(np.float32) @ self._posteriors
        return list(mean.astype(float).clip(0, 1).round(5).tolist())
