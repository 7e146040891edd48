"""The law of an antenna's power as its channels fade: P = Σ q_k·λ_j·e_kj, with each e_kj exponential.

With OFDM this is also the law of the array's total power from one sample to the next.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..model.band import modes_of
from ..numerics import piecewise, spline_pieces
from ..work.cache import cached

_NODES = 32  # leakage comes from rare high powers, where it rises steeply
_TAIL = 1e-8  # the part of the power that is left outside the nodes, on each side
_CELLS = 2048
_BLUR_CELLS = 2.5  # a Gaussian blur this wide keeps the inverse transform from ringing
_DEVIATIONS, _MEANS_OF_LARGEST = 8, 22  # the grid covers this many standard deviations, and the largest term's tail
_LOWEST = 0.01  # the amplifiers are as good as linear below this part of their mean power
_NEGLIGIBLE = 1e-14  # of the characteristic function


class FadingLaw(NamedTuple):
    """Weights for means of any smooth f over P, from f at I values of it."""

    totals: Array  # (I,) the values of P
    by_power: Array  # (I,) for E[P·f]
    by_amplitude: Array  # (I,) for E[√P·f]

    def reweighted(self, totals: Array, by_power: Array) -> "FadingLaw":
        """Another law, given by its own values of P and weights for E[P·f], on these values."""
        spline = _interpolation(np.sqrt(self.totals), totals)
        return FadingLaw(self.totals, by_power @ spline, by_power / np.sqrt(totals) @ spline)


class UsersLaw(NamedTuple):
    law: FadingLaw
    weights: Array  # (K, I) for E[Σ_j λ_j·e_kj·f], which weights by the user's own power
    along: Array  # (K, I) for E[Σ_j λ_j²·e_kj·f]


def _interpolation(amplitudes: Array, totals: Array) -> Array:
    """From f at the I values of √P to f at those totals, (totals, I)."""
    return piecewise(amplitudes, spline_pieces(amplitudes, 3), np.sqrt(totals))


def _law(values: Array, chances: Array) -> tuple[FadingLaw, Array]:
    """From rising values of P and their probabilities. Also gives the interpolation from the nodes, (values, I)."""
    below = (chances * values).cumsum()
    low, high = np.sqrt(values[np.searchsorted(below, below[-1] * np.array([_TAIL, 1 - _TAIL]))].clip(_LOWEST))
    nodes = np.linspace(low, max(high, 1.001 * low), _NODES)
    spline = _interpolation(nodes, values)
    return FadingLaw(nodes**2, chances * values @ spline / below[-1], chances * np.sqrt(values) @ spline), spline


def law_of_samples(powers: Array) -> FadingLaw:
    """From values of P that were measured on a user's own channels."""
    counts, _ = np.histogram(powers, _CELLS, (0, powers.max()))
    sums, _ = np.histogram(powers, _CELLS, (0, powers.max()), weights=powers)
    return _law(sums[counts > 0] / counts[counts > 0], counts[counts > 0] / powers.size)[0]


def rayleigh_law(shares: Array, delay_spread: float) -> UsersLaw:
    """`shares` are the q_k, (K,)."""
    return _rayleigh_law(shares.tobytes(), delay_spread)


@cached
def _rayleigh_law(packed_shares: bytes, delay_spread: float) -> UsersLaw:
    """By its characteristic function, Π 1/(1 + jω·q_k·λ_j). Weighting by e_kj repeats that one factor."""
    modes = modes_of(delay_spread).shares
    means = np.frombuffer(packed_shares)[:, None] * modes  # (K, J)
    reach = _DEVIATIONS * np.linalg.norm(means)
    high = 1 + reach + _MEANS_OF_LARGEST * means.max()
    low = max(1 - reach, -high * _DEVIATIONS * _BLUR_CELLS / _CELLS)  # the blur spills a little below zero
    step = (high - low) / _CELLS
    omega = 2 * np.pi * np.fft.rfftfreq(_CELLS, step)
    # Its magnitude is at most that of the strongest mode's factors, which tells where it has died away.
    omega = omega[np.log1p((omega[:, None] * means[:, 0]) ** 2).sum(axis=1) < -2 * np.log(_NEGLIGIBLE)]
    whole = np.exp(1j * omega * low - (omega * _BLUR_CELLS * step) ** 2 / 2)
    own = np.empty((2, len(means), omega.size), complex)
    with np.errstate(under="ignore"):
        for user, row in enumerate(means):
            factors = 1 / (1 + 1j * omega * row[:, None])
            whole *= factors.prod(axis=0)
            own[:, user] = np.stack([modes, modes**2]) @ factors
        chances, own = np.fft.irfft(whole, _CELLS).clip(0), np.fft.irfft(own * whole, _CELLS).clip(0)
    law, spline = _law((low + step * np.arange(_CELLS)).clip(0), chances)
    return UsersLaw(law, own[0] @ spline, own[1] @ spline)
