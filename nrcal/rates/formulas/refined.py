"""The refined closed form, for any symbols and any number of users. docs/model.md has its equations."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...cache import cached
from ...model.precoding import Load, power_shares
from ..link import Link
from ..powers import Powers
from ..symbols import swing_of

_LOG_STEP = 0.2
_FEWEST_ANTENNAS, _FEWEST_SPARE = 32, 8
_SMALL_ARRAY = (
    f"With under {_FEWEST_ANTENNAS} antennas, or under {_FEWEST_SPARE} more than users, the refined formula can be "
    "off by 1 bit/s/Hz or more. Trust the waveform simulation."
)


class _Rule(NamedTuple):
    """For p exponential, means of f(p·P) at I totals P, from f at J shared inputs."""

    inputs: Array  # (J,)
    weights: Array  # (2·I + 1, J) for E[p·f] at each P, for E[p²·f]/2 at each, and for E[p·L₂(p)·f] at the last


@cached
def _rule(packed_totals: bytes) -> _Rule:
    totals = np.frombuffer(packed_totals)
    inputs = np.exp(np.arange(np.log(totals.min()) - 5, np.log(totals.max()) + 3.3, _LOG_STEP))
    p = inputs / totals[:, None]
    weights = np.stack([p**2, p**3]) * np.exp(-np.minimum(p, 200))
    weights /= weights.sum(axis=2, keepdims=True)
    laguerre = p[-1] ** 2 / 2 - 2 * p[-1] + 1
    return _Rule(inputs, np.vstack([*weights, weights[0, -1] * (laguerre - weights[0, -1] @ laguerre)]))


class _ArrayTerms(NamedTuple):
    """What the array does at each total power P, each (I,)."""

    alpha: Array  # the gain that is beamformed
    scattered: Array  # S: mismatch and distortion
    along: Array  # F: replaces S along the transmitted vector
    radiated: Array
    distorted: Array  # S of an array without mismatch
    distorted_along: Array  # and its F


def _held_back(load: Load, distortion: Array, in_tail: Array) -> Array:
    """A factor on each antenna's distortion. Zero forcing holds back the peaks of one that carries over its share."""
    share = load.share / load.share.sum()
    lighter = (share - share @ share) * (1 - load.share)
    return (1 + 4 * np.clip(in_tail / np.maximum(distortion, 1e-200), 0, 30) * np.abs(lighter)) ** -np.sign(lighter)


def _array_terms(link: Link, totals: Array) -> _ArrayTerms:
    """The last of the totals must be 1."""
    inputs, weights = _rule(totals.tobytes())
    excess = link.excess_gain(inputs[:, None] * link.drive**2)  # (J, M)
    # Real weights act on both parts of a complex number at once.
    first, second = (weights @ excess.view(float)).view(excess.dtype), weights @ power(excess)
    mean, tilted = first[: totals.size], first[totals.size : -1]
    distortion = second[: totals.size] - power(mean)
    k, load = link.linear_mismatch, link.load
    held = _held_back(load, distortion[-1], second[-1] - 2 * (mean[-1].conj() * first[-1]).real)
    spread = load.antenna_gain * load.drive**2 / k.size  # w_m
    gain, rise = 1 + mean, tilted - mean
    slope = rise * (2 * np.sqrt(held))  # dμ/d ln P
    # Every term is a sum over the antennas, so the squares are multiplied out into products with three vectors.
    sums, sizes = np.column_stack([k * load.share / load.share.sum(), k * spread]), power(k) * spread
    (alpha, linear), (alpha_slope, linear_slope) = (gain @ sums).T, (slope @ sums).T
    square = power(gain) @ sizes

    def scatter(centre: Array) -> Array:
        return square - 2 * (centre.conj() * linear).real + power(centre) * spread.sum()

    centre = alpha + 2 * alpha_slope
    peaks = 2 * (second[totals.size : -1] - power(tilted) + power(rise)) @ (held * sizes)  # of E[p²·|G − μ|²]
    along = peaks + 2 * ((gain.conj() * slope).real @ sizes - (centre.conj() * linear_slope).real) + scatter(centre)
    distorted = distortion @ (held * sizes)
    distorted_along = peaks - 4 * (alpha_slope.conj() * linear_slope).real + 4 * power(alpha_slope) * spread.sum()
    return _ArrayTerms(alpha, scatter(alpha) + distorted, along, square + distorted, distorted, distorted_along)


@cached
def refined(link: Link) -> Powers:
    q = power_shares(link.estimate_gain)
    totals, weights = swing_of(q, link.modulation)
    # The mean total power comes last. It only serves to tell interference from distortion.
    terms = _array_terms(link, np.append(totals, 1))
    alpha, scattered, along, radiated, distorted, distorted_along = (term[:-1] for term in terms)
    gain, beam = weights @ alpha, q * q.size / link.load.eta
    swinging = beam * (weights * power(alpha - gain[:, None])).sum(axis=1)
    by_power = q @ weights  # E[P·f(P)] is Σ q_k·E[|s_k|²·f(P)]
    unseen = link.blur * (by_power @ radiated)
    rest = np.maximum(swinging + by_power @ scattered + q * (weights @ (along - scattered)), 0) + unseen
    # The two causes interact a little, so the rest is shared as each would act alone. Subtracting the larger
    # from it would leave the smaller several dB off.
    interference = max(terms.scattered[-1] - terms.distorted[-1], 0) + unseen
    distortion = np.maximum(swinging + by_power @ distorted + q * (weights @ (distorted_along - distorted)), 0)
    signal, share = link.reach * beam * power(gain), link.reach * rest / np.maximum(interference + distortion, 1e-200)
    is_small = link.rx.size < max(_FEWEST_ANTENNAS, q.size + _FEWEST_SPARE)
    return Powers.of_formula(q, signal, interference * share, distortion * share, (_SMALL_ARRAY,) * is_small)
