"""The precoder, on batches of channel estimates.

With H the estimate's fading and p_m = |r_m|², the beams are diag(p)·Hᴴ·(H·diag(p)·Hᴴ)⁻¹. The precoder W is those
beams with row m divided by r_m and column k by b_k·√φ_k, scaled to a mean total power of ρ.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array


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


def zero_force(estimate: Array, antenna_gain: bytes) -> Precoder:
    matched = matched_filters(estimate, antenna_gain)
    inverse = np.linalg.inv(estimate @ matched)
    return Precoder(matched, inverse, inverse.diagonal(axis1=1, axis2=2).real.astype(float))
