"""Every local minimum of the loss R(t) = Σ ρ((Y − t) / width), with the widths held fixed."""

from dataclasses import dataclass

import numpy as np

from rdif import bisquare
from rdif.arrays import Floats, Integers

# ρ curves upward only this close to its centre, so every minimum lies this close to some value.
_CONVEX = 1 / np.sqrt(5)
_CACHE_SIZED = 40_000
_MOST_STEPS = 80
TIE = 1e-9


@dataclass(frozen=True)
class Minima:
    """Flat lists, in order of pair and then location."""

    pair: Integers
    location: Floats
    loss: Floats


def loss(values: Floats, widths: Floats, t: Floats) -> Floats:
    total: Floats = bisquare.rho((values - t[..., None]) / widths).sum(axis=-1)
    return total


def find_minima(values: Floats, widths: Floats) -> Minima:
    """Bracket each sign change of R′ between landmarks, then close in on all the brackets at once."""
    landmarks = np.sort(np.hstack([values - _CONVEX * widths, values, values + _CONVEX * widths]), axis=1)
    inverse = 1 / widths
    pull = np.empty_like(landmarks)
    step = max(1, _CACHE_SIZED // (landmarks.shape[1] * values.shape[1]))
    for start in range(0, len(values), step):
        block = slice(start, start + step)
        x = values[block, :, None] - landmarks[block, None, :]
        x *= inverse[block, :, None]
        pull[block] = (inverse[block, None, :] @ bisquare.psi(x))[:, 0]
    pair, left = np.nonzero((pull[:, :-1] > 0) & (pull[:, 1:] <= 0))
    low, high = landmarks[pair, left], landmarks[pair, left + 1]
    secant = low + (high - low) * pull[pair, left] / (pull[pair, left] - pull[pair, left + 1])
    location = _close_in(values[pair], inverse[pair], low, high, secant)
    return Minima(pair, location, loss(values[pair], widths[pair], location))


def _close_in(values: Floats, inverse: Floats, low: Floats, high: Floats, t: Floats) -> Floats:
    """Newton's method, bisecting whenever a step would leave the bracket."""
    found = t.copy()
    open_ = np.arange(len(t))
    for _ in range(_MOST_STEPS):
        x = (values - t[:, None]) * inverse
        pull = np.einsum("ij,ij->i", bisquare.psi(x), inverse)
        curvature = np.einsum("ij,ij,ij->i", bisquare.psi_prime(x), inverse, inverse)
        low, high = np.where(pull > 0, t, low), np.where(pull > 0, high, t)
        newton = t + pull / np.where(curvature > 0, curvature, np.nan)
        following = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        found[open_] = following
        moving = np.abs(following - t) > 1e-10
        if not moving.any():
            break
        open_, values, inverse = open_[moving], values[moving], inverse[moving]
        low, high, t = low[moving], high[moving], following[moving]
    return found


def lowest(minima: Minima, values: Floats) -> Floats:
    """Each pair's global minimum, or NaN if it has none.

    A tie goes to the one nearest the median, then to the one nearest zero: rules that survive swapping the groups.
    """
    pair, location = minima.pair, minima.location
    best = np.ones(len(pair), dtype=bool)
    for cost in (minima.loss, np.abs(location - np.median(values, axis=1)[pair]), np.abs(location)):
        least = np.full(len(values), np.inf)
        np.minimum.at(least, pair[best], cost[best])
        best &= cost <= least[pair] + TIE
    estimate = np.full(len(values), np.nan)
    estimate[pair[best]] = location[best]
    return estimate
