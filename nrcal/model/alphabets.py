"""The symbol alphabets."""

import numpy as np

from ..arrays import Array, power
from ..cache import cached

BITS = {"qpsk": 2, "16qam": 4, "64qam": 6}


def alphabet(modulation: str) -> Array:
    """The points of a square QAM of unit mean power."""
    side = 2 ** (BITS[modulation] // 2)
    axis = 2 * np.arange(side) - (side - 1)
    points = (axis[:, None] + 1j * axis).ravel()
    return points / np.sqrt(power(points).mean())


@cached
def power_variance(modulation: str) -> float:
    """The variance of |s|²."""
    return 1.0 if modulation == "gaussian" else float(power(alphabet(modulation)).var())


def symbol_error_rate(sent: Array, received: Array, modulation: str) -> float:
    """The fraction of symbols whose nearest point of the alphabet is not the one sent."""
    points = alphabet(modulation)
    meant, decided = (np.abs(symbols[:, None] - points).argmin(axis=1) for symbols in (sent, received))
    return float((meant != decided).mean())
