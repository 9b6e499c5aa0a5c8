"""Effect sizes: how far apart two groups' response curves lie once the groups are on one scale."""

import numpy as np

from rdif.arrays import Floats, Integers

_NODES = np.linspace(-5, 5, 41)
_DENSITY = np.exp(-(_NODES**2) / 2)
_WEIGHTS = np.tile(_DENSITY / _DENSITY.sum() / 2, 2)
_CACHE_SIZED = 40_000


def gaps(
    slopes: Floats,
    intercepts: Floats,
    owner: Integers,
    mean: Floats,
    sd: Floats,
    linear: bool = False,
) -> tuple[Floats, Floats]:
    """The mean and mean absolute gap in expected score, focal minus reference, over an equal mixture.

    `slopes` is (2, pairs, items) and `intercepts` (2, pairs, thresholds), reference first, each on its own
    group's scale; `owner` is each threshold's item, in order. The focal group is N(mean, sd²) on the
    reference's scale. Gaps are shares of the score range (the item's own units if linear), shaped
    (pairs, items), and NaN for an item with no threshold.
    """
    scored, first, counts = np.unique(owner, return_index=True, return_counts=True)
    standard = np.broadcast_to(_NODES, (len(mean), len(_NODES)))
    reference_trait = np.hstack([standard, mean[:, None] + sd[:, None] * standard])
    traits = np.stack([reference_trait, (reference_trait - mean[:, None]) / sd[:, None]])
    # The logistic function is (1 + tanh(x / 2)) / 2, which is quick and cannot overflow.
    half = 1.0 if linear else 0.5
    signed, unsigned = np.full(slopes.shape, np.nan)
    slopes, intercepts = slopes[:, :, owner] * half, intercepts * half

    step = max(1, _CACHE_SIZED // (len(owner) * len(_WEIGHTS)))
    for start in range(0, len(mean), step):
        block = slice(start, start + step)
        curves = slopes[:, block, :, None] * traits[:, block, None, :]
        curves += intercepts[:, block, :, None]
        if not linear:
            np.tanh(curves, out=curves)
        gap = curves[1] - curves[0]
        if len(scored) < len(owner):
            gap = np.add.reduceat(gap, first, axis=1)
        signed[block, scored] = (gap @ _WEIGHTS) * half / counts
        unsigned[block, scored] = (np.abs(gap) @ _WEIGHTS) * half / counts
    return signed, unsigned
