"""Symbol errors, and how the array's total power swings with the symbols."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.special import roots_laguerre

from ..arrays import Array, power
from ..cache import cached
from ..model.alphabets import alphabet

_NODES = 14
_TAIL = 1e-7


def symbol_error_rate(sent: Array, received: Array, modulation: str) -> float:
    """The fraction of symbols whose nearest point of the alphabet is not the one sent."""
    points = alphabet(modulation)
    meant, decided = (np.abs(symbols[:, None] - points).argmin(axis=1) for symbols in (sent, received))
    return float((meant != decided).mean())


@cached
def _symbol_powers(modulation: str) -> tuple[Array, Array]:
    """The values of |s|² and their probabilities. For Gaussian symbols, a quadrature of the exponential law."""
    if modulation == "gaussian":
        values, chances = roots_laguerre(24)
        return values[chances > 1e-10], chances[chances > 1e-10]
    values, counts = np.unique(power(alphabet(modulation)).round(12), return_counts=True)
    return values, counts / counts.sum()


class Swing(NamedTuple):
    """A quadrature over P = Σ q_k·|s_k|²: E[|s_k|²·f(P)] ≈ weights[k] @ f(totals), for any smooth f."""

    totals: Array  # (I,)
    weights: Array  # (K, I)


def swing_of(shares: Array, modulation: str) -> Swing:
    """`shares` are the q_k, (K,)."""
    return _swing(shares.tobytes(), modulation)


@cached
def _swing(packed_shares: bytes, modulation: str) -> Swing:
    shares, (values, chances) = np.frombuffer(packed_shares), _symbol_powers(modulation)
    if values.size == 1:
        return Swing(np.ones(1), np.ones((shares.size, 1)))
    grid, masses = _laws(shares, values, chances)
    below = (shares @ masses).cumsum()
    low, high = np.sqrt(grid[np.searchsorted(below, [_TAIL, 1 - _TAIL])].clip(grid[1]))
    count = _NODES if high > 4 * low else _NODES // 2 + 1
    nodes = low + (high - low) * np.linspace(0, 1, count) ** 1.5  # closer where a hot amplifier bends most
    weights = masses @ CubicSpline(nodes, np.eye(count))(np.sqrt(grid).clip(low, high))
    return Swing(nodes**2, weights / weights.sum(axis=1, keepdims=True))


def _laws(shares: Array, values: Array, chances: Array) -> tuple[Array, Array]:
    """The law of P on a grid, weighted by each user's own |s_k|², (K, grid): a convolution over the users."""
    size = fft.next_fast_len(max(1024, 8 * shares.size), real=True)
    reach = min(values[-1], 1 + 8 * np.linalg.norm(shares) + shares.max() * values[-1])
    step = reach / (size - shares.size - 1)
    cell, beyond = np.divmod(shares[:, None] * values / step, 1)
    where = np.arange(shares.size)[:, None] * size + cell.astype(int)

    def spectra(masses: Array) -> Array:
        """Each mass is shared by its two nearest cells, which keeps the mean."""
        parts = (
            np.bincount((where + n).ravel(), (masses * part).ravel(), shares.size * size)
            for n, part in enumerate((1 - beyond, beyond))
        )
        return fft.rfft(np.add(*parts).reshape(-1, size))

    plain, own = spectra(chances), spectra(chances * values)
    with np.errstate(under="ignore"):
        own[1:] *= plain[:-1].cumprod(axis=0)
        own[:-1] *= plain[:0:-1].cumprod(axis=0)[::-1]
    return step * np.arange(size), fft.irfft(own, size).clip(0)
