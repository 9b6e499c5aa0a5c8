"""Tukey's bisquare, as functions of x = u / k: a residual in window half-widths."""

import numpy as np

from rdif.arrays import Floats


def _inside(x: Floats) -> Floats:
    room: Floats = 1 - x * x
    return np.maximum(room, 0, out=room)


def rho(x: Floats) -> Floats:
    room = _inside(x)
    return 1 - room * room * room


def weight(x: Floats) -> Floats:
    room = _inside(x)
    room *= room
    return room


def psi(x: Floats) -> Floats:
    """The derivative of `rho`, over 6."""
    pull = weight(x)
    pull *= x
    return pull


def psi_prime(x: Floats) -> Floats:
    room = _inside(x)
    return room * (5 * room - 4)
