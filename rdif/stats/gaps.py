"""Effect sizes: how far apart two groups' response curves lie once the groups are on one scale.

They are not in Halpin (2022). See "Effect sizes" in docs/method.md.
"""

from typing import Literal, NamedTuple

import numpy as np

from rdif.stats.arrays import Booleans, Floats, Integers, normal_weights
from rdif.stats.item_models.family import Family

Size = Literal["negligible", "moderate", "large"]
# Dorans's cut-offs for the standardised probability difference.
MODERATE_GAP, LARGE_GAP = 0.05, 0.10

_NODES = np.linspace(-5, 5, 41)
_WEIGHTS = np.tile(normal_weights(_NODES) / 2, 2)
_HALVES = np.repeat(np.eye(2), len(_NODES), axis=0) * _WEIGHTS[:, None]  # the nodes of each group
_CACHE_SIZED = 20_000
_ROUNDING = 1e-12  # Curves that coincide count as lying on one side, and not on whichever rounding picks.


def size_of(unsigned_gap: float | None) -> Size | None:
    if unsigned_gap is None:
        return None
    return (
        "negligible" if unsigned_gap < MODERATE_GAP else "moderate" if unsigned_gap < LARGE_GAP else "large"
    )


def is_material(flagged: Booleans | bool, unsigned_gap: Floats | float | None) -> Booleans:
    """Say whether a result is flagged and its gap is not negligible. A flagged gap of unknown size is material."""
    return np.logical_and(flagged, unsigned_gap is None or ~np.less(unsigned_gap, MODERATE_GAP))


class Gaps(NamedTuple):
    """Each item's gaps, and the derivatives that their standard errors need. The first axis of two is the group."""

    signed: Floats  # (pairs, items)
    unsigned: Floats
    by_slope: Floats  # the derivative of `unsigned` with respect to a group's own slope, (2, pairs, items)
    by_intercept: Floats  # and with respect to each of its intercepts, (2, pairs, thresholds)
    by_link: Floats  # and with respect to the focal group's mean and the log of its SD, (2, pairs, items)
    steepness: Floats  # the mean rise of the two curves, each over one SD of its own group, (pairs, items)


def gaps(
    slopes: Floats,
    intercepts: Floats,
    owner: Integers,
    mean: Floats,
    sd: Floats,
    family: Family,
    *,
    of_signed: bool = False,
) -> Gaps:
    """Return the mean and the mean absolute gap in expected score, focal minus reference.

    The means are taken over an equal mixture of the two groups. The focal group is N(mean, sd²) on the
    reference group's scale.

    `slopes` has the shape (2, pairs, items) and `intercepts` (2, pairs, thresholds). The reference group
    comes first, and each group's parameters are on its own scale. `owner` gives the item of each threshold,
    in ascending order.

    A gap is a share of the score range, or is in the item's own units if the item is linear. It is NaN for an item
    with no threshold. With `of_signed`, the derivatives are those of the signed gap.
    """
    scored, first, counts = np.unique(owner, return_index=True, return_counts=True)
    standard = np.broadcast_to(_NODES, (len(mean), len(_NODES)))
    reference_trait = np.hstack([standard, mean[:, None] + sd[:, None] * standard])
    traits = np.stack([reference_trait, (reference_trait - mean[:, None]) / sd[:, None]])
    weights = np.concatenate(np.broadcast_arrays(_HALVES, _HALVES * traits[..., None]), axis=-1)
    signed, unsigned, steepness = np.full((3, *slopes.shape[1:]), np.nan)
    moments, mean_rates = np.empty((*intercepts.shape, 4)), np.empty(intercepts.shape)
    is_graded, slopes = len(scored) < len(owner), slopes[:, :, owner]

    step = max(1, _CACHE_SIZED // (len(owner) * len(_WEIGHTS)))
    for start in range(0, len(mean), step):
        block = slice(start, start + step)
        curves = family.scores(slopes[:, block], intercepts[:, block], traits[:, block, None], owner)
        gap = curves[1] - curves[0]
        if is_graded:
            gap = np.add.reduceat(gap, first, axis=1)
        signed[block, scored] = gap @ _WEIGHTS / counts
        unsigned[block, scored] = np.abs(gap) @ _WEIGHTS / counts
        rates = family.rates(curves, owner)
        mean_rates[:, block] = rates @ _WEIGHTS
        if not of_signed:
            signs = np.copysign(1.0, gap + _ROUNDING)
            rates *= np.repeat(signs, counts, axis=1) if is_graded else signs
        moments[:, block] = rates @ weights[:, block]
    moments *= (np.array([[-1.0], [1.0]]) / np.repeat(counts, counts))[:, None, :, None]
    # Each of these is indexed by the group whose nodes are summed over, and then by the group whose curve it is.
    plain, times_trait = np.moveaxis(moments, -1, 0).reshape(2, 2, *intercepts.shape)
    # A change of the link moves each group's people along the other group's curve.
    by_mean = slopes[0] * plain[1, 0] - slopes[1] * plain[0, 1] / sd[:, None]
    by_log_sd = slopes[0] * (times_trait[1, 0] - mean[:, None] * plain[1, 0]) - slopes[1] * times_trait[0, 1]
    by_item = np.zeros((4, *signed.shape))
    by_item[..., scored] = np.add.reduceat([*times_trait.sum(axis=0), by_mean, by_log_sd], first, axis=-1)
    steepness[:, scored] = np.add.reduceat((mean_rates * slopes).mean(axis=0), first, axis=-1) / counts
    return Gaps(signed, unsigned, by_item[:2], plain.sum(axis=0), by_item[2:], steepness)
