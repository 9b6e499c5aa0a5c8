"""The ranking of the groups, with and without regard to DIF, and what-ifs on it. See docs/ranking.md."""

from collections.abc import Collection, Sequence
from itertools import zip_longest
from typing import Any, Literal, NamedTuple, Self, cast

import numpy as np

from rdif.analysis.designs import require_known
from rdif.analysis.findings import judged_cells
from rdif.analysis.naive import Curves
from rdif.analysis.standing import Standing
from rdif.model.exceptions import InputError, count, list_some, shorten
from rdif.model.names import split_names
from rdif.model.screening import FEWEST_ITEMS, Screened
from rdif.model.thresholds import corresponding_thresholds
from rdif.results.answers import RANKING_COLUMNS, LinkedItem, RankedGroup
from rdif.results.items import on_common_scale
from rdif.results.rows import GroupScale
from rdif.results.tests import plain
from rdif.stats.arrays import Array, Floats, Integers

_DRAWS = 4_000


def rank(standing: Standing, curves: Curves) -> list[RankedGroup]:
    """Return the groups with the highest mean first, and those that could not be linked last."""
    groups = standing.groups
    # The order of the names settles ties, and which draws each group gets.
    linked = sorted(
        (at for at, row in enumerate(groups) if row["mean"] is not None), key=lambda at: groups[at]["group"]
    )
    mean, mean_se = (
        np.array([(groups[at]["mean"], groups[at]["mean_se"]) for at in linked], float).reshape(-1, 2).T
    )
    if standing.kind == "consensus":
        # Centring takes a share out of each mean's error, but none out of the differences between means.
        mean_se = mean_se * np.sqrt(len(mean) / (len(mean) - 1))
    naive, score = curves.naive_means()[linked], curves.average_scores()[linked]
    low, high = rank_intervals(mean, mean_se)
    arrays: dict[str, Array] = {
        "rank": _ranks(mean),
        "rank_low": low,
        "rank_high": high,
        "naive_mean": naive,
        "average_score": score,
    }
    for name, values in (("naive_rank", naive), ("score_rank", score)):
        arrays[name] = np.where(np.isnan(values), None, _ranks(values))  # type: ignore[call-overload]
    rows = [unranked(group) for group in groups]
    for at, *numbers in zip(linked, *map(plain, arrays.values()), strict=True):
        rows[at].update(cast(RankedGroup, dict(zip(arrays, numbers, strict=True))))
    return sorted(rows, key=lambda row: (row["rank"] or len(rows) + 1, row["group"]))


def unranked(group: GroupScale) -> RankedGroup:
    return cast(RankedGroup, {**dict.fromkeys(RANKING_COLUMNS), **group})


def _ranks(means: Floats) -> Integers:
    """Rank along the last axis, from 1 for the highest."""
    # Only the estimates themselves can tie. Their many draws take the quicker sort.
    order, ranks = (-means).argsort(stable=means.ndim == 1), np.empty(means.shape, dtype=np.int32)
    np.put_along_axis(ranks, order, np.arange(1, means.shape[-1] + 1), axis=-1)
    return ranks


