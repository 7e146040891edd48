"""What a base station can predict about a predistorted amplifier, from its inverse alone.

The array's total power P swings with the symbols. Its law is taken as a gamma law of mean 1 and variance `swing`.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...model.amplifier import SoftLimiter
from ...numerics import gamma_quadrature
from ...work.cache import cached
from .predistorter import POINTS, Predistorter, look_up

# Drives and amplitudes in this module are measured in ceilings of the predistorter.
_HOTTEST = 2  # the largest rms drive that is tabulated; no choice of crest factor goes beyond it
_DRIVES = _HOTTEST * np.linspace(0, 1, 65)[1:, None] ** 2  # closer together where the inverse is still gentle
_CLIPPED_DRIVES = np.linspace(0, 2 * _HOTTEST, 401)
# The inverse's own points, and then on to five times the hottest drive, where a Gaussian signal has no power left.
_AMPLITUDES = np.concatenate([np.linspace(0, 1, POINTS), np.geomspace(1, 5 * _HOTTEST, 60)[1:]])
_TOTALS_FOR_CLIPPING, _TOTALS_FOR_POWER = 32, 4  # clipping comes from rare high totals, so it needs more of them
_NO_UNDERFLOW = 300  # the largest p that goes into e⁻ᵖ


class Clipping(NamedTuple):
    """What a soft limiter does to a Gaussian signal. Each is an amplitude, relative to the input."""

    gain: Array
    distortion: Array
    gain_swing: Array  # the rms change of the gain with P, which is the distortion that gets beamformed


def _totals(swing: float, count: int) -> tuple[Array, Array]:
    """Values of P, and the part of the mean power that is sent at each."""
    totals, chances = gamma_quadrature(count, 1 / swing)
    return totals * swing, chances * totals / (chances @ totals)


@cached
def _clipping_table(swing: float) -> Clipping:
    totals, parts = _totals(swing, _TOTALS_FOR_CLIPPING)
    gain, distortion = SoftLimiter().bussgang(np.sqrt(totals)[:, None] * _CLIPPED_DRIVES)
    mean = parts @ gain.real
    variance = parts @ (gain.real - mean) ** 2
    return Clipping(mean, np.sqrt(parts @ distortion + variance), np.sqrt(variance))


def clipping(predistorter: Predistorter, drive: Array, swing: float) -> Clipping:
    """At rms drives (..., M). An amplifier behind its inverse is a soft limiter, which clips at the ceiling."""
    return Clipping(*(np.interp(drive / predistorter.ceiling, _CLIPPED_DRIVES, one) for one in _clipping_table(swing)))


@cached
def _power_by_amplitude(swing: float) -> Array:
    """The part of a signal's power at each of J amplitudes and D drives, (2, D, J): for P = 1, and for a swinging P."""
    totals, parts = _totals(swing, _TOTALS_FOR_POWER)
    p = (_AMPLITUDES / _DRIVES) ** 2 / np.append(1, totals)[:, None, None]
    weights = p**1.5 * np.exp(-np.minimum(p, _NO_UNDERFLOW)) * np.gradient(_AMPLITUDES)  # p·e⁻ᵖ·dp
    weights /= weights.sum(axis=2, keepdims=True)
    return np.stack([weights[0], np.tensordot(parts, weights[1:], 1)])


class PowerMeter:
    """The power that leaves a predistorter, which pushes the peaks harder and so spends more than it is given."""

    def __init__(self, predistorter: Predistorter, swing: float) -> None:
        gains = power(predistorter.table)
        gains = np.concatenate([gains, gains[-1] / _AMPLITUDES[POINTS:, None] ** 2])  # (J, M)
        # The larger of the two estimates, and no credit for clipping, so that the power limit is sure to hold.
        expansion = (_power_by_amplitude(swing) @ gains).max(axis=0).clip(1)
        self._expansion, self._ceiling = np.concatenate([gains[:1], expansion]), predistorter.ceiling

    def spent(self, drive: Array) -> Array:
        """The part of the total power ρ that rms drives (B, M) spend, (B, 1)."""
        position = np.sqrt(np.minimum(drive / (_HOTTEST * self._ceiling), 1))
        return (drive**2 * look_up(self._expansion, position)).mean(axis=1, keepdims=True)
