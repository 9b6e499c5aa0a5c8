"""Putting all groups on one scale, by fitting log a = log σ + log α and then d / α = μ + δ.

Here a and d are a group's own slopes and intercepts, and μ and σ are its mean and SD. An item has the
consensus slope α and intercepts α · δ. See "Model" and "Estimator" in docs/consensus.md.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rdif.consensus_scale.table import ParameterTable
from rdif.consensus_scale.two_way import TwoWayFit, fit_rows, fit_two_way
from rdif.model.scale import Scale, Spread
from rdif.model.screening import Screened
from rdif.stats.arrays import Floats, Integers

# In the fit, no cell counts as more than this many times as precise as its column's median.
_MOST_PRECISION = 4.0


@dataclass(frozen=True)
class TableLink:
    """The fits of the slopes and the intercepts. Arrays have the table's shape, and missing cells have weight 0."""

    table: ParameterTable
    slopes: TwoWayFit
    intercepts: TwoWayFit
    gradients: Floats  # the derivative of each cell's value with respect to its own parameter
    residuals: Floats

    @property
    def weights(self) -> Floats:
        return np.hstack([self.slopes.weights, self.intercepts.weights])

    def sampling_covariance(self, group: int) -> Floats:
        """Return the delta-method covariance matrix of one group's values, with α held fixed."""
        covariance = self.table.covariance(group)
        covariance *= np.outer(self.gradients[group], self.gradients[group])
        return covariance

    def linking_covariance(self, group: int) -> Floats:
        """Return the covariance matrix of one group's departures from the consensus.

        It is the same for every group. An item's thresholds are taken to depart together.
        """
        return self._departures

    def omitted_covariance(self, group: int) -> Floats:
        """Return the covariance that one group's calibration leaves out. It moves all values of a kind together."""
        of_mean, of_log_sd = self.table.members[group].omitted_variances
        is_threshold = self.table.numbers > 0
        variances = np.where(is_threshold, of_mean * np.exp(2 * self.slopes.rows[group]), of_log_sd)
        covariance: Floats = (is_threshold[:, None] == is_threshold) * variances
        return covariance

    @cached_property
    def _departures(self) -> Floats:
        item, is_threshold = self.table.item_of, self.table.numbers > 0
        together = (item[:, None] == item) & (is_threshold[:, None] == is_threshold)
        departures: Floats = together * np.where(
            is_threshold, self.intercepts.linking_variance, self.slopes.linking_variance
        )
        return departures


def link(table: ParameterTable, scale: Scale | None = None) -> TableLink:
    """Fit the slopes, and then the intercepts divided by the common slopes. A `scale` fixes the items' side."""
    estimates, owner = table.estimates(), table.item_of[table.thresholds]
    a, d = estimates[:, table.slopes], estimates[:, table.thresholds]
    fixed = [scale.screened.items[name] for name in table.items] if scale else []
    log_slopes = np.log([item.slope for item in fixed])
    slopes = _fit(table, table.slopes, np.log(a), 1 / a, (log_slopes, scale.slopes) if scale else None)
    alpha = np.broadcast_to(np.exp(slopes.columns[owner]), d.shape)
    locations = np.array([value / item.slope for item in fixed for value in item.intercepts])
    intercepts = _fit(
        table, table.thresholds, d / alpha, 1 / alpha, (locations, scale.intercepts) if scale else None
    )
    fitted = np.hstack([fit.rows[:, None] + fit.columns for fit in (slopes, intercepts)])
    return TableLink(
        table,
        slopes,
        intercepts,
        gradients=np.where(table.present, np.hstack([1 / a, 1 / alpha]), 0),
        residuals=np.where(table.present, np.hstack([np.log(a), d / alpha]) - fitted, 0),
    )


def _fit(
    table: ParameterTable, part: slice, values: Floats, gradients: Floats, fixed: tuple[Floats, Spread] | None
) -> TwoWayFit:
    present, items = table.present[:, part], table.item_of[part]
    variances = _own_variances(table.members, table.positions[:, part], gradients)
    # An item's thresholds tend to shift together, so their prior weights sum to one.
    priors = present / np.maximum(present @ (items[:, None] == items).astype(float), 1)
    if fixed:
        return fit_rows(values, np.where(present, variances, 1), priors, *fixed)
    median = np.sort(variances, axis=0)[present.sum(axis=0) // 2, np.arange(len(items))]
    variances = np.where(present, np.maximum(variances, median / _MOST_PRECISION), 1)
    return fit_two_way(np.where(present, values, 0), variances, priors)


def _own_variances(members: list[Screened], positions: Integers, gradients: Floats) -> Floats:
    """Return s²: each value's variance without the part that its whole row shares, which the row effect absorbs."""
    present = positions >= 0
    matrices = [member.covariance for member in members]
    raw = gradients**2 * [matrix.diagonal()[row] for matrix, row in zip(matrices, positions, strict=True)]
    shares = np.where(present, 1 / raw, 0)
    shares /= shares.sum(axis=1, keepdims=True)
    of_mean = np.where(present, shares * gradients, 0)
    with_mean = gradients * [
        (matrix @ np.bincount(np.maximum(row, 0), weights, len(matrix)))[row]
        for matrix, row, weights in zip(matrices, positions, of_mean, strict=True)
    ]
    centred = raw - 2 * with_mean + np.nansum(shares * with_mean, axis=1, keepdims=True)
    centred = np.where(present, np.maximum(centred, 1e-3 * raw), np.inf)
    # Centring also removed the mean of the values' independent errors, so its variance is added back.
    own: Floats = centred + 1 / (1 / centred).sum(axis=1, keepdims=True)
    return own
