"""Tell whether the columns that look like items are several scales, by their names and their answers."""

import re
import shlex
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, groupby
from os.path import commonprefix

import numpy as np

from rdif.model import limits
from rdif.model.exceptions import list_some
from rdif.model.names import matches
from rdif.model.screening import FEWEST_ITEMS
from rdif.responses.doubts import Doubt
from rdif.responses.scoring.item_codes import ItemCodes, Pooled
from rdif.stats.arrays import Floats
from rdif.stats.correlations import correlations_of, pairwise_covariances

_NUMBERED = re.compile(r"(.*?)[\W_]*\d+\D{0,3}|(.+?)[\W_]+[^\W_]+")
# Two sets of items are apart if the traits behind them correlate less than this. The passages of a reading test, which
# are one scale, reach 0.7 and more.
_APART = 0.6
_FEWEST_ROWS = 100


def propose_constructs(pooled: Pooled) -> dict[str, list[str]]:
    """Return each construct's items, or nothing unless there clearly are several."""
    items = [each for each in pooled.items.values() if len(each.levels) > 1]
    stems = defaultdict(list)
    for each in items:
        found = _NUMBERED.fullmatch(each.item)
        stems[(found[1] or found[2] or "") if found else ""].append(each)
    runs = {stem: _runs(members) for stem, members in stems.items() if len(members) >= FEWEST_ITEMS}
    if (
        not 1 < sum(map(len, runs.values())) <= limits.CONSTRUCTS
        or sum(pooled.groups.values()) < _FEWEST_ROWS
    ):
        return {}
    related = _relations(items, list(pooled.groups.values()))
    column = {each: at for at, each in enumerate(items)}

    def are_apart(*two: Sequence[ItemCodes]) -> bool:
        one, other = ([column[each] for each in part] for part in two)
        blocks = related[np.ix_(one, other)], related[np.ix_(one, one)], related[np.ix_(other, other)]
        if any(np.isnan(block).all() for block in blocks):
            return False
        between, first, second = map(np.nanmean, blocks)
        return bool(between < _APART * np.sqrt(first * second))

    blocks: dict[str, list[ItemCodes]] = {}
    for stem, parts in runs.items():
        name = re.sub(r"(?<=\d)Q$|[^\w -]|^[ -]+", "", stem)[:30] or "scale"
        is_split = any(are_apart(*two) for two in combinations(parts, 2))
        for part in parts if is_split else [stems[stem]]:
            taken = name.casefold() in map(str.casefold, blocks)
            blocks[f"{name}-{len(blocks) + 1}" if is_split or taken else name] = part
    pairs = list(combinations(blocks.values(), 2))
    if not pairs or 2 * sum(are_apart(*two) for two in pairs) < len(pairs):
        return {}
    return {name: [each.item for each in block] for name, block in blocks.items()}


def _runs(items: Sequence[ItemCodes]) -> list[list[ItemCodes]]:
    """Split items where the number of answers changes, unless that leaves a few on their own."""
    runs = [list(run) for _, run in groupby(items, lambda each: len(each.levels))]
    return runs if all(len(run) >= FEWEST_ITEMS for run in runs) else [list(items)]


def _relations(items: Sequence[ItemCodes], sizes: Sequence[int]) -> Floats:
    """Return the size of each two items' correlation within the groups, or NaN where it is not known."""
    ranks = np.column_stack([each.ranks() for each in items])
    answered, centred = ranks >= 0, ranks.astype(float)
    for rows in np.split(np.arange(len(ranks)), np.cumsum(sizes)[:-1]):
        centred[rows] -= (ranks[rows] * answered[rows]).sum(axis=0) / np.maximum(
            answered[rows].sum(axis=0), 1
        )
    related = np.abs(correlations_of(pairwise_covariances(centred, answered, np.ones(len(ranks)))))
    np.fill_diagonal(related, np.nan)
    return related


def several_scales(pooled: Pooled) -> list[Doubt]:
    if not (constructs := propose_constructs(pooled)):
        return []
    flags = []
    for name, items in constructs.items():
        pattern = commonprefix(items) + "*"  # noqa: RUF071
        is_exact = [item for item in pooled.items if matches(pattern, item)] == items
        flags.append("--construct " + shlex.quote(f"{name}={pattern if is_exact else ','.join(items)}"))
    message = (
        f"the columns seem to be {len(constructs)} scales ({list_some(list(constructs), 12)}), and not one"
    )
    cure = f"to analyse each on its own, add {' '.join(flags)}"
    return [Doubt("constructs", [], message, cure, "note", on_form="check each item's construct below")]
