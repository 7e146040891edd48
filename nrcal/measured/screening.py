"""Checks on a measured capture: which antennas are dead, and whether the rest hang together."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..arrays import Array, decibels, power
from ..calibration.estimation import relative_factors, separate_levels
from ..calibration.measurements import Capture

WEAK_DB = -20  # one direction this far under a healthy antenna
SILENT_DB = -30  # both directions
_HEALTHY = 0.85  # the quantile taken as healthy; the median would be dead in a half-dead array


def subset(capture: Capture, keep: Array) -> Capture:
    """The kept antennas alone, without the levels that none of them sent."""
    gains = capture.gains if keep.all() else capture.gains[keep][:, :, keep]
    sent = (gains != 0).any(axis=2)
    used = sent.any(axis=0)
    return Capture(
        gains if used.all() else gains[:, used], capture.levels[used], (capture.energy[keep] * sent)[:, used]
    )


def _relative_db(total: Array, count: Array) -> Array:
    level = decibels(total / np.maximum(count, 1))
    return level - np.quantile(level[count > 0], _HEALTHY, method="lower") if count.any() else level


def _strengths(capture: Capture) -> tuple[Array, Array]:
    """Each antenna's mean gain when sending and when receiving, in dB over a healthy antenna."""
    heard = capture.gains != 0
    lowest = heard.argmax(axis=1)[:, None]  # the least compressed level of each link
    strength = power(np.take_along_axis(capture.gains, lowest, axis=1)[:, 0]).astype(float)
    measured = heard.any(axis=1)
    sending, receiving = (_relative_db(strength.sum(axis), measured.sum(axis)) for axis in (1, 0))
    return sending, receiving


def weak_antennas(capture: Capture) -> Array:
    """True for an antenna that is far too weak. Weak both ways alike may merely be far from the rest."""
    sending, receiving = _strengths(capture)
    one_way = (np.minimum(sending, receiving) < WEAK_DB) & (np.abs(sending - receiving) > 10)
    return one_way | (np.maximum(sending, receiving) < SILENT_DB)


def noise_only_antennas(capture: Capture) -> Array:
    """True for a weak antenna whose two directions do not agree, while most antennas' do."""
    links = separate_levels(capture)[1]
    forward = links * (links.T != 0) * relative_factors(links).astype(np.complex64)
    backward = forward.T
    energies = power(forward).sum(axis=1, dtype=float) * power(backward).sum(axis=1, dtype=float)
    coherence = power((forward * backward.conj()).sum(axis=1, dtype=complex)) / energies
    return (coherence < 0.3) & (np.median(coherence) > 0.7) & (np.minimum(*_strengths(capture)) < -3)


def looks_transposed(capture: Capture) -> bool:
    """Whether the gains change with the drive by receiver, which is what swapped tx and rx columns give."""

    def unexplained(gains: Array) -> float:
        sent = (gains != 0).any(axis=2)
        shapes, links = separate_levels(Capture(gains, capture.levels, sent * capture.levels**2))
        return sum(
            level**2 * float(power((gains[:, n] != 0) * (gains[:, n] - shapes[:, n, None] * links)).sum())
            for n, level in enumerate(capture.levels)
        )

    rounding = 1e-8 * capture.levels[-1] ** 2 * float(power(capture.gains[:, -1]).sum())
    return unexplained(capture.gains) > 2 * unexplained(capture.gains.transpose(2, 1, 0).copy()) + rounding


def cut_off(capture: Capture) -> Array:
    """True for antennas outside the largest group joined by pairs that were measured both ways."""
    measured = (capture.gains != 0).any(axis=1)
    _, group = connected_components(measured & measured.T, directed=False)
    return group != np.bincount(group).argmax()


def residual_power(capture: Capture, curves: Array) -> tuple[Array, Array]:
    """Per transmitter, the power that the curves (M, N) and reciprocal links leave, and the power measured."""
    heard = capture.gains != 0
    weights = capture.energy / capture.energy.max()
    matched = np.einsum("mn,mni->mi", weights * curves.conj(), capture.gains)
    norm = np.einsum("mn,mni->mi", weights * power(curves), heard)
    links = (matched + matched.T) / np.maximum(norm + norm.T, 1e-300)
    left, measured = np.zeros((2, len(curves)))
    for n in range(capture.levels.size):
        left += weights[:, n] * power(heard[:, n] * (capture.gains[:, n] - curves[:, n, None] * links)).sum(axis=1)
        measured += weights[:, n] * power(capture.gains[:, n]).sum(axis=1)
    return left, measured
