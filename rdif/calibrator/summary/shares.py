"""Weighted shares with their design-based errors, as R's survey package gives them for a subpopulation."""

from collections.abc import Iterable

import numpy as np

from rdif.calibrator.replicates import Replicates
from rdif.calibrator.sandwich import Sampling
from rdif.stats.arrays import Floats, Integers


def shares_at_least(
    levels: Integers, weights: Floats, cuts: Iterable[int], design: Sampling | Replicates
) -> tuple[Floats, Floats]:
    """Return the share whose level is at least each cut, and its error. Rows that are not counted have weight 0."""
    counted, cuts = weights > 0, list(cuts)
    levels = np.where(counted, levels, 0)

    def shares(by_row: Floats) -> Floats:
        above = np.bincount(levels[counted], by_row[counted], max(cuts) + 1)[::-1].cumsum()[::-1]
        return np.asarray(above[cuts] / above[0])

    found = shares(weights)
    if isinstance(design, Replicates):
        # A replicate that leaves out the whole of a small subgroup says nothing about it.
        others = [shares(each) - found for each in design.weights.T if each[counted].any()]
        return found, np.sqrt(design.factor * sum(map(np.square, others), 0 * found))
    scaled = weights / weights.sum()
    variances = [
        design.variance_of(scaled * ((levels >= cut) - share)) for cut, share in zip(cuts, found, strict=True)
    ]
    return found, np.sqrt(np.maximum(variances, 0))
