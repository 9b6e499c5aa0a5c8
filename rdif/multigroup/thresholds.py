"""Which thresholds of one item correspond across groups."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rdif.calibration import Item
from rdif.categories import full_scale

Coding = tuple[int, tuple[int, ...] | None]  # the number of intercepts, and the categories if known


@dataclass(frozen=True)
class Alignment:
    numbers: dict[Coding, tuple[int, ...]]  # each intercept's threshold number; codings in doubt are absent
    scores: tuple[int, ...] | None  # threshold k is the step up to scores[k]
    graded: bool


def coding_of(item: Item) -> Coding:
    return len(item.intercepts), item.categories


def align(codings: Sequence[Coding]) -> Alignment:
    """The way of lining up the groups' thresholds that takes in the most groups.

    Named categories are matched by score. Unnamed ones are matched by position, and only with as many.
    """
    tally = Counter(codings)
    graded = any(count > 1 for count, _ in tally)
    named = sorted({categories for _, categories in tally if categories})
    # Two yes/no items with other codes are not two steps of one item.
    families = [named] if graded and named else [[categories] for categories in named]
    options = [_by_score(family, graded) for family in families]
    for count in sorted({count for count, categories in tally if not categories}, reverse=True):
        options.append(Alignment({(count, None): tuple(range(1, count + 1))}, None, graded))
    return max(options, key=lambda option: sum(tally[coding] for coding in option.numbers))


def _by_score(family: Sequence[tuple[int, ...]], graded: bool) -> Alignment:
    scores = full_scale(family)
    numbers: dict[Coding, tuple[int, ...]] = {
        (len(categories) - 1, categories): tuple(map(scores.index, categories[1:])) for categories in family
    }
    count = len(scores) - 1
    if count == 1 or scores[-1] - scores[0] == count == len(set().union(*family)) - 1:
        numbers[count, None] = tuple(range(1, count + 1))
    return Alignment(numbers, scores, graded)
