"""The delay between two complex baseband signals, to a fraction of a sample."""

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar

from ..arrays import Array

_EDGE = 32  # samples lost at each end to the interpolator's ringing


def align(sent: Array, received: Array) -> tuple[Array, Array, float]:
    """The overlapping parts of both signals, and the delay, which is positive when `received` lags."""
    count = sent.size
    size = fft.next_fast_len(2 * count)
    spectrum = fft.fft(sent, size)
    cross = fft.fft(received - received.mean(), size) * spectrum.conj()
    radians = 2 * np.pi * fft.fftfreq(size)
    whole = (int(np.abs(fft.ifft(cross)).argmax()) + size // 2) % size - size // 2
    cross *= np.exp(1j * radians * whole)
    fraction = minimize_scalar(
        lambda shift: -abs(cross @ np.exp(1j * radians * shift)), bounds=(-1, 1), options={"xatol": 1e-5}
    ).x
    delay = whole + float(fraction)
    # The input is the one to shift: distortion widens the output's spectrum, which may then alias.
    delayed = fft.ifft(spectrum * np.exp(-1j * radians * delay))[:count]
    edge = min(_EDGE, count // 16)
    overlap = slice(max(whole, 0) + edge, max(count + min(whole, 0) - edge, 0))
    return delayed[overlap], received[overlap], delay
