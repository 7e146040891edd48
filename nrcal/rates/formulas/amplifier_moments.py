"""Averages of each amplifier's gain over a Gaussian input, at each total power P.

The input power of antenna m is p·P·|c_m|²σ_m², with p exponential. Everything here is about the excess gain
e = G − 1, because weak compression would be lost in rounding beside the 1.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...cache import cached
from ..link import Link

# All totals share one grid of input powers, even in the logarithm, so each amplifier is evaluated once.
_LOG_STEP = 0.2
_LOG_BELOW, _LOG_ABOVE = 5, 3.3  # p from e⁻⁵ to e^3.3 holds all but 3·10⁻⁵ of the signal's power
_NO_UNDERFLOW = 200  # the largest p that goes into e⁻ᵖ


class Quadrature(NamedTuple):
    """Weights that turn f at J input powers into its means at I totals."""

    inputs: Array  # (J,) p·P
    by_power: Array  # (I, J) for E[p·f]
    by_squared_power: Array  # (I, J) for E[p²·f]/2
    by_laguerre: Array  # (J,) for E[p·L₂(p)·(f − E[p·f])] at the last total


class Moments(NamedTuple):
    """Each is (I, M), unless stated."""

    mean_excess: Array  # E[p·e]; the Bussgang gain μ is 1 more
    distortion: Array  # E[p·|G − μ|²]
    slope: Array  # dμ/d ln P = E[p²·(G − μ)]
    peak_distortion: Array  # E[p²·|G − μ|²]
    tail_distortion: Array  # (M,) E[p·L₂(p)·|G − μ|²], centred, at the last total: how much comes from rare peaks


@cached
def _quadrature(packed_totals: bytes) -> Quadrature:
    totals = np.frombuffer(packed_totals)
    inputs = np.exp(np.arange(np.log(totals.min()) - _LOG_BELOW, np.log(totals.max()) + _LOG_ABOVE, _LOG_STEP))
    p = inputs / totals[:, None]
    weights = np.stack([p**2, p**3]) * np.exp(-np.minimum(p, _NO_UNDERFLOW))  # one p more, as dp = p·d ln p
    by_power, by_squared_power = weights / weights.sum(axis=2, keepdims=True)
    laguerre = p[-1] ** 2 / 2 - 2 * p[-1] + 1
    return Quadrature(inputs, by_power, by_squared_power, by_power[-1] * (laguerre - by_power[-1] @ laguerre))


def moments_of(link: Link, totals: Array) -> Moments:
    """`totals` are the values of P, (I,)."""
    rule = _quadrature(totals.tobytes())
    excess = link.excess_gain(rule.inputs[:, None] * link.drive**2)  # (J, M)
    size = power(excess)

    def average(weights: Array) -> Array:
        """Real weights act on both parts of a complex number at once, which is faster."""
        return (weights @ excess.view(float)).view(excess.dtype)

    mean, at_peaks = average(rule.by_power), average(rule.by_squared_power)
    return Moments(
        mean_excess=mean,
        distortion=rule.by_power @ size - power(mean),
        slope=2 * (at_peaks - mean),
        peak_distortion=2 * (rule.by_squared_power @ size - power(at_peaks) + power(at_peaks - mean)),
        tail_distortion=rule.by_laguerre @ size - 2 * (mean[-1].conj() * average(rule.by_laguerre)).real,
    )
