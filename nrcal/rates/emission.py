"""What the amplifiers radiate, at each value of the fading power P and by order of distortion.

The input power of antenna m is p·P·|c_m|²σ_m², with p exponential, and G is its predistorter and amplifier together.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, power
from ..numerics import gram_factor
from .link import Link
from .quadrature import LogGrid, Quadrature
from .spectrum import ORDERS

# Fine enough for the kink of a limiter and for the highest order. It holds all but 10⁻⁵ of the power.
_GRID = LogGrid(step=0.1, below=5.5, above=3.45, orders=ORDERS)
SLEW = np.pi**2 / 3  # E|dx/dt|² over E|x|², for a flat spectrum one bandwidth wide


class Lag(NamedTuple):
    """What memory does, from v = D·p·dG/dp: the predistorter's gain D times the amplifier's change of gain."""

    scattered: Array  # (I, 2) the distortion that it adds, and (negative) that it takes away, scaled as in `Emission`
    mean: Array  # (I, M) E[v]
    by_power: Array  # (I, M) E[p·v]


class Emission(NamedTuple):
    """Powers are sums over the antennas in units of ρ·P, each (I,) unless stated."""

    linear: Array  # radiated: Σ|t_m|²σ_m²·|μ_m|²
    orders: Array  # (I, ORDERS) radiated distortion of order 3, 5, …
    output: Array  # ΣE|f_m|², without the transmit gains
    supply: Array  # ΣA_m·E|f_m|, in units of ρ·√P
    lag: Lag | None


def _lag(link: Link, rule: Quadrature, inputs: Array, excess: Array, radiating: Array) -> Lag | None:
    """Memory adds the distortion (π²/3)·memory²·(2·E|v|² − |E v|²) times the input power.

    It also blurs the third-order distortion e₃·|x|²x, which takes 2·Re(e₃*·E[p·v]) from that bracket.
    """
    if link.band is None or not link.band.memory:
        return None
    inverse, amplifier = link.stage_gains(inputs)
    v = inverse * np.gradient(amplifier, _GRID.step, axis=0)
    mean, by_power, third_order = rule.plain @ v, rule.by_power @ v, rule.by_order[0] @ excess / -np.sqrt(2)
    added, taken = 2 * rule.plain @ power(v) - power(mean), -2 * (third_order.conj() * by_power).real
    return Lag(SLEW * link.band.memory**2 * (np.stack([added, taken], axis=1) @ radiating), mean, by_power)


def _few_columns(parts: Array) -> Array:
    """A matrix with the same parts·partsᵀ, to rounding. The antennas' curves are alike, so it needs few columns."""
    return gram_factor(parts @ parts.T)


def emission_of(link: Link) -> Emission:
    rule, drive = _GRID.quadrature(link.fading_law.totals), link.drive
    inputs = rule.inputs[:, None] * drive**2  # (J, M)
    excess, driven = link.excess_gain(inputs), drive**2 / drive.size
    radiating = power(link.hardware.tx) * driven
    # Every distortion power is a sum of squares over the antennas, so a few combinations of them can stand for all.
    parts = _few_columns((excess * np.sqrt(radiating)).view(float))
    amplitudes, mean = rule.by_order.reshape(-1, len(parts)) @ parts, rule.by_power @ parts
    orders = np.einsum("nr,nr->n", amplitudes, amplitudes).reshape(ORDERS, -1).T
    distortion = rule.by_power @ power(parts).sum(axis=1) - power(mean).sum(axis=1)
    orders[:, -1] += np.maximum(distortion - orders.sum(axis=1), 0)  # all higher orders spread as the last does
    gains = power(1 + excess)
    return Emission(
        linear=rule.by_power @ (gains @ radiating) - distortion,
        orders=orders,
        output=rule.by_power @ (gains @ driven),
        supply=rule.by_amplitude @ (np.sqrt(gains) @ (link.radio.saturation * drive / drive.size)),
        lag=_lag(link, rule, inputs, excess, radiating),
    )


def input_power(link: Link, scale: float = 1) -> float:
    """What the amplifiers are given in all, over ρ, if the coefficients are multiplied by `scale`."""
    driven, inverse = (scale * link.drive) ** 2, link.calibration.predistorter
    if inverse is not None:
        rule = _GRID.quadrature(link.fading_law.totals)
        weights = link.sent_power_law.by_power @ rule.by_power
        driven = driven * (weights @ power(inverse.gain(rule.inputs[:, None] * driven)))
    return float(driven.mean())
