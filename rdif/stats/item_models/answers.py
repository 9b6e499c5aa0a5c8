"""The chance of each answer to an item, at any level of the trait."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from rdif.stats.arrays import Floats, Integers
from rdif.stats.item_models.family import Family, Fitted
from rdif.stats.item_models.thresholds import Thresholded


class Parametrised(Thresholded, Protocol):
    @property
    def slope(self) -> float: ...
    @property
    def guessing(self) -> float | None: ...


class Chances(NamedTuple):
    """How an item's score, or a total, depends on the trait."""

    scores: Integers
    by_trait: Floats  # a row for each score, and a column for each level of the trait

    @property
    def expected(self) -> Floats:
        return self.scores @ self.by_trait


def scores_of(item: Thresholded) -> tuple[int, ...]:
    """An item whose categories are not known is taken to be scored from 0."""
    return item.categories or tuple(range(len(item.intercepts) + 1))


def chances_of(family: Family, items: Sequence[Parametrised], trait: Floats) -> list[Chances]:
    """Compute the items that have the same scores together."""
    alike, found = defaultdict(list), dict[int, Chances]()
    for position, item in enumerate(items):
        alike[scores_of(item), item.guessing or 0].append(position)
    for (scores, floor), positions in alike.items():
        parameters = np.array([(items[at].slope, *items[at].intercepts) for at in positions])
        # The thresholds of a common item are estimated one by one, so two that are close may be out of order.
        chances = np.maximum(answer_chances(family, scores, parameters, trait, floor), 0)
        chances /= chances.sum(axis=1, keepdims=True)
        found |= {at: Chances(np.array(scores), each) for at, each in zip(positions, chances, strict=True)}
    return [found[position] for position in range(len(items))]


def answer_chances(
    family: Family, categories: Sequence[int], parameters: Floats, trait: Floats, floor: float = 0.0
) -> Floats:
    """Return the chance of each of the item's `categories` (the last axis but one) at each value of the `trait`.

    The last axis of `parameters` holds the slope and then the intercepts. Its other axes stand for several items.
    """
    assert isinstance(family, Fitted)
    widths = family.widths(np.array(categories))
    slopes, intercepts = parameters[..., :1] * widths, parameters[..., 1:] * widths
    reaching = floor + (1 - floor) * family.scores(slopes, intercepts, trait, np.zeros(len(widths), int))
    chances = np.concatenate([1 - reaching[..., :1, :], reaching], axis=-2)
    chances[..., 1:-1, :] -= reaching[..., 1:, :]
    return chances
