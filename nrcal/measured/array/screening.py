"""Checks on a measured capture: which antennas are dead, and whether the rest hang together."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import fdtri

from ...arrays import Array, decibels, power
from ...calibration.measurements import Capture
from ...calibration.training.estimation import separate_levels
from ...calibration.training.likelihood import both_ways, relative_phases

WEAK_DB = -20  # transmit over receive gain, against a healthy antenna's
_HEALTHY = 0.85  # the quantile taken as healthy; the median would be dead in a half-dead array
_CHANCE = 1e-4  # that noise passes for a signal
_CLEAR = 30  # a ratio of explained to unexplained power that is a signal, however few the samples
_MARGIN = 2  # on the textbook's F threshold, as a capture's noise need not fall with the pilot energy as assumed
_APART = 20  # times a healthy antenna's score over a dead one's; nearer, the whole capture may just be noisy
_CLEAR_OUTPUT = 25  # a power ratio over the noise, which an output needs before it can be seen to collapse
_FEWEST_PARTNERS = 4  # with fewer, noise too often agrees both ways
_CLEAR_COHERENCE = 0.7  # is agreement, however few the partners
_COLLAPSE = 4  # a fall of the output's amplitude by 12 dB, which compression does not explain
_CLEARLY_BETTER = 2  # the ratio of misfits at which swapped columns are the likelier reading
_ROUNDING = 1e-8  # of the measured power; a smaller misfit may be the file's own rounding
_TINY = 1e-300  # keeps 0/0 and log 0 away where nothing was measured


class _Verdict(NamedTuple):
    """Of one test for a signal, by antenna."""

    can_tell: Array  # the capture holds enough for the test
    is_signal: Array
    score: Array  # about 1 for noise, and growing with the signal-to-noise ratio

    def stands_apart(self) -> Array:
        """True where the score is far below a healthy antenna's."""
        healthy = np.quantile(self.score[self.can_tell], _HEALTHY) if self.can_tell.any() else 0
        return self.can_tell & (_APART * self.score < healthy)


class Silence(NamedTuple):
    dead: Array  # (M,) sends or receives nothing, or only noise where the others have a clear signal
    faint: Array  # (M,) cannot be told from noise either, but the others are not much better


class ResidualPower(NamedTuple):
    left: Array  # (M,) by transmitter, what the model does not explain
    measured: Array  # (M,)


def subset(capture: Capture, keep: Array) -> Capture:
    """The kept antennas alone, without the levels that none of them sent."""
    gains = capture.gains if keep.all() else capture.gains[keep][:, :, keep]
    sent = (gains != 0).any(axis=2)
    used = sent.any(axis=0)
    return Capture(
        gains if used.all() else gains[:, used], capture.levels[used], (capture.energy[keep] * sent)[:, used]
    )


def _steady_across_levels(capture: Capture) -> _Verdict:
    """Whether the levels repeat a signal, for sending and for receiving, (2, M).

    This is an F test. With weights w, a link's mean over the levels explains |Σw·z|²/Σw of its power Σw·|z|².
    In noise, explained/links over left/spare follows F(2·links, 2·spare).
    """
    weights = (capture.energy / capture.energy.max())[:, :, None] * (capture.gains != 0)
    explained = power((weights * capture.gains).sum(axis=1)) / np.maximum(weights.sum(axis=1), _TINY)
    left = np.maximum((weights * power(capture.gains)).sum(axis=1) - explained, 0)
    count = (weights > 0).sum(axis=1)
    used = count > 1
    signal, noise, links, spare = (
        np.stack([(part * used).sum(axis) for axis in (1, 0)]) for part in (explained, left, 1, count - 1)
    )
    needed = np.minimum(_MARGIN * fdtri(2 * np.maximum(links, 1), 2 * np.maximum(spare, 1), 1 - _CHANCE), _CLEAR)
    score = signal * spare / np.maximum(noise * links, _ROUNDING * signal + _TINY)
    return _Verdict(can_tell=links > 0, is_signal=score > needed, score=score)


