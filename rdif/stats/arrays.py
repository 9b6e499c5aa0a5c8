"""Short names for NumPy's array types, and the weights of a normal trait."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]
Array = NDArray[Any]


def normal_weights(nodes: Floats) -> Floats:
    """Return the shares of a standard normal distribution at evenly spaced nodes."""
    density: Floats = np.exp(-(nodes**2) / 2)
    density /= density.sum()
    return density
