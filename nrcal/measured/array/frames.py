"""Repeated measurements: each frame is calibrated alone, and only what agrees is averaged."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtri

from ...arrays import Array, power
from ...calibration.measurements import Capture
from ...calibration.training.estimation import separate_levels
from ...calibration.training.likelihood import both_ways, error_bound, likeliest_factors, misfit
from ...errors import listed
from . import screening

_JUMP = np.radians(30)  # of ln(factor), so also 4.5 dB; some radios relock in steps of 45°
_NOTABLE = np.radians(1)  # rms; less leaves interference over 35 dB below the signal
_CHANCE = 1e-4  # that noise passes for drift
_MARGIN = 2  # on the textbook's F threshold, as a noisy estimate does not reach the Cramér–Rao bound
_WEAK_LINKS = 2  # a pair's two directions are both noisy
_NOISE_REACH = 10  # a squared error this many times its variance is no chance
_ROUNDING = 1e-10  # the variance that single precision leaves in a factor
_MOST_CANDIDATES = 64  # frames that are tried as an antenna's usual state
_TINY = 1e-30


class Frames(NamedTuple):
    """One subcarrier as it was read: a `Capture` whose gains are (F, M, N, M)."""

    gains: Array
    levels: Array
    energy: Array


class Scatter(NamedTuple):
    """The mean squared relative distance of each antenna's factor from its weight, beyond the noise, (M,)."""

    seen: Array  # in the capture's own frames
    expected: Array  # in a further frame, which had no part in the weight

    def of(self, antennas: Array) -> "Scatter":
        return Scatter(self.seen[antennas], self.expected[antennas])


class Merged(NamedTuple):
    capture: Capture
    scatter: Scatter
    notes: tuple[str, ...]


class _Estimates(NamedTuple):
    """By frame and antenna, (F, M)."""

    changes: Array  # each factor over its latest value; NaN where the frame does not tell
    variance: Array  # of their logarithms, from the noise
    dead: Array  # measured, but holding only noise
    faint: Array
    spare: int  # the degrees of freedom behind the variances


def _estimates(frames: Frames) -> _Estimates:
    count, antennas, levels, _ = frames.gains.shape
    # A transmitter keeps the shape of its curve, so further frames are like further receivers.
    side_by_side = frames.gains.transpose(1, 2, 0, 3).reshape(antennas, levels, -1)
    sent = (side_by_side != 0).any(axis=2)
    sends, links = sent.any(axis=1), np.zeros((antennas, count * antennas), complex)
    if sends.any():
        links[sends] = separate_levels(Capture(side_by_side[sends], frames.levels, (frames.energy * sent)[sends]))[1]
    factors, (bound, strength) = np.full((count, antennas), np.nan, complex), np.ones((2, count, antennas))
    (dead, faint), unexplained, spare = np.zeros((2, count, antennas), bool), 0.0, 0
    for f, gains in enumerate(frames.gains):
        pairs = both_ways(links[:, f * antennas : (f + 1) * antennas])
        if not (used := np.count_nonzero(pairs, axis=1) > 0).any():
            continue
        dead[f, used], faint[f, used] = screening.silent_antennas(
            screening.subset(Capture(gains, frames.levels, frames.energy), used)
        )
        if (used := used & ~dead[f]).any():
            used[used] = ~screening.cut_off(Capture(gains[used][:, :, used], frames.levels, frames.energy[used]))
        if used.sum() < 2:
            continue
        pairs, energy = pairs[np.ix_(used, used)], (frames.energy * gains.any(axis=2))[used].sum(axis=1)
        factors[f, used] = likeliest_factors(pairs, energy)
        modelled, left = misfit(pairs, energy, factors[f, used])
        bound[f, used] = error_bound(modelled, energy)
        strength[f, used] = energy * power(modelled).sum(axis=1) / np.count_nonzero(pairs, axis=1)
        unexplained += left.sum()
        spare += np.count_nonzero(pairs) // 2 - used.sum() + 1  # the loops of pairs
    changes = _changes(factors)
    noise, spare = (unexplained / spare, spare) if spare else _noise_in_sizes(changes, bound)
    # The bound is for strong links. Where a link is no stronger than its noise, noise times noise adds to it.
    return _Estimates(changes, noise * bound * (1 + _WEAK_LINKS * noise / strength), dead, faint, int(spare))


