"""The refined closed form, for any symbols and any number of users.

The symbols are those of "The refined closed form" in docs/model.md. I counts the values of the total power P.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...model.precoding import Load
from ...work.cache import cached
from ..link import Link
from ..powers import Powers
from .amplifier_moments import Moments, moments_of
from .signals import narrowband_signal, ofdm_signal

_TINY = 1e-200
_MOST_IN_TAIL = 30  # beyond this ratio a first-order correction means nothing, and the distortion is negligible
_FEWEST_ANTENNAS, _FEWEST_SPARE = 32, 8
_SMALL_ARRAY = (
    f"With under {_FEWEST_ANTENNAS} antennas, or under {_FEWEST_SPARE} more than users, the refined formula can be "
    "off by 1 bit/s/Hz or more. Trust the waveform simulation."
)


class _Scatter(NamedTuple):
    """The error power that a user's channel picks up from the array, at each P, (I,)."""

    across: Array  # S, for the part of the channel that lies across the transmitted vector
    along: Array  # F, for the part that lies along it


class _ArrayTerms(NamedTuple):
    """What the array does at each P, (I,)."""

    alpha: Array  # α, the gain that is beamformed
    scatter: _Scatter
    distortion_alone: _Scatter  # the same for an array whose antennas all have the gain α
    radiated: Array


def _peak_correction(load: Load, moments: Moments) -> Array:
    """A factor on each antenna's distortion, (M,): zero forcing trims the peaks of an antenna that carries much.

    To first order it is 1 − 4κ_m·E[p·L₂·|G − μ|²]/E[p·|G − μ|²]. Written as a ratio, it stays positive.
    """
    kappa = (load.aim - load.aim @ load.aim) * (1 - load.share)
    in_tail = np.clip(moments.tail_distortion / np.maximum(moments.distortion[-1], _TINY), 0, _MOST_IN_TAIL)
    return (1 + 4 * in_tail * np.abs(kappa)) ** -np.sign(kappa)


def _array_terms(link: Link, totals: Array) -> _ArrayTerms:
    """α = Σℓ_m·d_m/K, S = Σw_m·E[p·|k_m·G_m − α|²] and F = Σw_m·E|p·(k_m·G_m − α) − (d_m − α) − 2α′(p − 1)|².

    The last of the totals must be 1. The squares are multiplied out, so that each sum over the antennas is the
    product of an (I, M) matrix with one of three vectors.
    """
    moments, k, load = moments_of(link, totals), link.linear_mismatch, link.load
    correction = _peak_correction(load, moments)
    gain, slope = 1 + moments.mean_excess, moments.slope * np.sqrt(correction)  # μ_m and dμ_m/d ln P, (I, M)
    w = load.antenna_gain * load.drive**2 / k.size
    beamforming, k_w, k2_w = k * load.aim, k * w, power(k) * w  # (M,)
    alpha, alpha_slope = gain @ beamforming, slope @ beamforming
    sum_d, sum_d_slope, sum_d2 = gain @ k_w, slope @ k_w, power(gain) @ k2_w  # Σw·d, Σw·d′ and Σw·|d|²

    def mismatch_around(centre: Array) -> Array:
        """Σw_m·|d_m − centre|²."""
        return sum_d2 - 2 * (centre.conj() * sum_d).real + power(centre) * w.sum()

    distortion, peaks = moments.distortion @ (correction * k2_w), moments.peak_distortion @ (correction * k2_w)
    centre = alpha + 2 * alpha_slope
    cross_term = 2 * ((gain.conj() * slope).real @ k2_w - (centre.conj() * sum_d_slope).real)
    beamformed_part = 4 * (alpha_slope.conj() * sum_d_slope).real - 4 * power(alpha_slope) * w.sum()
    return _ArrayTerms(
        alpha=alpha,
        scatter=_Scatter(mismatch_around(alpha) + distortion, mismatch_around(centre) + peaks + cross_term),
        distortion_alone=_Scatter(distortion, peaks - beamformed_part),
        radiated=sum_d2 + distortion,
    )


@cached
def refined(link: Link) -> Powers:
    """The signal is R_k·B_k·|gain_k|².

    All the rest is R_k·(B_k·E[|s_k|²|α − gain_k|²] + E[P·S] + q_k·E[|s_k|²(F − S)]).
    """
    q = link.shares
    sent = narrowband_signal(link, q) if link.band is None else ofdm_signal(link, link.band, q)
    # The mean total power is added as the last. It only serves to tell interference from distortion.
    terms = _array_terms(link, np.append(sent.totals, 1))
    alpha, by_total = terms.alpha[:-1], q @ sent.weights  # E[P·f(P)] is Σ q_k·E[|s_k|²·f(P)]
    gain, beam = sent.weights @ alpha, q / link.load.beam_cost  # gain_k and B_k, (K,)
    swing = (sent.weights * power(alpha - gain[:, None])).sum(axis=1)
    beamformed_distortion = beam * (sent.beamformed_part * swing + sent.beamformed_lag)
    # What falls outside the band reaches no user, and memory adds distortion of its own.
    outside = _Scatter(*((1 - sent.in_band) * term[:-1] - sent.lag for term in terms.distortion_alone))
    unseen = link.blur * (by_total @ (terms.radiated[:-1] - outside.across))  # where the estimate misses the channel

    def received(scatter: _Scatter) -> Array:
        across, along = scatter.across[:-1] - outside.across, scatter.along[:-1] - outside.along
        return np.maximum(beamformed_distortion + by_total @ across + q * (sent.along @ (along - across)), 0)

    rest = received(terms.scatter) + unseen
    # The two causes interact a little, so the rest is shared as each would act alone. Subtracting the larger
    # from it would leave the smaller several dB off.
    interference = max(terms.scatter.across[-1] - terms.distortion_alone.across[-1], 0) + unseen
    distortion = received(terms.distortion_alone)
    scale = link.reach * rest / np.maximum(interference + distortion, _TINY)
    signal = link.reach * beam * power(gain)
    notes = (_SMALL_ARRAY,) if link.rx.size < max(_FEWEST_ANTENNAS, link.blur.size + _FEWEST_SPARE) else ()
    return Powers.of_formula(q, signal, interference * scale, distortion * scale, notes).with_pilots(
        link.downlink_pilots
    )
