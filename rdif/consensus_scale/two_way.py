"""The robust fit of value = row effect + column effect to a table with known variances and missing cells.

It uses the bisquare of Equation 17 in Halpin (2022), but the fit is rdif's own; see docs/consensus.md.
"""

from dataclasses import dataclass

import numpy as np

from rdif.consensus_scale.additive import least_squares
from rdif.consensus_scale.anchors import other_anchors, weighted_medians
from rdif.consensus_scale.mixture import fit_mixture
from rdif.model.scale import Spread
from rdif.stats import bisquare
from rdif.stats.arrays import Floats

K = 3.5
# Cells outside the window keep a tiny, bounded influence, so that every row and column stays determined.
_FLOOR = 1e-4
_TOLERANCE = 1e-5
_ROW_TOLERANCE = 1e-11
_MOST_ITERATIONS = 1_000
_MOST_ANCHORINGS = 3
_MOST_INFLATION = 4.0


@dataclass(frozen=True)
class TwoWayFit:
    """The row effects, which average zero, and the column effects. Least squares with `weights` gives them exactly."""

    rows: Floats
    columns: Floats
    weights: Floats
    variances: Floats  # s²
    spread: float  # τ²
    linking_variance: float  # λ, the linking error that each cell adds to its sampling variance
    converged: bool
    rivals: Floats  # the distance from each row effect to another that fits about as well, or 0


def fit_two_way(values: Floats, variances: Floats, priors: Floats) -> TwoWayFit:
    """Fit by iteratively reweighted least squares, taking the start and τ² from the mixture model.

    `priors` are the cells' prior weights, which are 0 for a missing cell.
    """
    mixture, present = fit_mixture(values, variances, priors), priors > 0
    widths = K * np.sqrt(variances + mixture.spread)
    x, full_weights = present * mixture.residuals / widths, priors / widths**2
    for _ in range(_MOST_ANCHORINGS):
        for _ in range(_MOST_ITERATIONS):
            weights = full_weights * _robustness(x)
            rows, columns = least_squares(values, weights)
            previous, x = x, present * (values - rows[:, None] - columns) / widths
            if converged := bool(np.abs(x - previous).max() < _TOLERANCE):
                break
        inflation = _inflation(x[present], sum(values.shape) - 1)
        better, rivals = other_anchors(x * widths, widths, priors, alone=False)
        if not better.any():
            break
        x -= present * better[:, None] / widths
    typical = float(np.median(variances[present]))
    linking_variance = inflation * (typical + mixture.spread) - typical
    return TwoWayFit(rows, columns, weights, variances, mixture.spread, linking_variance, converged, rivals)


def fit_rows(values: Floats, variances: Floats, priors: Floats, columns: Floats, spread: Spread) -> TwoWayFit:
    """Fit the row effects alone, to columns that are fixed. No row has any effect on another."""
    widths, offsets = K * np.sqrt(variances + spread.tau**2), np.where(priors > 0, values - columns, 0)
    start = weighted_medians(offsets, priors)
    for _ in range(_MOST_ANCHORINGS):
        rows, moving = start, np.ones(len(start), dtype=bool)
        for _ in range(_MOST_ITERATIONS):
            weights = priors / widths**2 * _robustness((offsets - rows[:, None]) / widths)
            step = np.where(moving, (weights * offsets).sum(axis=1) / weights.sum(axis=1) - rows, 0)
            rows, moving = rows + step, np.abs(step) > _ROW_TOLERANCE
            if not moving.any():
                break
        better, rivals = other_anchors(offsets - rows[:, None], widths, priors, alone=True)
        if not better.any():
            break
        start = np.where(better, rows + better, start)
    return TwoWayFit(
        rows, columns, weights, variances, spread.tau**2, spread.linking_sd**2, not moving.any(), rivals
    )


def _robustness(x: Floats) -> Floats:
    return np.maximum(bisquare.weight(x), _FLOOR / np.maximum(np.abs(x), 1))


def _inflation(x: Floats, parameters: int) -> float:
    """Return the ratio of Huber's sandwich variance to the variance that takes the weights as fixed.

    The ratio is pooled over the table. It is κ under "Error propagation" in docs/consensus.md.
    """
    weights = bisquare.weight(x)
    freedom = 1 - parameters / max(int((weights > 0).sum()), parameters + 1)
    sandwich = np.square(K * bisquare.psi(x)).sum() / freedom / bisquare.psi_prime(x).sum() ** 2
    fixed = np.square(weights).sum() / weights.sum() ** 2
    return float(np.fmin(np.maximum(sandwich / fixed, 1), _MOST_INFLATION))
