"""What the scores that groups were seen to use say about their thresholds."""

import math
from collections import Counter
from collections.abc import Iterable

Categories = tuple[int, ...]
RECODE = "so the thresholds do not correspond; score every group alike and refit"


def full_scale(observed: Iterable[Categories]) -> Categories:
    """Threshold k is the step up to the score at position k. A score that every group skipped still counts."""
    scores = sorted({score for categories in observed for score in categories})
    scale = range(scores[0], scores[-1] + 1, math.gcd(*(score - scores[0] for score in scores)))
    return tuple(scale if len(scale) <= 2 * len(scores) else scores)


def describe_offset(items: Iterable[tuple[Categories | None, Categories | None]]) -> str | None:
    """Such as "1 lower", if on most graded items the second scores are the first moved by one amount.

    On one item alone, each group may simply have left an end of the scale unused.
    """
    offsets = Counter(
        second[0] - first[0] if second[0] - first[0] == second[-1] - first[-1] else 0
        for first, second in items
        if first and second and len(first) > 2
    )
    for offset, count in offsets.items():
        if offset and count > 1 and 2 * count > offsets.total():
            return f"{abs(offset)} {'higher' if offset > 0 else 'lower'}"
    return None
