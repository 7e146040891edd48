"""The symbol alphabets."""

import numpy as np

from ..arrays import Array, power
from ..work.cache import cached

BITS = {"qpsk": 2, "16qam": 4, "64qam": 6}
_NOISE_NODES = np.polynomial.hermite.hermgauss(24)
_NO_UNDERFLOW = 200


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


def mutual_information(modulation: str, sindr: Array) -> Array:
    """The bit/s/Hz that the alphabet carries at each SINDR, with the impairments taken as Gaussian noise.

    A square QAM is two independent rows of points, so one row is integrated, by Gauss–Hermite quadrature.
    """
    row, (noise, chances) = np.unique(alphabet(modulation).real), _NOISE_NODES
    gaps = np.sqrt(sindr)[:, None, None, None] * (row[:, None] - row)[..., None]  # (K, sent, other, 1)
    confusion = np.log2(np.exp(np.maximum(-gaps * (gaps + 2 * noise), -_NO_UNDERFLOW)).sum(axis=2))
    return 2 * (np.log2(row.size) - confusion.mean(axis=1) @ chances / np.sqrt(np.pi))


def symbol_error_rate(sent: Array, received: Array, modulation: str) -> float:
    """The fraction of symbols whose nearest point of the alphabet is not the one sent."""
    points = alphabet(modulation)
    meant, decided = (np.abs(symbols[:, None] - points).argmin(axis=1) for symbols in (sent, received))
    return float((meant != decided).mean())