def _noise_in_sizes(changes: Array, bound: Array) -> tuple[float, int]:
    """The noise and its degrees of freedom where pairs form no loop. Half of it changes the factors' sizes."""
    scores = (np.diff(np.log(np.abs(changes)), axis=0) ** 2 / (bound[1:] + bound[:-1])).ravel()
    scores = scores[scores > 0]
    return (2 * float(np.median(scores) / chdtri(1, 0.5)), scores.size // 4) if scores.size else (0.0, 0)


def _changes(factors: Array) -> Array:
    """Each factor over its latest value, (F, M). A frame's open constant is set by its most typical antenna."""
    changes, latest = np.full_like(factors, np.nan), np.full_like(factors[0], np.nan)
    known = ~np.isnan(factors)
    for f in np.argsort(known.sum(axis=1), kind="stable")[::-1]:  # the fullest frames first, as they link the others
        ratios = (factors[f] / latest)[known[f] & ~np.isnan(latest)]
        common = ratios[np.abs(np.log(ratios[:, None] / ratios)).sum(axis=1).argmin()] if ratios.size else 1
        latest = np.where(np.isnan(latest), factors[f] / common, latest)
        changes[f] = factors[f] / common / latest
    return changes


def _usual_state(changes: Array, variance: Array) -> tuple[Array, Array]:
    """The mean of each antenna's largest group of frames with no jump, (M,), and that group, (F, M).

    Of equal groups the latest counts, as the radio is likeliest to be still in that state.
    """
    state, group = np.ones(changes.shape[1], complex), np.zeros(changes.shape, bool)
    for f in np.unique(np.linspace(0, len(changes) - 1, _MOST_CANDIDATES).round().astype(int)):
        steps = np.log(changes / changes[f])
        near = power(steps) < _JUMP**2 + _NOISE_REACH * (variance + variance[f])
        better = near.sum(axis=0) >= np.maximum(group.sum(axis=0), 1)
        mean = changes[f] * np.exp(np.where(near, steps, 0).sum(axis=0) / np.maximum(near.sum(axis=0), 1))
        state, group = np.where(better, mean, state), np.where(better, near, group)
    return state, group


def _disagree(turns: Array, found: _Estimates) -> bool:
    """An F test of the frames' scatter against their noise, for each antenna and for all together."""
    clear = ~np.isnan(turns) & ~found.faint
    scores = np.where(clear, power(np.log(turns)) / (found.variance + _ROUNDING), 0).sum(axis=0)
    freedom = np.maximum(clear.sum(axis=0) - 1, 0)
    scores, freedom = np.append(scores, scores.sum()), np.append(freedom, freedom.sum())
    needed = _MARGIN * fdtri(2 * np.maximum(freedom, 1), 2 * max(found.spare, 1), 1 - _CHANCE / freedom.size)
    return bool(((freedom > 0) & (scores > needed * freedom)).any())


def _scatter(turns: Array, variance: Array, group: Array) -> Scatter:
    """With no jump, the sample variance s² of F frames gives s²·(F − 1)/F seen, and s²·(1 + 1/F) expected."""
    squares, known = np.nan_to_num(power(turns - 1)), ~np.isnan(turns)

    def sample_variance(among: Array) -> Array:
        count = among.sum(axis=0)
        noise = (variance * among).sum(axis=0) / np.maximum(count, 1)
        return np.maximum((squares * among).sum(axis=0) / np.maximum(count - 1, 1) - noise, 0)

    overall, count = sample_variance(known), np.maximum(known.sum(axis=0), 1)
    return Scatter(overall * (1 - 1 / count), overall + sample_variance(group) / np.maximum(group.sum(axis=0), 1))


def _mean(frames: Frames, turns: Array) -> Capture:
    """Each antenna's turn, (F, M), is undone, and 0 leaves it out. A pair's own phase is aligned both ways alike."""
    total, weight = np.zeros_like(frames.gains[0]), np.zeros(frames.gains.shape[1:], np.float32)
    energy = (frames.energy / frames.energy.max()).astype(np.float32)
    for gains, turn in zip(frames.gains, turns.astype(np.complex64), strict=True):
        size = np.minimum(power(turn), 1)  # to undo a fall of the gain raises the noise
        share = np.minimum.outer(size, size)[:, None] * (gains != 0)
        undone = share * gains / np.where(turn == 0, 1, turn)[:, None, None]
        overlap = np.einsum("mn,mni,mni->mi", energy, undone, total.conj())
        overlap = overlap + overlap.T
        total += undone * np.where(overlap == 0, 1, np.exp(-1j * np.angle(overlap)))[:, None]
        weight += share
    return Capture(total / np.maximum(weight, _TINY), frames.levels, frames.energy)


def _dropouts(frames: Frames, dead: Array, known: Array) -> Array:
    """The dead frames whose power, sent or heard, is unlike the antenna's live ones. A weak antenna fails by chance."""
    powers = power(frames.gains).sum(axis=2, dtype=float)
    level = np.log(np.stack([powers.sum(axis=2), powers.sum(axis=1)]) + _TINY) / 2  # (2, F, M)
    alive = (level * known).sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=0), 1)
    return dead & ((np.abs(level - alive) > _JUMP).any(axis=0) | ~known.any(axis=0))


