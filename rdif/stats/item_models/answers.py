"""The chance of each answer to an item, at any level of the trait."""

from collections.abc import Sequence

import numpy as np

from rdif.stats.arrays import Floats
from rdif.stats.item_models.family import Family, Fitted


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