def _agree_both_ways(links: Array, trusted: Array) -> _Verdict:
    """Whether what an antenna sends agrees with what it hears from trusted, well-connected partners, (M,).

    The coherence of the two directions over n partners is |Σf·b*|²/(Σ|f|²·Σ|b|²). Noise exceeds c with the
    chance (1 − c)^(n − 1).
    """
    links = both_ways(links)
    partners = (links != 0).sum(axis=1) >= _FEWEST_PARTNERS
    partners &= trusted
    forward, backward = links * relative_phases(links) * partners, links.T * partners
    count = (forward != 0).sum(axis=1)
    coherence = power((forward * backward.conj()).sum(axis=1)) / (
        power(forward).sum(axis=1) * power(backward).sum(axis=1) + _TINY
    )
    needed = np.minimum(1 - _CHANCE ** (1 / np.maximum(count - 1, 1)), _CLEAR_COHERENCE)
    score = (count - 1) * coherence / np.maximum(1 - coherence, _ROUNDING)
    return _Verdict(can_tell=count >= _FEWEST_PARTNERS, is_signal=coherence > needed, score=score)


def _without_compression(capture: Capture) -> Capture:
    """With each level scaled to the same typical gain, as compression would otherwise count as noise."""
    counts = (capture.gains != 0).sum(axis=2)
    powers = np.einsum("mni->mn", power(capture.gains)) / np.maximum(counts, 1)
    typical = np.array([np.median(level[level > 0]) if level.any() else 1 for level in powers.T])
    return Capture(
        capture.gains / np.sqrt(typical, dtype=np.float32)[:, None], capture.levels, capture.energy * typical
    )


def _mean_links(capture: Capture) -> Array:
    """Each link over all its levels, (M, M). That is less noisy than the lowest level alone."""
    weights = (capture.energy / capture.energy.max()).astype(np.float32)
    total = np.einsum("mn,mni->mi", weights, capture.gains != 0)
    return np.einsum("mn,mni->mi", weights, capture.gains) / np.where(total > 0, total, 1)


def _unheard(capture: Capture, links: Array) -> Silence:
    steady = _steady_across_levels(capture)

    def is_noise(mutual: _Verdict) -> Array:
        """In either direction, a test applies and neither finds a signal."""
        found = steady.is_signal | (mutual.can_tell & mutual.is_signal)
        return np.asarray(((steady.can_tell | mutual.can_tell) & ~found).any(axis=0))

    suspects = is_noise(mutual := _agree_both_ways(links, trusted=np.ones(len(links), bool)))
    is_apart = steady.stands_apart().any(axis=0) | mutual.stands_apart()
    if suspects.any():  # a strong link with a dead neighbour makes a live antenna look wrong too
        again = _agree_both_ways(links, trusted=~suspects)
        suspects &= is_noise(again) | ~again.can_tell
        is_apart |= again.stands_apart()
    return Silence(suspects & is_apart, suspects & ~is_apart)


def silent_antennas(capture: Capture) -> Silence:
    """To fail a test for a signal is no proof of death, so a suspect gets a second test, and must stand apart."""
    heard = (capture.gains != 0).any(axis=1)
    dead, faint = _unheard(capture, _lowest_links(capture))
    if (suspects := dead | faint).any() and capture.levels.size > 1:
        again = _unheard(_without_compression(capture), _mean_links(capture))
        suspects &= again.dead | again.faint
        dead = suspects & (dead | again.dead)
    dead |= ~heard.any(axis=0) | ~heard.any(axis=1)
    return Silence(dead, suspects & ~dead)


def _is_clear_of_noise(capture: Capture) -> Array:
    """Whether each level of a transmitter stands out from what its curve leaves unexplained, (M, N)."""
    shapes, links = separate_levels(capture)
    signal, left = np.zeros((2, *shapes.shape))
    for n in range(capture.levels.size):
        fitted = (capture.gains[:, n] != 0) * shapes[:, n, None] * links
        signal[:, n], left[:, n] = power(fitted).sum(axis=1), power(capture.gains[:, n] - fitted).sum(axis=1)
    heard = capture.gains != 0
    counts = heard.sum(axis=2)
    spare = counts.sum(axis=1) - heard.any(axis=1).sum(axis=1) - heard.any(axis=2).sum(axis=1) + 1
    noise = (capture.energy * left).sum(axis=1) / np.maximum(spare, 1)
    return capture.energy * signal > (_CLEAR_OUTPUT + counts) * noise[:, None]