def rank_intervals(means: Floats, standard_errors: Floats) -> Integers:
    """Return the central 95% of each group's ranks over draws of all the means. The draws are always the same."""
    noise = np.random.default_rng(0).standard_normal((_DRAWS // 2, len(means)))
    draws = np.sort(_ranks(means + standard_errors * np.vstack([noise, -noise])), axis=0)
    own, tail = _ranks(means), round(0.025 * _DRAWS)
    return np.array([np.minimum(draws[tail], own), np.maximum(draws[-1 - tail], own)])


def describe_ranking(ranking: Sequence[RankedGroup], standing: Standing) -> list[str]:
    moves = [
        (abs(row["rank"] - row["naive_rank"]), row) for row in ranking if row["rank"] and row["naive_rank"]
    ]
    if len(moves) < 2:
        return []
    moved = [row for places, row in sorted(moves, key=lambda each: -each[0]) if places]
    listed = ["{group} from rank {naive_rank} to {rank}".format(**row) for row in moved[:3]]
    notes = [
        f"Allowing for DIF moves {len(moved)} of the {len(moves)} groups, above all {list_some(listed)}."
        if moved
        else "Allowing for DIF leaves the order of the groups as it is."
    ]
    if standing.kind == "consensus":
        notes.append(
            "The average group has mean 0, so every mean moves when a group or a wave is added. "
            "A fixed scale prevents that."
        )
    elif standing.kind == "reference":
        notes.append(f"{standing.yardsticks[0].name} sets the scale, with mean 0 and standard deviation 1.")
    if separate := [member.label for member in standing.members if not _has_covariance_between_items(member)]:
        notes.append(
            f"There are no covariances between items for {list_some(separate, 4)}. So the standard errors of means and "
            "changes leave out most of the error from sampling people, and they and the ranges of ranks are too small."
        )
    return notes


def _has_covariance_between_items(member: Screened) -> bool:
    given = member.calibration
    within = sum((len(item.intercepts) + 1) ** 2 for item in given.items)
    return given.covariance.matrix is not None and bool(np.count_nonzero(given.covariance.matrix) > within)


class WhatIf(NamedTuple):
    """Items that nobody is scored on, and (group, item) cells in which a group keeps its own version of the item."""

    drop: tuple[str, ...] = ()
    free: tuple[tuple[str, str], ...] = ()

    @classmethod
    def parse(
        cls,
        drop: Sequence[str],
        free: Sequence[str | Sequence[str]],
        groups: Collection[str],
        items: Collection[str],
    ) -> Self:
        """Each entry is a name or a list with commas, and a cell is GROUP:ITEM. An exact name wins over a list."""
        drop, free = [drop] if isinstance(drop, str) else drop, [free] if isinstance(free, str) else free
        names = [name for entry in drop for name in ([entry] if entry in items else split_names(entry))]
        require_known("drop", names, items, "item")
        cells: list[tuple[str, str]] = []
        for entry in free:
            if not isinstance(entry, str):
                entry = ":".join(entry)
            cells += _readings(entry, groups, items)[:1] or [
                _cell(part, groups, items) for part in split_names(entry)
            ]
        return cls(tuple(dict.fromkeys(names)), tuple(dict.fromkeys(cells)))

    def apply(self, members: Sequence[Screened], items: Sequence[str]) -> tuple[list[Screened], list[str]]:
        """A freed item says nothing about its group's mean, so for the ranking it is left out of that group."""
        kept = [name for name in items if name not in self.drop]
        if len(kept) < FEWEST_ITEMS:
            raise InputError(
                f"drop: that leaves {count(len(kept), 'item')}, and at least {FEWEST_ITEMS} are needed; drop fewer",
                field="drop",
            )
        changed = []
        for member in members:
            freed = [item for group, item in self.free if group == member.group]
            changed.append(member.without([*self.drop, *freed]) if self.drop or freed else member)
            if len(changed[-1].items) < FEWEST_ITEMS <= len(member.items):
                field = "free" if freed else "drop"
                raise InputError(
                    f"{field}: that leaves {member.group} with {count(len(changed[-1].items), 'shared item')}, and at "
                    f"least {FEWEST_ITEMS} are needed; {field} fewer",
                    field=field,
                )
        return changed, kept

    def __bool__(self) -> bool:
        return bool(self.drop or self.free)

    def __str__(self) -> str:
        dropped = [f"without {list_some(self.drop)}"] if self.drop else []
        freed = (
            [f"with {list_some([f'{item} in {group}' for group, item in self.free])} freed"]
            if self.free
            else []
        )
        return " and ".join(dropped + freed)


def describe_what_if(
    what_if: WhatIf, before: Sequence[RankedGroup], after: Sequence[RankedGroup]
) -> list[str]:
    was = {row["group"]: row for row in before}
    notes = [f"What if: {what_if}."]
    kinds: tuple[Literal["naive_rank", "rank"], ...] = ("naive_rank", "rank")
    for kind, name in zip(kinds, ("The naive ranking", "The ranking that allows for DIF"), strict=True):
        steps = [
            (old, new, row["group"])
            for row in after
            if (old := was[row["group"]][kind]) and (new := row[kind]) and old != new
        ]
        listed = [
            f"{group} from rank {old} to {new}"
            for old, new, group in sorted(steps, key=lambda each: -abs(each[0] - each[1]))
        ]
        notes.append(f"{name} moves {list_some(listed, 4)}." if listed else f"{name} keeps its order.")
    return notes


def _readings(text: str, groups: Collection[str], items: Collection[str]) -> list[tuple[str, str]]:
    """Names may hold colons too, so try each colon as the one between the group and the item."""
    splits = ((text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == ":")
    return [(group, item) for group, item in splits if group in groups and item in items]


def _cell(text: str, groups: Collection[str], items: Collection[str]) -> tuple[str, str]:
    if readings := _readings(text, groups, items):
        return readings[0]
    group, colon, item = text.partition(":")
    if not colon:
        raise InputError(f"free: {shorten(text)} names no cell; write it as GROUP:ITEM", field="free")
    require_known("free", [group := group.strip()], groups, "group")
    require_known("free", [item := item.strip()], items, "item")
    return group, item


def linked_parameters(standing: Standing) -> list[dict[str, Any]]:
    """Return each group's items on the common scale, with the columns of `LinkedItem` and then the intercepts.

    A cell has the common parameters, unless it differs, was freed or could not be tested. Then it has its own.
    """
    tested, found = judged_cells(standing), []
    for unit, (member, yardstick, group) in enumerate(
        zip(standing.members, standing.yardsticks, standing.groups, strict=True)
    ):
        for index, name in enumerate(standing.items):
            if name in member.given and group["mean"] is not None and group["sd"] is not None:
                own, common, cell = member.given[name], yardstick.items.get(name), tested.get((unit, index))
                is_sound = yardstick.other is member or (cell is not None and cell.verdict != "differs")
                shared = (
                    common
                    if is_sound and common and corresponding_thresholds(common, own, standing.model.family)
                    else None
                )
                found.append(
                    (member, shared is not None, shared or on_common_scale(own, group["mean"], group["sd"]))
                )
    names = [f"intercept{k + 1}" for k in range(max((len(item.intercepts) for *_, item in found), default=1))]
    return [
        {
            **LinkedItem(
                group=member.group,
                wave=member.calibration.wave,
                item=item.id,
                shared=is_shared,
                slope=item.slope,
            ),
            **dict(zip_longest(names, item.intercepts)),
            "categories": item.categories and list(item.categories),
        }
        for member, is_shared, item in found
    ]
