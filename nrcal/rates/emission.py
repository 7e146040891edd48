"""What the amplifiers radiate, at each value of the fading power P and by order of distortion.

The input power of antenna m is p·P·|c_m|²σ_m², with p exponential, and G is its predistorter and amplifier together.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import eval_genlaguerre

from ..arrays import Array, power
from ..cache import cached
from .link import Link
from .spectrum import ORDERS

_LOG_STEP = 0.1  # between input powers; fine enough for the kink of a limiter and for the highest order
_LOG_BELOW, _LOG_ABOVE = 5.5, 3.45  # p from e^−5.5 to e^3.45 holds all but 10⁻⁵ of the power, and the rarest peaks
_NO_UNDERFLOW = 200
SLEW = np.pi**2 / 3  # E|dx/dt|² over E|x|², for a flat spectrum one bandwidth wide


class _Quadrature(NamedTuple):
    """Weights that turn f at J input powers into its means at I values of P."""

    inputs: Array  # (J,) p·P
    plain: Array  # (I, J) for E[f]
    by_amplitude: Array  # (I, J) for E[√p·f]
    by_power: Array  # (I, J) for E[p·f]
    by_order: Array  # (I·ORDERS, J) for E[p·L_n¹(p)·f]/√(n + 1), the amplitude of order 2n + 1


@cached
def _quadrature(packed_totals: bytes) -> _Quadrature:
    totals = np.frombuffer(packed_totals)
    inputs = np.exp(np.arange(np.log(totals.min()) - _LOG_BELOW, np.log(totals.max()) + _LOG_ABOVE, _LOG_STEP))
    p = np.minimum(inputs / totals[:, None], _NO_UNDERFLOW)
    plain = p * np.exp(-p)  # as dp = p·d ln p
    plain /= (p * plain).sum(axis=1, keepdims=True)
    by_power, n = (p * plain)[:, None], np.arange(1, ORDERS + 1)[:, None]
    laguerre = eval_genlaguerre(n, 1, p[:, None]) / np.sqrt(n + 1)
    laguerre -= (by_power * laguerre).sum(axis=2, keepdims=True)  # so that a constant gain has no distortion at all
    return _Quadrature(inputs, plain, np.sqrt(p) * plain, p * plain, (by_power * laguerre).reshape(-1, inputs.size))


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


def _lag(link: Link, rule: _Quadrature, inputs: Array, excess: Array, radiating: Array) -> Lag | None:
    """Memory adds the distortion (π²/3)·memory²·(2·E|v|² − |E v|²) times the input power.

    It also blurs the third-order distortion e₃·|x|²x, which takes 2·Re(e₃*·E[p·v]) from that bracket.
    """
    if link.band is None or not link.band.memory:
        return None
    inverse, amplifier = link.stage_gains(inputs)
    v = inverse * np.gradient(amplifier, _LOG_STEP, axis=0)
    mean, by_power, third_order = rule.plain @ v, rule.by_power @ v, rule.by_order[::ORDERS] @ excess / -np.sqrt(2)
    added, taken = 2 * rule.plain @ power(v) - power(mean), -2 * (third_order.conj() * by_power).real
    return Lag(SLEW * link.band.memory**2 * (np.stack([added, taken], axis=1) @ radiating), mean, by_power)


def emission_of(link: Link) -> Emission:
    totals = link.fading_law.totals
    rule, drive = _quadrature(totals.tobytes()), link.drive
    inputs = rule.inputs[:, None] * drive**2  # (J, M)
    excess, driven = link.excess_gain(inputs), drive**2 / drive.size
    radiating = power(link.hardware.tx) * driven
    # Every distortion power is a quadratic form in the excess gain, so one (J, J) sum over the antennas serves all.
    parts = (excess * np.sqrt(radiating)).view(float)
    gram = parts @ parts.T
    orders = ((rule.by_order @ gram) * rule.by_order).sum(axis=1).reshape(totals.size, ORDERS).clip(0)
    distortion = rule.by_power @ gram.diagonal() - ((rule.by_power @ gram) * rule.by_power).sum(axis=1)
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
        rule = _quadrature(link.fading_law.totals.tobytes())
        driven = driven * (
            link.sent_power_law.by_power @ rule.by_power @ power(inverse.gain(rule.inputs[:, None] * driven))
        )
    return float(driven.mean())
