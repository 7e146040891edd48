"""Surveys a long capture a little at a time, and aligns only the pieces of it that the fit needs."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar

from ...arrays import Array, power
from .alignment import (
    WINDOW,
    Aligned,
    align,
    coherence,
    edge_of,
    idle_below,
    is_looped,
    is_on,
    strongest_tone,
    turning,
)
from .long_delay import guesses

LONGEST_WHOLE = 500_000  # samples; aligning takes about 500 bytes for each, and more of them hardly improve a curve
# These are parts of that: the stretch that gives the delay, and the three kinds of pieces.
_FOR_DELAY, _UNBROKEN, _SPREAD, _PEAKS = 0.25, 0.25, 0.4, 0.05
_WINDOWS_IN_PIECE = 16
_PIECE = _WINDOWS_IN_PIECE * WINDOW
_CHUNK = 64 * _PIECE  # samples at a time, which the processor's cache holds
_MARGIN = 640  # samples on each side of a piece, over which the input fades so that shifting it does not ring
_CLEAR_SHIFT = 0.9  # samples; a search that runs to its bound of 1 has found no peak, as with a slow ramp
_GOLDEN = (np.sqrt(5) - 1) / 2  # its multiples spread evenly, yet never fall in step with a signal's frames


class Excerpt(NamedTuple):
    aligned: Aligned
    notes: tuple[str, ...] = ()


class _Capture(NamedTuple):
    sent: Array
    received: Array
    sent_mean: complex
    received_mean: complex


class _Survey(NamedTuple):
    """Under one guess at the alignment. Each array has a value for every `WINDOW` samples of `span`."""

    guess: Aligned
    looped: bool
    span: range  # of the output's samples
    sent_level: Array
    received_level: Array
    peak: Array  # of the input's power
    product: Array  # the output times the conjugate input, without the guessed frequency offset

    @property
    def likeness(self) -> float:
        """Summed piece by piece, so that an error in the guessed frequency does not matter."""
        return float(np.abs(_rows(self.product, _WINDOWS_IN_PIECE).sum(1)).sum())


def _rows(values: Array, length: int) -> Array:
    """Zeros fill the last row."""
    missing = -values.size % length
    return (np.pad(values, (0, missing)) if missing else values).reshape(-1, length)


def _survey(capture: _Capture, guess: Aligned, *, looped: bool) -> _Survey:
    sent, received, lag = capture.sent, capture.received, round(guess.delay)
    edge = edge_of(sent, received)
    span = range(received.size) if looped else range(max(lag, 0) + edge, min(received.size, lag + sent.size) - edge)
    count = -(-len(span) // WINDOW)
    sent_level, received_level, peak, product = (np.zeros(count, kind) for kind in (float, float, float, complex))
    back = turning(-guess.frequency, np.arange(WINDOW))
    for start in span[::_CHUNK]:
        times = np.arange(start, min(start + _CHUNK, span.stop))
        x = _rows(sent[(times - lag) % sent.size].astype(complex, copy=False) - capture.sent_mean, WINDOW)
        y = _rows(received[start : start + times.size].astype(complex, copy=False) - capture.received_mean, WINDOW)
        here = slice(first := (start - span.start) // WINDOW, first + len(x))
        powers = power(x)
        sent_level[here], received_level[here], peak[here] = powers.mean(1), power(y).mean(1), powers.max(1)
        products = x.conj() * (y.conj() if guess.mirrored else y)
        product[here] = np.einsum("ij,j", products, back) * turning(-guess.frequency, times[::WINDOW])
    return _Survey(guess, looped, span, sent_level, received_level, peak, product)


def _chosen_pieces(on: Array, peak: Array) -> Array:
    """Their numbers, rising. `on` and `peak` have a value for each window."""
    unbroken, spread, peaks = (int(part * LONGEST_WHOLE / _PIECE) + 1 for part in (_UNBROKEN, _SPREAD, _PEAKS))
    active = np.flatnonzero(_rows(on, _WINDOWS_IN_PIECE).any(1))
    if active.size <= unbroken + spread + peaks:
        return active
    starts, stops = np.flatnonzero(np.diff(np.r_[0, on, 0])).reshape(-1, 2).T
    longest = (stops - starts).argmax()
    run = np.arange(starts[longest] // _WINDOWS_IN_PIECE, (stops[longest] - 1) // _WINDOWS_IN_PIECE + 1)
    everywhere = active[(np.arange(spread) * _GOLDEN % 1 * active.size).astype(int)]
    highest = np.argsort(_rows(peak * on, _WINDOWS_IN_PIECE).max(1))[-peaks:]
    return np.unique(np.r_[run[:unbroken], everywhere, highest])


def _shifted(sent: Array, starts: Array, delay: float, *, looped: bool) -> Array:
    """The delayed input, in a row for each piece."""
    lag = round(delay)
    places = starts[:, None] - lag + np.arange(-_MARGIN, _PIECE + _MARGIN)
    fade = np.pad(np.ones(_PIECE), _MARGIN, "linear_ramp")
    rows = sent[places % sent.size] * np.sin(np.pi / 2 * fade) ** 2 * (looped | (places >= 0) & (places < sent.size))
    return fft.ifft(fft.fft(rows) * turning(lag - delay, fft.fftfreq(fade.size)))[:, _MARGIN:-_MARGIN]


def _excerpt(capture: _Capture, survey: _Survey) -> Excerpt:
    guess, span = survey.guess, survey.span
    sent_idle, received_idle = idle_below(survey.sent_level), idle_below(survey.received_level)
    on = (survey.sent_level >= sent_idle) & (survey.received_level >= received_idle)
    # One stretch tells the frequency too roughly to keep the phase over the whole capture.
    frequency = guess.frequency + strongest_tone(survey.product * on).frequency / WINDOW
    starts = span.start + _PIECE * _chosen_pieces(on, survey.peak)
    times = (starts[:, None] + np.arange(_PIECE)).ravel()
    times = times[times < span.stop]
    sent = _shifted(capture.sent, starts, guess.delay, looped=survey.looped).ravel()[: times.size]
    received = capture.received[times].astype(complex)
    kept = is_on(sent - capture.sent_mean, sent_idle) & is_on(received - capture.received_mean, received_idle)
    received = received.conj() if guess.mirrored else received
    note = f"The capture is long, so {kept.sum():,} of the output's {capture.received.size:,} samples are fitted. "
    if _rows(on, _WINDOWS_IN_PIECE).any(1).sum() > starts.size:
        note += "They are an unbroken stretch, short pieces from all over it, and the pieces with the highest peaks."
    else:
        note += "They are all those where both the input and the output have a signal."
    if idle := min(int((~on).sum()) * WINDOW, len(span)):
        note += f" About {idle:,} samples were passed over, where the input or the output is idle."
    aligned = Aligned(
        sent[kept],
        received[kept],
        times[kept],
        guess.delay,
        frequency,
        guess.mirrored,
        survey.looped,
        idle=0,
        is_excerpt=True,
    )
    return Excerpt(aligned, (note,))


def _still(aligned: Aligned) -> Array:
    return (aligned.received - aligned.received.mean()) * turning(-aligned.frequency, aligned.times)


def _with_finer_delay(sent: Array, aligned: Aligned) -> Aligned:
    """The cut ends of the one stretch that gave the delay bias it, most of all for a narrow band."""
    firsts = np.flatnonzero(np.diff((aligned.times - aligned.times[0]) // _PIECE, prepend=-1))
    starts, counts = aligned.times[firsts], np.diff(firsts, append=aligned.times.size)
    rows, still = np.repeat(np.arange(starts.size), counts), _still(aligned)

    def at(shift: float) -> Array:
        return _shifted(sent, starts, aligned.delay + shift, looped=aligned.looped)[rows, aligned.times - starts[rows]]

    shift = minimize_scalar(lambda shift: -coherence(at(shift), still), bounds=(-1, 1), options={"xatol": 1e-4}).x
    return (
        aligned._replace(sent=at(shift), delay=aligned.delay + float(shift)) if abs(shift) < _CLEAR_SHIFT else aligned
    )


def _once_or_looped(capture: _Capture, survey: _Survey) -> Excerpt:
    once = _excerpt(capture, survey)
    if not once.aligned.times.size or capture.received.size - len(survey.span) < _PIECE:
        return once
    circling = _excerpt(capture, _survey(capture, survey.guess, looped=True))
    aligned = circling.aligned
    beyond = (aligned.times < aligned.delay) | (aligned.times >= aligned.delay + capture.sent.size)
    inside = coherence(once.aligned.sent, _still(once.aligned))
    return circling if beyond.any() and is_looped(aligned.sent, _still(aligned), beyond, inside) else once


def aligned_excerpt(sent: Array, received: Array) -> Excerpt:
    """All of a short capture, aligned. Of a long one, pieces that keep their true times, and a note on them."""
    if max(sent.size, received.size) <= LONGEST_WHOLE:
        return Excerpt(align(sent.astype(complex, copy=False), received.astype(complex, copy=False)))
    capture = _Capture(sent, received, complex(sent.mean()), complex(received.mean()))
    surveys = (_survey(capture, one, looped=False) for one in guesses(sent, received, int(_FOR_DELAY * LONGEST_WHOLE)))
    best = max(surveys, key=lambda survey: survey.likeness)
    if not best.likeness:  # nothing overlaps, or a signal is constant
        return Excerpt(best.guess._replace(times=np.zeros(0, int)))
    aligned, notes = _once_or_looped(capture, best)
    return Excerpt(_with_finer_delay(sent, aligned) if aligned.times.size else aligned, notes)
