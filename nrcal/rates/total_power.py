"""The law of P = Σ q_k·|s_k|²: how the array's total power swings with the symbols."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, power
from ..model.alphabets import alphabet
from ..numerics import piecewise, spline_pieces
from ..work.cache import cached

_NODES = 14  # values of P; half as many serve where it swings little
_TAIL = 1e-7  # the probability that is left outside them, on each side
_GAUSSIAN_POWERS, _NEGLIGIBLE = 24, 1e-10  # nodes for an exponential |s|², and the least probability worth keeping
_FEWEST_CELLS, _CELLS_PER_USER = 1024, 8  # of the grid on which the users' laws are convolved
_DEVIATIONS = 8  # how far above its mean that grid follows P


@cached
def _symbol_powers(modulation: str) -> tuple[Array, Array]:
    """The values of |s|² and their probabilities. For Gaussian symbols, a quadrature of the exponential law."""
    if modulation == "gaussian":
        values, chances = np.polynomial.laguerre.laggauss(_GAUSSIAN_POWERS)
        return values[chances > _NEGLIGIBLE], chances[chances > _NEGLIGIBLE]
    values, counts = np.unique(power(alphabet(modulation)).round(12), return_counts=True)
    return values, counts / counts.sum()


class TotalPowerLaw(NamedTuple):
    """A quadrature over P = Σ q_k·|s_k|²: E[|s_k|²·f(P)] ≈ weights[k] @ f(totals), for any smooth f."""

    totals: Array  # (I,)
    weights: Array  # (K, I)


def total_power_law(shares: Array, modulation: str) -> TotalPowerLaw:
    """`shares` are the q_k, (K,)."""
    return _total_power_law(shares.tobytes(), modulation)


@cached
def _total_power_law(packed_shares: bytes, modulation: str) -> TotalPowerLaw:
    shares, (values, chances) = np.frombuffer(packed_shares), _symbol_powers(modulation)
    if values.size == 1:
        return TotalPowerLaw(np.ones(1), np.ones((shares.size, 1)))
    grid, masses = _laws(shares, values, chances)
    below = (shares @ masses).cumsum()
    low, high = np.sqrt(grid[np.searchsorted(below, [_TAIL, 1 - _TAIL])].clip(grid[1]))
    count = _NODES if high > 4 * low else _NODES // 2 + 1
    nodes = low + (high - low) * np.linspace(0, 1, count) ** 1.5  # closer where a hot amplifier bends most
    weights = masses @ piecewise(nodes, spline_pieces(nodes, 3), np.sqrt(grid))
    return TotalPowerLaw(nodes**2, weights / weights.sum(axis=1, keepdims=True))


def _laws(shares: Array, values: Array, chances: Array) -> tuple[Array, Array]:
    """The law of P on a grid, weighted by each user's own |s_k|², (K, grid): a convolution over the users."""
    least = max(_FEWEST_CELLS, _CELLS_PER_USER * shares.size)
    size = next(n for n in range(least, 2 * least) if pow(2 * 3 * 5, n, n) == 0)  # no other factor, for a fast FFT
    reach = min(values[-1], 1 + _DEVIATIONS * np.linalg.norm(shares) + shares.max() * values[-1])
    step = reach / (size - shares.size - 1)
    cell, beyond = np.divmod(shares[:, None] * values / step, 1)
    where = np.arange(shares.size)[:, None] * size + cell.astype(int)

    def spectra(masses: Array) -> Array:
        """Each mass is shared by its two nearest cells, which keeps the mean."""
        parts = (
            np.bincount((where + n).ravel(), (masses * part).ravel(), shares.size * size)
            for n, part in enumerate((1 - beyond, beyond))
        )
        return np.fft.rfft(np.add(*parts).reshape(-1, size))

    plain, own = spectra(chances), spectra(chances * values)
    with np.errstate(under="ignore"):
        own[1:] *= plain[:-1].cumprod(axis=0)
        own[:-1] *= plain[:0:-1].cumprod(axis=0)[::-1]
    return step * np.arange(size), np.fft.irfft(own, size).clip(0)
