"""Lines up an amplifier's output with its input: delay, loops, a mirrored spectrum and frequency offset."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.optimize import minimize_scalar

from ...arrays import Array, power

_EDGE = 32  # samples lost at each end to the interpolator's ringing
_WINDOW = 48  # samples over which a signal is judged idle
_IDLE = 0.01  # of the power while it is on


class Aligned(NamedTuple):
    sent: Array
    received: Array  # mirrored back, but with its frequency offset still in
    times: Array  # of the samples that are kept
    delay: float  # positive when the output lags
    frequency: float  # cycles per sample
    mirrored: bool
    looped: bool
    idle: int  # samples left out


def turning(frequency: float, times: Array) -> Array:
    return np.exp(2j * np.pi * frequency * times)


def _lag(sent: Array, received: Array) -> int:
    from scipy.signal import correlate  # not at the top, where it would be a third of `import nrcal`

    return int(np.abs(correlate(received - received.mean(), sent - sent.mean(), method="fft")).argmax()) - sent.size + 1


def _overlap(sent: Array, received: Array, lag: int) -> tuple[Array, Array]:
    sent, received = sent[max(-lag, 0) :], received[max(lag, 0) :]
    return sent[: received.size], received[: sent.size]


def _tone(product: Array) -> tuple[float, float]:
    """The size and frequency of the strongest line."""
    spectrum = np.abs(fft.fft(product, fft.next_fast_len(4 * product.size)))
    return float(spectrum.max()), float(fft.fftfreq(spectrum.size)[spectrum.argmax()])


def _coarse(sent: Array, received: Array) -> tuple[bool, float]:
    """Whether the output is mirrored, and its frequency offset. Neither changes an envelope, so that gives the lag."""
    sent, received = sent - sent.mean(), received - received.mean()
    envelopes = np.abs(sent), np.abs(received)
    details = [envelope - uniform_filter1d(envelope, _WINDOW) for envelope in envelopes]
    found = []
    for lag in {_lag(*envelopes), _lag(*details), _lag(sent, received)}:
        x, y = _overlap(sent, received, lag)
        for mirrored in (False, True):
            size, frequency = _tone(x.conj() * (y.conj() if mirrored else y))
            # A real input is its own mirror image, and then the plain reading wins.
            found.append((size * (0.95 if mirrored else 1), mirrored, frequency))
    return max(found)[1:]


def _delay(sent: Array, received: Array) -> float:
    whole = _lag(sent, received)
    size = fft.next_fast_len(sent.size + received.size)
    radians = 2 * np.pi * fft.fftfreq(size)
    cross = fft.fft(received, size) * fft.fft(sent, size).conj() * np.exp(1j * radians * whole)
    best = minimize_scalar(
        lambda shift: -abs(cross @ np.exp(1j * radians * shift)), bounds=(-1, 1), options={"xatol": 1e-5}
    )
    return whole + float(best.x)


def _delayed(signal: Array, delay: float, size: int) -> Array:
    """Around a circle of `size` samples."""
    return fft.ifft(fft.fft(signal, size) * turning(-delay, fft.fftfreq(size)))


def _coherence(x: Array, y: Array) -> float:
    return abs(np.vdot(x, y)) ** 2 / max(power(x).sum() * power(y).sum(), 1e-300)


def _is_on(signal: Array) -> Array:
    level = uniform_filter1d(power(signal - signal.mean()), _WINDOW).clip(0)
    on, (low, high) = (level @ level) / max(level.sum(), 1e-300), np.quantile(level, [0.03, 0.2])
    is_steady_noise = high < min(1.8 * low, 0.1 * on)  # the fades of a signal are not so alike
    is_idle = level < max(_IDLE * on, 2.5 * high * is_steady_noise)
    return uniform_filter1d(is_idle.astype(float), _WINDOW + 2) < 1e-9  # the window blurs where a pause ends


def align(sent: Array, received: Array) -> Aligned:
    """The input is the one to shift: distortion widens the output's spectrum, which may then alias."""
    mirrored, frequency = _coarse(sent, received)
    received, times = received.conj() if mirrored else received, np.arange(received.size)
    still = (received - received.mean()) * turning(-frequency, times)
    delay = _delay(sent, still)
    edge = min(_EDGE, min(sent.size, received.size) // 16)
    inside = (times >= round(delay) + edge) & (times < round(delay) + sent.size - edge)
    circling = _delayed(sent, delay, sent.size)[times % sent.size]
    beyond = (times < delay) | (times >= delay + sent.size)
    looped = beyond.sum() > 4 * _EDGE and _coherence(circling[beyond], still[beyond]) > max(
        0.9 * _coherence(circling[inside], still[inside]), 0.5
    )
    if looped:
        shifted, inside = circling, np.ones(times.size, bool)
    else:
        shifted = _delayed(sent, delay, fft.next_fast_len(sent.size + received.size))[: received.size]
        inside &= (times >= edge) & (times < received.size - edge)
    times = times[inside]
    on = _is_on(shifted[times]) & _is_on(received[times]) if times.size else np.zeros(0, bool)
    times = times[on]
    return Aligned(shifted[times], received[times], times, delay, frequency, mirrored, bool(looped), int((~on).sum()))
