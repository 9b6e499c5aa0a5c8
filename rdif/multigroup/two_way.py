"""The robust fit of value = row + column to a table with known variances and missing cells."""

from dataclasses import dataclass

import numpy as np

from rdif import bisquare
from rdif.arrays import Floats

K = 3.5
# Cells outside the window keep this much weight, so that every row and column stays determined.
_LEAST_WEIGHT = 1e-4
_TOLERANCE = 1e-5
_MOST_ITERATIONS = 500


@dataclass(frozen=True)
class TwoWayFit:
    """The rows average zero, and the fit is exactly least squares with these weights."""

    rows: Floats
    columns: Floats
    weights: Floats
    spread: float  # τ²
    converged: bool


def least_squares(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    shares = weights / weights.sum(axis=1, keepdims=True)
    row_means, totals = (shares * values).sum(axis=1), weights.sum(axis=0)
    normal = np.diag(totals) - weights.T @ shares + np.outer(totals, totals / totals.sum())
    columns = np.linalg.solve(normal, (weights * values).sum(axis=0) - row_means @ weights)
    rows = row_means - shares @ columns
    return rows - rows.mean(), columns + rows.mean()


def fit_two_way(values: Floats, variances: Floats, votes: Floats) -> TwoWayFit:
    """`votes` is each cell's share of its item, and 0 where it is missing."""
    rows, columns = least_squares(values, votes)
    gappy = np.where(votes > 0, values, np.nan)
    for _ in range(4):
        rows = np.nanmedian(gappy - columns, axis=1)
        columns = np.nanmedian(gappy - rows[:, None], axis=0)
    residuals = values - rows[:, None] - columns
    spread = max(0.0, float(np.median(residuals[votes > 0] ** 2) / 0.455 - np.median(variances[votes > 0])))
    widths = K * np.sqrt(variances + spread)
    for _ in range(_MOST_ITERATIONS):
        weights = votes * np.maximum(bisquare.weight(residuals / widths), _LEAST_WEIGHT) / widths**2
        rows, columns = least_squares(values, weights)
        previous, residuals = residuals, values - rows[:, None] - columns
        if converged := bool((np.abs(residuals - previous) / widths)[votes > 0].max() < _TOLERANCE):
            break
    return TwoWayFit(rows, columns, weights, spread, converged)
