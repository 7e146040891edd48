"""Means over a Gaussian signal, whose power p over its mean is exponential.

One rule serves every formula. Only its nodes differ, as each user of it needs another accuracy.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..work.cache import cached

_NO_UNDERFLOW = 200  # the largest p that goes into e⁻ᵖ


class Quadrature(NamedTuple):
    """Weights that turn f at J input powers into its means at I values of the total power P."""

    inputs: Array  # (J,) p·P
    plain: Array  # (I, J) for E[f]
    by_amplitude: Array  # (I, J) for E[√p·f]
    by_power: Array  # (I, J) for E[p·f]
    by_squared_power: Array  # (I, J) for E[p²·f]/2
    by_order: Array  # (orders, I, J) for E[p·L_n¹(p)·f]/√(n + 1), the amplitude of the distortion of order 2n + 1


def _laguerre(p: Array, orders: int) -> Array:
    """L_n¹(p)/√(n + 1) for n from 1 to `orders`, on a new first axis. One recurrence gives them all."""
    values = np.empty((orders, *p.shape))
    before, latest = np.zeros(p.shape), np.ones(p.shape)
    for n in range(1, orders + 1):
        before, latest = latest, (2 - p / n) * latest - before
        values[n - 1] = latest / np.sqrt(n + 1)
    return values


def _quadrature(inputs: Array, widths: Array, totals: Array, orders: int) -> Quadrature:
    """`widths` are the steps between the inputs, at any scale."""
    p = np.minimum(inputs / totals[:, None], _NO_UNDERFLOW)
    plain = widths * np.exp(-p)
    plain /= (p * plain).sum(axis=1, keepdims=True)
    by_power, by_order = p * plain, _laguerre(p, orders)
    by_order -= np.vecdot(by_power, by_order)[..., None]  # so that a constant gain has no distortion at all
    by_order *= by_power
    by_squared_power = p * by_power / np.vecdot(p, by_power)[:, None]
    return Quadrature(inputs, plain, np.sqrt(p) * plain, by_power, by_squared_power, by_order)


class LogGrid(NamedTuple):
    """Input powers that are even in the logarithm. All totals share them, so each amplifier is evaluated once."""

    step: float  # in ln p
    below: float  # p runs from e^−below
    above: float  # to e^above, at every total
    orders: int = 0

    def quadrature(self, totals: Array) -> Quadrature:
        """`totals` are the values of P, (I,)."""
        return _on_log_grid(self, totals.tobytes())


@cached
def _on_log_grid(grid: LogGrid, packed_totals: bytes) -> Quadrature:
    totals = np.frombuffer(packed_totals)
    inputs = np.exp(np.arange(np.log(totals.min()) - grid.below, np.log(totals.max()) + grid.above, grid.step))
    return _quadrature(inputs, inputs, totals, grid.orders)


# At a fixed total power, even steps of the amplitude follow the highest orders with far fewer nodes.
AMPLITUDES = (np.arange(112) + 0.5) / 20  # over the rms; beyond the last lies 10⁻¹² of the power
_ORDERS = 64  # rare clipping spreads over many orders, and all of them are beamed at a lone user
_AT_FIXED_POWER = _quadrature(AMPLITUDES**2, AMPLITUDES, np.ones(1), _ORDERS)
POWER_WEIGHTS = _AT_FIXED_POWER.by_power[0]  # (J,) the part of the power at each amplitude
ORDER_WEIGHTS = _AT_FIXED_POWER.by_order[:, 0]  # (_ORDERS, J)
