"""Averages of each amplifier's gain over a Gaussian input, at each total power P.

The input power of antenna m is p·P·|c_m|²σ_m², with p exponential. Everything here is about the excess gain
e = G − 1, because weak compression would be lost in rounding beside the 1.
"""

from typing import NamedTuple

from ...arrays import Array, power
from ..link import Link
from ..quadrature import LogGrid

_GRID = LogGrid(step=0.2, below=5, above=3.3)  # it holds all but 3·10⁻⁵ of the signal's power


class Moments(NamedTuple):
    """Each is (I, M), unless stated."""

    mean_excess: Array  # E[p·e]; the Bussgang gain μ is 1 more
    distortion: Array  # E[p·|G − μ|²]
    slope: Array  # dμ/d ln P = E[p²·(G − μ)]
    peak_distortion: Array  # E[p²·|G − μ|²]
    tail_distortion: Array  # (M,) E[p·L₂(p)·|G − μ|²], centred, at the last total: how much comes from rare peaks


def moments_of(link: Link, totals: Array) -> Moments:
    """`totals` are the values of P, (I,)."""
    rule = _GRID.quadrature(totals)
    excess = link.excess_gain(rule.inputs[:, None] * link.drive**2)  # (J, M)
    size, p = power(excess), rule.inputs / totals[-1]
    laguerre = p * (p / 2 - 2) + 1  # L₂(p)
    by_laguerre = rule.by_power[-1] * (laguerre - rule.by_power[-1] @ laguerre)

    def average(weights: Array) -> Array:
        """Real weights act on both parts of a complex number at once, which is faster."""
        return (weights @ excess.view(float)).view(excess.dtype)

    mean, at_peaks = average(rule.by_power), average(rule.by_squared_power)
    return Moments(
        mean_excess=mean,
        distortion=rule.by_power @ size - power(mean),
        slope=2 * (at_peaks - mean),
        peak_distortion=2 * (rule.by_squared_power @ size - power(at_peaks) + power(at_peaks - mean)),
        tail_distortion=by_laguerre @ size - 2 * (mean[-1].conj() * average(by_laguerre)).real,
    )
