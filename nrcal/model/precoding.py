"""What the precoder does on average: each antenna's drive, and the powers that reach the users."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, power
from .precoders import AMPLIFIER_GAIN

_MOST_NEWTON_STEPS, _SETTLED = 200, 1e-12  # it needs under ten, unless the gains span many decades


class Load(NamedTuple):
    """How the precoder spreads over the array in Rayleigh fading. Leading axes are batches."""

    antenna_gain: Array  # (..., M) p_m = |r_m|², channel weights included
    share: Array  # (..., M) ℓ_m, which sums to K with zero forcing
    aim: Array  # (..., M) ℓ_m/K, each antenna's weight in what adds up at a user
    beam_cost: Array  # (..., 1) the mean power of a beam: η/K with zero forcing
    drive: Array  # (..., M) σ_m/σ_x


class Prediction(NamedTuple):
    """Received powers at ρ = 1, each (..., K)."""

    signal: Array
    interference: Array
    distortion: Array

    def pick(self, index: int) -> "Prediction":
        return Prediction(*(term[index].copy() for term in self))

    def rate(self, noise: float) -> Array:
        """The mean over the users in bit/s/Hz, (...). `noise` is 1/ρ."""
        return np.log2(1 + self.signal / (self.interference + self.distortion + noise)).mean(axis=-1)


def precoder_load(antenna_gain: Array, users: int, regularisation: float = 0) -> Load:
    """η solves Σℓ_m + ξη = K with ℓ_m = p_m·η/(1 + p_m·η). Then σ_m² ∝ ℓ_m(1 − ℓ_m), whose sum is U.

    A beam costs η·U/(U + ξη)/K. `regularisation` is ξ over the mean of p, as in `precoders`.
    """
    antennas, mean_gain = antenna_gain.shape[-1], antenna_gain.mean(axis=-1, keepdims=True)
    # Only a user's own channels can serve as many users as antennas. Predictions for them get the fullest load.
    served, xi = min(users, antennas - 1), regularisation * mean_gain
    # By Jensen's inequality this start is below the root, from where Newton's method rises to it.
    eta = served / (antennas + regularisation - served * (not regularisation)) / mean_gain
    for _ in range(_MOST_NEWTON_STEPS):
        idle = 1 / (1 + antenna_gain * eta)
        share = antenna_gain * eta * idle
        spread, lost = share * idle, xi * eta
        total = spread.sum(axis=-1, keepdims=True)
        step = (served - lost - share.sum(axis=-1, keepdims=True)) / (total + lost)
        if np.abs(step).max() < _SETTLED:
            break
        eta = eta * (1 + step)
    cost = eta * total / (total + lost) / served
    return Load(antenna_gain, share, share / served, cost, np.sqrt(spread * (antennas / total)))


def power_shares(uplink_gain: Array, compensation: float = 1) -> Array:
    """q_k ∝ (|b_k|²φ_k)^−ν, the part of the transmit power that the precoder spends on each user, (K,)."""
    made_up_for = uplink_gain**compensation
    return 1 / (made_up_for * (1 / made_up_for).sum())


def reach_of(downlink_gain: Array, blur: Array | float = 0.0) -> Array:
    """a0·|u_k|²·φ_k·γ_k: the power gain from the amplifiers' inputs to each user, along its estimate, (K,)."""
    return AMPLIFIER_GAIN * downlink_gain / (1 + blur)


def beamformed(load: Load, ratio: Array) -> Array:
    """α: the part of a gain at each antenna, (..., M), that adds up in phase at the users, (..., 1)."""
    return (load.aim * ratio).sum(axis=-1, keepdims=True)


def leakage(load: Load, ratio: Array) -> Array:
    """The power that an error at each antenna scatters to every user, (..., 1)."""
    return (load.antenna_gain * load.drive**2 * power(ratio)).mean(axis=-1, keepdims=True)


def third_order_distortion(drive: Array, slope: Array) -> Array:
    """The distortion's amplitude over the input's, |σ·μ′(σ)|/√8, from the slope of a gain curve at a drive."""
    return np.abs(drive * slope) / np.sqrt(8)


def received_powers(
    load: Load,
    mismatch: Array,
    distortion: Array,
    uplink_gain: Array,
    downlink_gain: Array,
    blur: Array | float = 0.0,
    swinging: Array | None = None,
    compensation: float = 1,
) -> Prediction:
    """The powers at the users, as a base station can predict them.

    It needs only each amplifier's gain and distortion at its mean drive. The beamformed distortion comes from
    `swinging`, the rms swing of each mismatch with the total power, or else from a third-order estimate for Gaussian
    symbols.

    `mismatch` is d_m = g_m/r_m and `distortion` is e_m, the same ratio for the distortion's
    amplitude, both (..., M). `blur` is each user's estimation error over its channel, and `compensation` is ν.
    """
    q = power_shares(uplink_gain * (1 + blur), compensation)

    alpha = beamformed(load, mismatch)
    reach = reach_of(downlink_gain, blur)
    beam = reach * q / load.beam_cost
    if swinging is None:
        aimed_distortion = beam * power(beamformed(load, distortion)) * (2 * (q**2).sum() - q**2)
    else:
        aimed_distortion = beam * power(beamformed(load, swinging))
    return Prediction(
        signal=beam * power(alpha),
        interference=reach * (leakage(load, mismatch - alpha) + blur * leakage(load, mismatch)),
        distortion=reach * (1 + blur) * leakage(load, distortion) + aimed_distortion,
    )
