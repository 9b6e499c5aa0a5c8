"""The robust estimate of the number that a scaling function's values share."""

from dataclasses import dataclass

import numpy as np

from rdif import bisquare
from rdif.arrays import Booleans, Floats, Integers
from rdif.pairwise.minima import TIE, Minima, find_minima, loss, lowest
from rdif.pairwise.scaling import Scaling, variances
from rdif.settings import Method

_TOLERANCE = 1e-10
_MOST_ITERATIONS = 2_000
_LONGEST_GRID = 2_000
_CACHE_SIZED = 40_000


@dataclass(frozen=True)
class Fit:
    estimate: Floats  # (pairs,)
    widths: Floats  # k · s at the estimate, (pairs, values)
    converged: Booleans
    minima: Minima  # of the loss with those widths


class _Objective:
    """The loss and the reweighting step of one preset. `pairs` picks the pair for each t."""

    def __init__(self, scaling: Scaling, method: Method) -> None:
        self.values = scaling.values
        self._k, self._scale = method.k, method.scale
        self._terms = scaling.variance_terms
        if method.scale == "centred":
            self._terms = np.zeros_like(self._terms)
            self._terms[0] = scaling.centred_variances(np.median(self.values, axis=1, keepdims=True))

    def widths_and_q(self, pairs: Integers, t: Floats) -> tuple[Floats, Floats]:
        q = variances(self._terms[:, pairs], t[..., None])
        squared = q - 1 / (1 / q).sum(axis=-1, keepdims=True) if self._scale == "independent" else q
        return self._k * np.sqrt(squared), q

    def loss(self, points: Floats) -> Floats:
        """R at several points for each pair."""
        step = max(1, _CACHE_SIZED // (points.shape[1] * self.values.shape[1]))
        blocks = np.split(np.arange(len(points)), range(step, len(points), step))
        return np.vstack([self.loss_of(block, points[block]) for block in blocks])

    def loss_of(self, pairs: Integers, points: Floats) -> Floats:
        return loss(self.values[pairs, None], self.widths_and_q(pairs[:, None], points)[0], points)

    def has_support(self, points: Floats) -> Booleans:
        """Whether any value lies inside the window around each point."""
        return np.less(self.loss(points), self.values.shape[1])

    def descend(self, starts: Floats) -> tuple[Floats, Booleans]:
        """Reweight from several starts for each pair. A start of NaN stays NaN."""
        t = starts.flatten()
        converged = np.zeros(len(t), dtype=bool)
        moving = np.flatnonzero(~np.isnan(t))
        for _ in range(_MOST_ITERATIONS):
            if not len(moving):
                break
            pairs = moving // starts.shape[1]
            widths, q = self.widths_and_q(pairs, t[moving])
            residuals = self.values[pairs] - t[moving, None]
            weights = bisquare.weight(residuals / widths) / q
            total = weights.sum(axis=1)
            step = (weights * residuals).sum(axis=1) / np.where(total > 0, total, np.inf)
            t[moving] += step
            converged[moving] = (total > 0) & (np.abs(step) < _TOLERANCE)
            moving = moving[np.abs(step) >= _TOLERANCE]
        return t.reshape(starts.shape), converged.reshape(starts.shape)


def fit(scaling: Scaling, method: Method, start: float | None) -> Fit:
    objective = _Objective(scaling, method)
    values, pairs = scaling.values, np.arange(len(scaling.values))
    if method.search == "global" and start is None:
        widths, _ = objective.widths_and_q(pairs, np.zeros(len(pairs)))
        minima = find_minima(values, widths)
        return Fit(lowest(minima, values), widths, np.ones(len(pairs), dtype=bool), minima)

    ends, converged = objective.descend(_starts(objective, method, start))
    losses = np.nan_to_num(objective.loss(ends), nan=np.inf)
    best = (losses <= losses.min(axis=1, keepdims=True) + TIE).argmax(axis=1)
    widths, _ = objective.widths_and_q(pairs, ends[pairs, best])
    return Fit(ends[pairs, best], widths, converged[pairs, best], find_minima(values, widths))


def _starts(objective: _Objective, method: Method, start: float | None) -> Floats:
    """Starts with no value inside their window become NaN; if none is left, the best value stands in."""
    values = objective.values
    if start is not None:
        starts = np.full((len(values), 1), start)
    else:
        starts = np.column_stack(
            [
                np.median(values, axis=1),
                _least_trimmed_squares(values),
                _grid_minimum(objective, method.grid_step),
            ]
        )
        if method.search == "median_start":
            usable = objective.has_support(starts)
            usable |= ~usable.any(axis=1, keepdims=True)
            starts = np.nanmedian(np.where(usable, np.nan_to_num(starts), np.nan), axis=1, keepdims=True)
    starts[~objective.has_support(starts)] = np.nan
    stranded = np.flatnonzero(np.isnan(starts).all(axis=1))
    for pair in stranded:
        candidates = np.sort(values[pair])
        starts[pair, 0] = candidates[objective.loss_of(np.array([pair]), candidates[None]).argmin()]
    return starts


def _least_trimmed_squares(values: Floats) -> Floats:
    """The mean of the tightest run of half the sorted values."""
    runs = np.lib.stride_tricks.sliding_window_view(np.sort(values, axis=1), values.shape[1] // 2, axis=1)
    tightest: Floats = runs[np.arange(len(values)), runs.var(axis=2).argmin(axis=1)].mean(axis=1)
    return tightest


def _grid_minimum(objective: _Objective, step: float) -> Floats:
    low, high = objective.values.min(axis=1), objective.values.max(axis=1)
    steps = np.maximum(step, (high - low) / _LONGEST_GRID)
    lengths = np.nan_to_num((high - low) / steps + 1e-10).astype(int) + 1
    best = np.empty(len(low))
    # Pairs with grids of about one length go together, so that little is spent on padding.
    size = max(1, _CACHE_SIZED // (int(lengths.mean()) * objective.values.shape[1]))
    for pairs in np.split(lengths.argsort(), range(size, len(low), size)):
        index = np.minimum(np.arange(lengths[pairs].max()), lengths[pairs, None] - 1)
        grid = low[pairs, None] + steps[pairs, None] * index
        best[pairs] = grid[np.arange(len(pairs)), objective.loss_of(pairs, grid).argmin(axis=1)]
    return best
