"""The refined closed form, for any symbols and any number of users. docs/model.md has its equations."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, power
from ..cache import cached
from ..model.precoding import power_shares
from .link import Link
from .powers import Powers
from .symbols import swing_of

_LOG_STEP = 0.2


class _Rule(NamedTuple):
    """For p exponential, E[p·f], E[p²·f]/2 and E[p·L₂(p)·f] of f(p·P) at I totals P, from J shared inputs."""

    inputs: Array  # (J,)
    weights: Array  # (3, I, J)


@cached
def _rule(packed_totals: bytes) -> _Rule:
    totals = np.frombuffer(packed_totals)
    inputs = np.exp(np.arange(np.log(totals.min()) - 5, np.log(totals.max()) + 3.3, _LOG_STEP))
    p = inputs / totals[:, None]
    weights = np.stack([p**2, p**3]) * np.exp(-np.minimum(p, 200))
    weights /= weights.sum(axis=2, keepdims=True)
    laguerre = p * p / 2 - 2 * p + 1
    laguerre -= (weights[0] * laguerre).sum(axis=1, keepdims=True)
    return _Rule(inputs, np.stack([*weights, weights[0] * laguerre]))


class _ArrayTerms(NamedTuple):
    """What the array does at each total power P, each (I,)."""

    alpha: Array  # the gain that is beamformed
    scattered: Array  # S: mismatch and distortion
    along: Array  # F: replaces S along the transmitted vector
    radiated: Array
    mismatch: Array  # the part of S that is no distortion


def _array_terms(link: Link, totals: Array) -> _ArrayTerms:
    inputs, weights = _rule(totals.tobytes())
    excess = link.excess_gain(inputs[:, None] * link.drive**2)  # (J, M)
    mean, tilted, tail = weights @ excess
    mean_square, tilted_square, tail_square = weights @ power(excess)
    k, load = link.linear_mismatch, link.load
    spread = load.antenna_gain * load.drive**2 / k.size  # w_m
    share = load.share / load.share.sum()
    gain, slope = 1 + mean, 2 * (tilted - mean)  # μ and dμ/d ln P
    distortion = np.maximum(mean_square - power(mean), 1e-200)
    # Zero forcing holds back the peaks of an antenna that carries more than its share, and peaks cause distortion.
    lighter = (share - share @ share) * (1 - load.share)
    in_tail = np.clip((tail_square - 2 * (mean.conj() * tail).real) / distortion, 0, 30)
    held = (1 + 4 * in_tail * np.abs(lighter)) ** -np.sign(lighter)
    slope = slope * np.sqrt(held)
    # Every term is a sum over the antennas, so the squares are multiplied out into products with three vectors.
    sums, sizes = np.column_stack([k * share, k * spread]), power(k) * spread
    (alpha, linear), (alpha_slope, linear_slope) = (gain @ sums).T, (slope @ sums).T
    square = power(gain) @ sizes

    def scatter(centre: Array) -> Array:
        return square - 2 * (centre.conj() * linear).real + power(centre) * spread.sum()

    centre = alpha + 2 * alpha_slope
    peaks = held * (2 * (tilted_square - power(tilted)) - 2 * power(tilted - mean)) + power(slope)  # E[p²·|G − μ|²]
    along = (peaks + 2 * (gain.conj() * slope).real) @ sizes + scatter(centre) - 2 * (centre.conj() * linear_slope).real
    mismatch, distorted = scatter(alpha), (held * distortion) @ sizes
    return _ArrayTerms(alpha, mismatch + distorted, along, square + distorted, mismatch)


@cached
def refined(link: Link) -> Powers:
    q = power_shares(link.estimate_gain)
    totals, weights = swing_of(q, link.modulation)
    # The mean total power comes last. It only serves to tell interference from distortion.
    *terms, mismatch = _array_terms(link, np.append(totals, 1))
    alpha, scattered, along, radiated = (term[:-1] for term in terms)
    gain, beam = weights @ alpha, q * q.size / link.load.eta
    swinging = beam * (weights * power(alpha - gain[:, None])).sum(axis=1)
    by_power = q @ weights  # E[P·f(P)] is Σ q_k·E[|s_k|²·f(P)]
    unseen = link.blur * (by_power @ radiated)
    rest = np.maximum(swinging + by_power @ scattered + q * (weights @ (along - scattered)), 0) + unseen
    interference = np.clip(mismatch[-1] + unseen, 0, rest)
    return Powers.of_formula(
        q, *(link.reach * term for term in (beam * power(gain), interference, rest - interference))
    )
