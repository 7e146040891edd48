"""The precoders, on batches of channel estimates. This is the one place that defines them.

With H the estimate's fading and p_m = |r_m|², the beams are diag(p)·Hᴴ·(H·diag(p)·Hᴴ + ξ·I)⁻¹. The precoder W is
those beams with row m divided by r_m and column k by b_k·√φ_k, scaled to a mean total power of ρ. Zero forcing has
ξ = 0, regularised zero forcing has ξ = T/(a0·ρ) with T = Σ1/(|b_k|²φ_k), and maximum ratio is the limit ξ → ∞.
A path compensation ν multiplies column k by (|b_k|²φ_k)^((1 − ν)/2) first. The simulations put that on the streams.

A `regularisation` is ξ over the mean of p, so that the common scale of the channel weights does not matter.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, power
from ..errors import OwnCodeError

AMPLIFIER_GAIN = 10.0  # a0
_MAXIMUM_RATIO = 1e6  # times M; the channels' own Gram matrix is then lost in single precision's rounding

PrecoderFunction = Callable[[Array], Array]


def regularisation_of(kind: str, rho: float, estimate_gain: Array, antenna_gain: Array) -> float:
    """`estimate_gain` is |b_k|²φ_k with the estimates' error, (K,), and `antenna_gain` is |r_m|², (M,)."""
    if kind == "zf":
        return 0.0
    limit = _MAXIMUM_RATIO * antenna_gain.size
    if kind == "mr":
        return limit
    return min(float((1 / estimate_gain).sum() / (AMPLIFIER_GAIN * rho * antenna_gain.mean())), limit)


def beam_scale(regularisation: float, antennas: int) -> float:
    """A factor on the simulated beams that keeps a user's own gain near 1, whatever ξ is."""
    return 1 + regularisation / antennas


class Precoder(NamedTuple):
    """For T estimates. The beams are matched·mixing, which are kept apart so that a few symbols need not form them."""

    matched: Array  # (T, M, K)
    mixing: Array  # (T, K, K)
    cost: Array  # (T, K) the power that each beam takes
    miss: Array | None = None  # (T, K, K) channel·beams − I; None where the beams invert the channel

    @property
    def beams(self) -> Array:
        return (self.matched @ self.mixing).astype(np.complex64, copy=False)

    def precode(self, streams: Array) -> Array:
        """From (T, K, S) to (T, M, S)."""
        return (self.matched @ (self.mixing @ streams)).astype(np.complex64, copy=False)


def matched_filters(estimate: Array, antenna_gain: bytes) -> Array:
    """diag(p)·Hᴴ, in the precision of `estimate`. `antenna_gain` holds p in single precision."""
    gain = np.frombuffer(antenna_gain, np.float32)
    conjugating = np.column_stack([gain, -gain]).ravel()  # scales and conjugates in one real product
    return (estimate.view(estimate.real.dtype) * conjugating).view(estimate.dtype).transpose(0, 2, 1)


def precoder_for(estimate: Array, antenna_gain: bytes, regularisation: float) -> Precoder:
    matched = matched_filters(estimate, antenna_gain)
    gram = estimate @ matched
    if not regularisation:
        inverse = np.linalg.inv(gram)
        return Precoder(matched, inverse, inverse.diagonal(axis1=1, axis2=2).real.astype(float))
    xi = regularisation * float(np.frombuffer(antenna_gain, np.float32).mean())
    identity = np.eye(gram.shape[1], dtype=np.float32)
    mixing = np.linalg.inv((gram + xi * identity) / beam_scale(regularisation, matched.shape[1]))
    delivered = gram @ mixing
    cost = (mixing.conj() * delivered).real.sum(axis=1, dtype=float)
    return Precoder(matched, mixing, cost, (delivered - identity).astype(np.complex64))


def own_beams(function: PrecoderFunction, estimate: Array, rx: Array, user_gain: Array) -> tuple[Array, Array]:
    """The beams and their costs from a user's function, which sees the estimates as the base station has them.

    `rx` is r_m with the channel weights, (M,), and `user_gain` is b_k·√φ_k, (K,).
    """
    seen = user_gain[:, None] * estimate * rx
    with OwnCodeError.caught("The precoder"):
        weights = np.asarray(function(seen), complex)
        if weights.shape != seen.swapaxes(1, 2).shape:
            raise OwnCodeError(
                f"must turn estimates of the shape (…, K, M) into beams of the shape (…, M, K), but it turned "
                f"{seen.shape} into {weights.shape}."
            )
        if not np.isfinite(weights).all():
            raise OwnCodeError("returned a NaN or an infinity.")
        if not weights.any():
            raise OwnCodeError("returned only zeros, so nothing would be sent.")
    weights = weights * user_gain
    return rx[:, None] * weights, power(weights).sum(axis=1)
