"""How those who gave each answer to an item score on the other items.

Everything here works on `ranks`: respondents by items, each answer's position among the item's scores, or -1.
The rows of a group stand together, and `sizes` counts them. Groups differ in level, so all is centred within them.
"""

from dataclasses import dataclass

import numpy as np

from rdif.stats.arrays import Floats, Integers


@dataclass(frozen=True)
class Profile:
    """The mean rest score of those who gave each answer, in standard deviations, with its covariance."""

    means: Floats
    covariance: Floats
    counts: Integers

    @classmethod
    def of(cls, ranks: Integers, rest: Floats, size: int) -> "Profile":
        """Pool some items that have `size` answers each. The covariance allows for people who answer several."""
        # A cell with no answer or no rest score goes into an extra last bin.
        given = np.where((ranks < 0) | np.isnan(rest), size, ranks)
        counts = np.bincount(given.ravel(), minlength=size + 1)[:size]
        shares = 1 / np.maximum(counts, 1)
        means = np.bincount(given.ravel(), rest.ravel(), size + 1)[:size] * shares
        residuals = np.where(given < size, rest - np.append(means, 0)[given], 0).ravel()
        squares = np.bincount(given.ravel(), residuals**2, size + 1)[:size]
        covariance = np.diag(squares * shares**2)
        if ranks.shape[1] > 1:
            bins = (given + (size + 1) * np.arange(len(ranks))[:, None]).ravel()
            influence = (
                np.bincount(bins, residuals, len(ranks) * (size + 1)).reshape(-1, size + 1)[:, :size] * shares
            )
            covariance = influence.T @ influence
        # A few answers can look alike by chance, so their variance is at least that of all the residuals.
        floor = np.where(counts < 5, 1e6, squares.sum() / max(counts.sum(), 1) * shares)
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), floor))
        return cls(means, covariance, counts)

    @property
    def gaps(self) -> Floats:
        """At [a, b], how far answer b's mean lies above answer a's."""
        return self.means[None, :] - self.means[:, None]

    @property
    def explained(self) -> float:
        """The share of the rest score's variance that the answer explains."""
        return float(self.counts @ self.means**2 / max(self.counts.sum(), 1))

    @property
    def z(self) -> Floats:
        variances = self.covariance.diagonal()
        errors = np.sqrt(np.maximum(variances[None, :] + variances[:, None] - 2 * self.covariance, 1e-12))
        return np.asarray(self.gaps / errors)


def _by_group(values: Floats, sizes: Integers) -> Floats:
    """Replace each value by the sum of its column over its group."""
    return np.repeat(np.add.reduceat(values, sizes.cumsum() - sizes, axis=0, dtype=float), sizes, axis=0)


def _standardise(values: Floats, known: Floats, sizes: Integers) -> Floats:
    centred = (values - _by_group(values * known, sizes) / np.maximum(_by_group(known, sizes), 1)) * known
    spread = np.sqrt((centred**2).sum(axis=0) / np.maximum(known.sum(axis=0), 1))
    return np.asarray(centred / np.maximum(spread, 1e-9))


def _rest(parts: Floats, weights: Floats, sizes: Integers) -> Floats:
    """For each cell, the standardised mean of the row's other `parts`. It is NaN where there are none."""
    others = weights.sum(axis=1, keepdims=True) - weights
    known = others > 0.02 * others.max(initial=0)
    rest = (parts.sum(axis=1, keepdims=True) - parts) / np.where(known, others, 1)
    return np.where(known, _standardise(rest, known.astype(float), sizes), np.nan)


def _first_factor(scores: Floats) -> Floats:
    related = scores.T @ scores
    np.fill_diagonal(related, 0)
    return np.linalg.eigh(related).eigenvectors[:, -1]


def loadings(ranks: Integers, sizes: Integers) -> Floats:
    """Return how each item goes with what the items have in common, up to a factor of either sign."""
    return _first_factor(_standardise(ranks.astype(float), (ranks >= 0).astype(float), sizes))


def rest_scores(ranks: Integers, sizes: Integers) -> Floats:
    """Return each cell's score on the other items. Each item's rises with it, however it is keyed."""
    answered = (ranks >= 0).astype(float)
    scores = _standardise(ranks.astype(float), answered, sizes)
    weights = _first_factor(scores)
    rest = _rest(scores * weights, answered * weights**2, sizes) * np.where(weights < 0, -1, 1)
    # An item that is reversed in one group is a finding, and no fault of the scoring.
    products = np.nan_to_num(scores * rest)
    return np.where(_by_group(products, sizes) < -3 * np.sqrt(_by_group(products**2, sizes)), -rest, rest)