def _in_step(frames: Frames) -> Frames:
    """Without the measurements that lack their reverse, if another frame has both directions."""
    both = (frames.gains != 0) & (frames.gains.swapaxes(1, 3) != 0)
    return frames._replace(gains=frames.gains * (both | ~both.any(axis=0)))


def merged(frames: Frames, labels: Array, repair: bool) -> Merged:
    scatter = Scatter(*np.zeros((2, labels.size)))
    if len(frames.gains) == 1:
        return Merged(Capture(frames.gains[0], frames.levels, frames.energy), scatter, ())
    with np.errstate(invalid="ignore"):  # NaN marks what a frame does not tell
        found = _estimates(frames)
        state, group = _usual_state(found.changes, found.variance)
        turns = found.changes / state
        disagree = _disagree(turns, found)
    known, notes = ~np.isnan(turns), []
    if disagree:
        frames, scatter = _in_step(frames), _scatter(turns, found.variance, group)
        jumps = (known & ~group).any(axis=0)
        if jumps.any():
            notes.append(
                "These antennas jump by over 30° or 4.5 dB between frames, as when a radio relocks: "
                f"{listed(labels[jumps])}. Each weight is for the antenna's most frequent state, or the latest of "
                "equally frequent ones. The uncertainty and the rates expect further jumps."
            )
        if (scatter.expected[~jumps] > _NOTABLE**2).any():
            notes.append(
                "The radios drift between frames. The weights are for their mean state, and the uncertainty and the "
                "rates include the scatter. --where frame=VALUE picks one frame."
            )
    # Among frames that disagree, one in which an antenna's state is unknown could lie beyond a jump.
    turns = np.where(known, turns, ~known.any(axis=0)) if disagree else np.ones(turns.shape, complex)
    silent = _dropouts(frames, found.dead, known)
    is_dead = silent.sum(axis=0) > known.sum(axis=0)
    if (fitful := silent.any(axis=0) & ~is_dead).any():
        outcome = "Those frames do not count for them." if repair else "Repairs are off, so they may spoil the result."
        notes.append(f"These antennas hold only noise in some frames: {listed(labels[fitful])}. {outcome}")
    turns[silent | is_dead] = 0 if repair else 1
    return Merged(_mean(frames, turns), scatter, tuple(notes))
