"""What the rest of rdif needs to know about a family of response curves.

Every family gives an item one slope, and an intercept for each threshold between two neighbouring categories. It
depends on the trait only through the thresholds' logits, slope · trait + intercept. That is all that the scaling
functions and the tests rely on, so they are the same for every family.

In the arrays here, the thresholds of several items lie along one axis, and `owner` gives each one's item, in
ascending order.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from rdif.stats.arrays import Booleans, Floats, Integers

ABSENT = -1e30  # The intercept of a threshold that is to be passed over.


class Family(ABC):
    is_bounded = True  # whether scores have a range, of which gaps are a share
    intercepts_fall = False

    @abstractmethod
    def scores(self, slopes: Floats, intercepts: Floats, trait: Floats, owner: Integers) -> Floats:
        """Return each threshold's part of the expected score, which is the probability of reaching it.

        `slopes` and `intercepts` have a value for each threshold. The result has a new last axis, for the `trait`.
        """

    @abstractmethod
    def rates(self, scores: Floats, owner: Integers) -> Floats:
        """Return the derivative of an item's expected score by each of its intercepts. `scores` may be overwritten."""

    def can_compare(self, lower: int, upper: int) -> bool:
        """Whether a threshold between these two observed scores is the one that a group with all scores has."""
        return True

    def fill(
        self, intercepts: Sequence[float], categories: Sequence[int]
    ) -> tuple[Sequence[float], Sequence[int]]:
        """Return intercepts and categories that give the same curve, with only thresholds that can be compared."""
        return intercepts, categories


class Terms(ABC):
    """A family's log probabilities at one set of estimates, in the form that the calibrator needs.

    The log probability of an answer is the sum, over the item's thresholds, of

        above · (logit + log_constant) + beside · log_fail

    where `above` and `beside` come from `Fitted.indicators`. Its derivative by a logit is above − beside · passing.
    The arrays have a row for each threshold and a column for each grid point, except that `log_constant` does not
    depend on the trait.
    """

    logit: Floats
    log_fail: Floats
    passing: Floats
    log_constant: Floats
    known: Floats | None = None  # where items have floors, the chance that a right answer was not a guess

    def constant_score(self, above: Floats) -> Floats:
        """Return the gradient of above · log_constant with respect to the intercepts."""
        return np.zeros_like(above)

    @abstractmethod
    def information(self, counts: Floats, asked: Floats, powers: Floats) -> list[Floats]:
        """Return the thresholds' information matrix if the trait were known, once for each row of `powers`.

        `counts` sums `above` over the respondents, and `asked` sums `beside` at each grid point. `powers` holds
        1, the trait and its square, which give the blocks for intercepts, for both, and for slopes.
        """


class Fitted(Family):
    """A family that the calibrator can fit to responses."""

    @abstractmethod
    def indicators(self, ranks: Integers, rank_below: Integers) -> tuple[Booleans, Booleans]:
        """Return `above` and `beside`. An answer's rank is its position among its item's categories, or -1."""

    @abstractmethod
    def terms(self, logit: Floats, intercepts: Floats, owner: Integers) -> Terms: ...

    @abstractmethod
    def starting_intercepts(self, counts: Floats, slope: float) -> Floats:
        """Return intercepts that roughly give one item's counts of answers."""

    def widths(self, categories: Integers) -> Integers:
        """Return the multiple of slope · trait + intercept that is each threshold's logit."""
        return np.ones(len(categories) - 1, dtype=int)