def collapsed_levels(capture: Capture) -> Array:
    """True where a transmitter's output falls by over 12 dB from one level to the next, and from there on, (M, N)."""
    outputs, sent = np.abs(separate_levels(capture)[0]) * capture.levels, capture.energy > 0
    before = np.pad(outputs[:, :-1], ((0, 0), (1, 0)))
    falls = sent & (outputs < before / _COLLAPSE)
    if falls.any():
        falls[:, 1:] &= _is_clear_of_noise(capture)[:, :-1]
    return np.logical_or.accumulate(falls, axis=1) & sent


def _lowest_links(capture: Capture) -> Array:
    """Each link at its least compressed level, (M, M)."""
    return np.take_along_axis(capture.gains, (capture.gains != 0).argmax(axis=1)[:, None], axis=1)[:, 0]


def weak_transmitters(capture: Capture, factors: Array) -> Array:
    """True for an antenna that sends far less than it hears on the same links. A fade would weaken both alike."""
    imbalance = decibels(power(factors))
    best_link = decibels(power(_lowest_links(capture)).max(axis=1).astype(float))
    imbalance, best_link = (level - np.quantile(level, _HEALTHY, method="lower") for level in (imbalance, best_link))
    return (imbalance < WEAK_DB) & (best_link < WEAK_DB / 2)


def level_slope(capture: Capture) -> float:
    """How a typical gain rises from its transmitter's lowest level to the next, in dB per dB."""
    sent = capture.energy > 0
    if not (several := sent.sum(axis=1) > 1).any():
        return 0.0
    lowest = np.argsort(~sent[several], axis=1, kind="stable")[:, :2]
    sizes = np.abs(np.take_along_axis(separate_levels(capture)[0][several], lowest, axis=1))
    return float(np.median(np.diff(np.log(sizes + _TINY)) / np.diff(np.log(capture.levels[lowest]))))


def looks_transposed(capture: Capture) -> bool:
    """Whether the gains change with the drive by receiver, which is what swapped tx and rx columns give."""

    def unexplained(gains: Array) -> float:
        sent = (gains != 0).any(axis=2)
        shapes, links = separate_levels(Capture(gains, capture.levels, sent * capture.levels**2))
        return sum(
            level**2 * float(power((gains[:, n] != 0) * (gains[:, n] - shapes[:, n, None] * links)).sum())
            for n, level in enumerate(capture.levels)
        )

    rounding = _ROUNDING * capture.levels[-1] ** 2 * float(power(capture.gains[:, -1]).sum())
    swapped = capture.gains.transpose(2, 1, 0).copy()
    return unexplained(capture.gains) > _CLEARLY_BETTER * unexplained(swapped) + rounding


def cut_off(capture: Capture) -> Array:
    """True for antennas outside the largest group joined by pairs that were measured both ways."""
    measured = (capture.gains != 0).any(axis=1)
    _, group = connected_components(measured & measured.T, directed=False)
    return group != np.bincount(group).argmax()


def residual_power(capture: Capture, curves: Array) -> ResidualPower:
    """What the model z[m, n, i] = μ[m, n]·ψ[m, i] leaves, with the curves μ, (M, N), and symmetric links ψ, (M, M).

    With weights w, the best link is ψ = Σw·μ*·z / Σw·|μ|², summed over the levels and both directions.
    """
    heard = capture.gains != 0
    weights = capture.energy / capture.energy.max()
    matched = np.einsum("mn,mni->mi", weights * curves.conj(), capture.gains)
    norm = np.einsum("mn,mni->mi", weights * power(curves), heard)
    links = (matched + matched.T) / np.maximum(norm + norm.T, _TINY)
    left, measured = np.zeros((2, len(curves)))
    for n in range(capture.levels.size):
        left += weights[:, n] * power(heard[:, n] * (capture.gains[:, n] - curves[:, n, None] * links)).sum(axis=1)
        measured += weights[:, n] * power(capture.gains[:, n]).sum(axis=1)
    return ResidualPower(left, measured)
