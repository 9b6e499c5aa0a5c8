"""Items that spoil a fit. Each function returns the position of one to leave out and the reason, or None."""

import numpy as np

from rdif.calibrator.likelihood import Likelihood
from rdif.calibrator.maximum import RUNAWAY_SLOPE, Maximum
from rdif.calibrator.patterns import Patterns
from rdif.model.notes import STARTS

# A combination of parameters is undetermined if less than this share of its complete-data information
# is observed.
_SINGULAR = 1e-6
RUNAWAY = (
    f"its slope ran past {RUNAWAY_SLOPE:g}; it may repeat or depend on another item, or have too few answers"
)
_CLEARLY = 3.0  # standard errors


def find_opposed(patterns: Patterns) -> tuple[int, str] | None:
    """Find the item that falls most clearly as the others rise. One slope for all items would hide that."""
    answered, weights = patterns.ranks >= 0, patterns.weights
    means = weights @ (patterns.ranks * answered) / (weights @ answered)
    own = (patterns.ranks - means) * answered
    products = own * (own.sum(axis=1, keepdims=True) - own)
    z = weights @ products / np.sqrt(weights @ products**2 + 1e-12)
    if z.min() > -_CLEARLY:
        return None
    return int(z.argmin()), STARTS["opposed"]


def find_fault(likelihood: Likelihood, maximum: Maximum) -> tuple[int, str] | None:
    slopes = np.abs(maximum.estimates[likelihood.slopes])
    if slopes.max() > RUNAWAY_SLOPE:
        return int(slopes.argmax()), RUNAWAY
    scale = np.sqrt(np.diag(maximum.complete) + 1e-3)
    shares = maximum.information / np.outer(scale, scale)
    try:
        np.linalg.cholesky(shares - _SINGULAR * np.eye(len(scale)))
    except np.linalg.LinAlgError:
        flattest = np.linalg.eigh(shares).eigenvectors[:, 0] ** 2
        return int(np.argmax([flattest[positions].sum() for positions in likelihood.by_item()])), (
            "the answers do not determine its parameters; too few people answered it along with other items"
        )
    return None
