"""Lines up an amplifier's output with its input: delay, loops, a mirrored spectrum and frequency offset."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.optimize import minimize_scalar

from ...arrays import Array, decibels, power

_EDGE = 32  # samples lost at each end to the interpolator's ringing
WINDOW = 48  # samples over which a signal is judged idle
_IDLE = 0.01  # of the power while it is on
# A pause of steady noise shows as two low quantiles of the level that are alike. The fades of a signal are not.
_LOW_QUANTILES, _ALIKE = (0.03, 0.2), 1.8
_LOUDEST_NOISE = 0.1  # of the power while it is on; anything louder may be signal
_ABOVE_NOISE = 2.5  # times a pause's level, which its own fluctuation does not reach
# A weak stretch is signal if its two sides are this coherent, at a power gain within this factor of the mean gain.
_FOLLOWING, _GAIN_SPREAD = 0.9, 10
_SILENT = 1e-6  # of the mean power; fainter is the interpolator's ringing in zero padding
_PADDING = 4  # of a spectrum, so that a line between two bins keeps its size
_MIRROR_HANDICAP = 0.95  # a real input is its own mirror image, and then the plain reading must win
# The input was looped if the output beyond its end follows it nearly as well as within, and well in itself.
_LOOP_LIKENESS, _LOOP_COHERENCE = 0.9, 0.5
_LEAST_RIVAL_OVERLAP, _AS_WELL, _POOR_MISFIT, _OTHER_GAIN_DB = 0.25, 1.2, 0.1, 0.5  # what makes another delay a rival
_FEWEST_LOOPED = 4 * _EDGE  # samples beyond the end; fewer may agree by chance


class Aligned(NamedTuple):
    sent: Array
    received: Array  # mirrored back, but with its frequency offset still in
    times: Array  # of the samples that are kept
    delay: float  # positive when the output lags
    frequency: float  # cycles per sample
    mirrored: bool
    looped: bool
    idle: int  # samples left out
    rival_gain_db: float = 0.0  # the change of gain at another delay that fits as well; 0 if there is none
    is_excerpt: bool = False  # pieces of a long capture


class _Tone(NamedTuple):
    size: float
    frequency: float  # cycles per sample


class _Reading(NamedTuple):
    """One guess at how the output was recorded. The guess with the highest score wins."""

    score: float
    mirrored: bool
    frequency: float  # cycles per sample


def turning(frequency: float, times: Array) -> Array:
    return np.exp(2j * np.pi * frequency * times)


def _lag(sent: Array, received: Array) -> int:
    from scipy.signal import correlate  # not at the top, where it would be a third of `import nrcal`

    return int(np.abs(correlate(received - received.mean(), sent - sent.mean(), method="fft")).argmax()) - sent.size + 1


def _overlap(sent: Array, received: Array, lag: int) -> tuple[Array, Array]:
    sent, received = sent[max(-lag, 0) :], received[max(lag, 0) :]
    return sent[: received.size], received[: sent.size]


def strongest_tone(product: Array) -> _Tone:
    spectrum = np.abs(fft.fft(product, fft.next_fast_len(_PADDING * product.size)))
    return _Tone(float(spectrum.max()), float(fft.fftfreq(spectrum.size)[spectrum.argmax()]))


def _coarse(sent: Array, received: Array) -> _Reading:
    """Whether the output is mirrored, and its frequency offset. Neither changes an envelope, so that gives the lag."""
    sent, received = sent - sent.mean(), received - received.mean()
    envelopes = np.abs(sent), np.abs(received)
    details = [envelope - uniform_filter1d(envelope, WINDOW) for envelope in envelopes]
    found = []
    for lag in {_lag(*envelopes), _lag(*details), _lag(sent, received)}:
        x, y = _overlap(sent, received, lag)
        for mirrored in (False, True):
            tone = strongest_tone(x.conj() * (y.conj() if mirrored else y))
            found.append(_Reading(tone.size * (_MIRROR_HANDICAP if mirrored else 1), mirrored, tone.frequency))
    return max(found)


def _delay(sent: Array, received: Array) -> float:
    whole = _lag(sent, received)
    size = fft.next_fast_len(sent.size + received.size)
    radians = 2 * np.pi * fft.fftfreq(size)
    cross = fft.fft(received, size) * fft.fft(sent, size).conj() * np.exp(1j * radians * whole)
    best = minimize_scalar(
        lambda shift: -abs(cross @ np.exp(1j * radians * shift)), bounds=(-1, 1), options={"xatol": 1e-5}
    )
    return whole + float(best.x)


def _rival_gain_db(sent: Array, received: Array, delay: float) -> float:
    """A periodic signal fits at every period. That matters only if its power changes, as the gain then does too."""
    from scipy.signal import correlate

    lags = np.arange(1 - sent.size, received.size)
    first, last = np.maximum(lags, 0), np.minimum(lags + sent.size, received.size)  # of the overlap, in the output
    sums = [np.append(0, power(signal).cumsum()) for signal in (sent, received)]
    put_in, got_out = np.maximum([sums[0][last - lags] - sums[0][first - lags], sums[1][last] - sums[1][first]], 1e-150)
    misfit = 1 - power(correlate(received, sent, method="fft")) / put_in / got_out
    chosen = int(np.clip(round(delay) + sent.size - 1, 0, lags.size - 1))
    change_db = decibels(got_out / put_in) - decibels(got_out[chosen] / put_in[chosen])
    is_long = last - first >= max(_LEAST_RIVAL_OVERLAP * min(sent.size, received.size), _FEWEST_LOOPED)
    fits = misfit < min(_AS_WELL * misfit[chosen], _POOR_MISFIT)
    rivals = np.flatnonzero(is_long & fits & (np.abs(change_db) > _OTHER_GAIN_DB))
    return float(change_db[rivals[misfit[rivals].argmin()]]) if rivals.size else 0.0


def delayed(signal: Array, delay: float, size: int) -> Array:
    """Around a circle of `size` samples."""
    return fft.ifft(fft.fft(signal, size) * turning(-delay, fft.fftfreq(size)))


def coherence(x: Array, y: Array) -> float:
    return abs(np.vdot(x, y)) ** 2 / max(power(x).sum() * power(y).sum(), 1e-300)


def is_looped(sent: Array, still: Array, beyond: Array, coherence_inside: float) -> bool:
    """Whether the output, with no frequency offset, follows the repeated input at the samples `beyond` its ends."""
    return bool(
        beyond.sum() > _FEWEST_LOOPED
        and coherence(sent[beyond], still[beyond]) > max(_LOOP_LIKENESS * coherence_inside, _LOOP_COHERENCE)
    )


def idle_below(level: Array) -> float:
    """The power that tells a pause from the signal. `level` holds mean powers over `WINDOW` samples."""
    on = (level @ level) / max(level.sum(), 1e-300)  # weighted by itself, so that pauses hardly count
    low, high = np.quantile(level, _LOW_QUANTILES)
    is_steady_noise = high < min(_ALIKE * low, _LOUDEST_NOISE * on)
    return float(max(_IDLE * on, _ABOVE_NOISE * high * is_steady_noise))


def is_on(centred: Array, threshold: float | None = None) -> Array:
    """For each sample of a signal without its mean. By default, the signal itself gives the threshold."""
    level = uniform_filter1d(power(centred), WINDOW).clip(0)
    is_idle = level < (idle_below(level) if threshold is None else threshold)
    return uniform_filter1d(is_idle.astype(float), WINDOW + 2) < 1e-9  # the window blurs where a pause ends


def edge_of(sent: Array, received: Array) -> int:
    return min(_EDGE, min(sent.size, received.size) // 16)  # a short capture must keep most of its samples


def _follows(sent: Array, received: Array) -> Array:
    """Where the output is the amplified input. However weak, such a stretch is no pause, and it shows the gain."""
    cross = np.abs(uniform_filter1d(sent.conj() * received, WINDOW))
    ins, outs = (uniform_filter1d(power(signal), WINDOW) for signal in (sent, received))
    gain = outs.sum() / max(ins.sum(), 1e-300)
    is_amplified = (gain * ins / _GAIN_SPREAD < outs) & (outs < gain * ins * _GAIN_SPREAD)
    return (cross**2 > _FOLLOWING * ins * outs) & is_amplified & (ins > _SILENT * ins.mean())


def align(sent: Array, received: Array, repair: bool = True) -> Aligned:
    """The input is the one to shift: distortion widens the output's spectrum, which may then alias."""
    _, mirrored, frequency = _coarse(sent, received)
    received, times = received.conj() if mirrored else received, np.arange(received.size)
    still = (received - received.mean()) * turning(-frequency, times)
    delay = _delay(sent, still)
    edge, rival = edge_of(sent, received), _rival_gain_db(sent - sent.mean(), still, delay)
    inside = (times >= round(delay) + edge) & (times < round(delay) + sent.size - edge)
    circling = delayed(sent, delay, sent.size)[times % sent.size]
    beyond = (times < delay) | (times >= delay + sent.size)
    looped = repair and is_looped(circling, still, beyond, coherence(circling[inside], still[inside]))
    if looped:
        shifted, inside = circling, np.ones(times.size, bool)
    else:
        shifted = delayed(sent, delay, fft.next_fast_len(sent.size + received.size))[: received.size]
        inside &= (times >= edge) & (times < received.size - edge)
    times = times[inside]
    x, y = shifted[times], received[times]
    if not repair:
        return Aligned(x, y.conj() if mirrored else y, times, delay, 0.0, False, False, 0, rival)
    on = is_on(x - x.mean()) & is_on(y - y.mean()) if times.size else np.zeros(0, bool)
    if not on.all():
        on |= _follows(x, y * turning(-frequency, times))
    times = times[on]
    return Aligned(shifted[times], received[times], times, delay, frequency, mirrored, looped, int((~on).sum()), rival)
