"""Guesses at the delay of a capture that is too long to correlate at once."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...arrays import Array
from .alignment import WINDOW, Aligned, align

_CHUNK = 2**16  # samples at a time, which the processor's cache holds
_TEMPLATES_AT_ONCE = 4  # lengths of the shorter outline in one correlation; neighbouring ones overlap by one
_ABOUT_AS_LIVELY = 0.99  # of the liveliest stretch; noise in the pauses makes less difference


def _in_blocks(signal: Array, step: int) -> Iterator[Array]:
    """A few rows of `step` samples at a time. An incomplete last row is dropped."""
    blocks, rows = signal[: signal.size // step * step].reshape(-1, step), max(_CHUNK // step, 1)
    return (blocks[start : start + rows] for start in range(0, len(blocks), rows))


def _outlines(signal: Array, mean: complex, step: int) -> list[Array]:
    """The envelope's trend with and without its mean, its details, and the signal itself, averaged over `step`."""
    envelope = np.concatenate([np.abs(blocks - mean).mean(1, float) for blocks in _in_blocks(signal, step)])
    plain = np.concatenate([blocks.mean(1, complex) for blocks in _in_blocks(signal, step)])
    # Only the trend tells the periods of a repeated signal apart. The details favour those that fit whole steps.
    trend = uniform_filter1d(envelope, WINDOW)
    return [trend, trend - trend.mean(), envelope - trend, plain - mean]


def _rough_lags(short: Array, long: Array, most: int) -> list[int]:
    """Where `short` starts in `long`, by each outline. Every lag is tried, on outlines of `most` values or so."""
    from scipy.signal import correlate  # not at the top, where it would be a third of `import nrcal`

    step, mean = -(-short.size // most), complex(long.mean())
    templates = _outlines(short, complex(short.mean()), step)
    span, reach = _TEMPLATES_AT_ONCE * most * step, templates[0].size * step
    best = [(0.0, 0)] * len(templates)
    for start in range(0, max(long.size - reach, 1), span - reach):
        outlines = _outlines(long[start : start + span], mean, step)
        for kind, (outline, template) in enumerate(zip(outlines, templates, strict=True)):
            match = np.abs(correlate(outline, template, method="fft"))
            if match.max() > best[kind][0]:
                best[kind] = float(match.max()), start + (int(match.argmax()) - template.size + 1) * step
    return [lag for _, lag in best]


def _liveliness(signal: Array) -> Array:
    """How much the level changes in each window. A steady tone tells no delay, and neither does a pause."""
    level = np.concatenate([blocks.std(1) for blocks in _in_blocks(signal, WINDOW)])
    return np.abs(np.diff(level, prepend=level[0]))


def _liveliest(of_sent: Array, of_received: Array, lag: int, size: int) -> int:
    """The output's sample at which a stretch of `size` starts where both signals are lively."""
    shift, count = round(lag / WINDOW), max(size // WINDOW, 1)
    x, y = of_sent[max(-shift, 0) :], of_received[max(shift, 0) :]
    running = np.r_[0, np.cumsum(x[: y.size] * y[: x.size])]
    totals = running[count:] - running[:-count]
    if not totals.size:
        return max(lag, 0)
    # A short burst fits into many stretches. The middle one leaves room for an error of the lag on both sides.
    best = np.flatnonzero(totals >= totals.max() * _ABOUT_AS_LIVELY)
    return max(lag, 0) + int(best[best.size // 2]) * WINDOW


def guesses(sent: Array, received: Array, most: int) -> list[Aligned]:
    """Alignments of stretches of up to `most` samples, with their delays counted for the whole capture."""
    if sent.size <= received.size:
        lags = _rough_lags(sent, received, most)
    else:
        lags = [-lag for lag in _rough_lags(received, sent, most)]
    lively = _liveliness(sent), _liveliness(received)
    found: dict[tuple[int, bool], Aligned] = {}
    for lag in dict.fromkeys([0, *lags]):  # a periodic signal fits many lags, and then the least is meant
        size = min(most, min(received.size, lag + sent.size) - max(lag, 0))
        if size >= WINDOW:
            start = _liveliest(*lively, lag, size)
            local = align(sent[start - lag :][:size].astype(complex), received[start:][:size].astype(complex))
            found.setdefault((round(lag + local.delay), local.mirrored), local._replace(delay=lag + local.delay))
    return list(found.values())
