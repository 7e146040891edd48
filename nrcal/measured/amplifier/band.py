"""A stretch of a capture without gaps, and the band that its input occupies."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .alignment import turning

_LONGEST_READ, _LONGEST_KEPT = 2**18, 2**14  # samples before and after thinning, which bound the work
_SEGMENTS, _SHORTEST_SEGMENT = 16, 64  # averaging so many spectra keeps every occupied bin over the threshold
_OCCUPIED = 0.05  # of the typical density; below it lie noise and the skirts of the band
_OVERSAMPLING = 4  # enough for third-order distortion; with much more, a short filter would resolve no ripple


class Band(NamedTuple):
    """All in cycles per sample."""

    centre: float
    width: float  # of the flat spectrum with the same rms width, which is what sets the harm of a lag
    occupied: Array  # the frequencies that carry signal, rising


class Stretch(NamedTuple):
    sent: Array
    received: Array
    band: Band  # at the capture's own sample rate
    step: int  # one of so many samples is kept
    shift: float  # the frequency that was moved to zero before that

    @property
    def bandwidth(self) -> float:
        """In cycles per kept sample."""
        return self.band.width * self.step


def band_of(sent: Array) -> Band:
    from scipy.signal import welch  # not at the top, where it would be a third of `import nrcal`

    segment = min(max(sent.size // _SEGMENTS, _SHORTEST_SEGMENT), sent.size)
    frequency, density = welch(sent - sent.mean(), nperseg=segment, detrend=False, return_onesided=False)
    is_occupied = density * density.sum() >= _OCCUPIED * (density @ density)
    frequency, weights = frequency[is_occupied], density[is_occupied] + 1e-300
    centre = np.average(frequency, weights=weights)
    variance = np.average((frequency - centre) ** 2, weights=weights)
    return Band(float(centre), max(float(np.sqrt(12 * variance)), 1 / segment), np.sort(frequency))


def longest_stretch(sent: Array, received: Array, times: Array) -> Stretch:
    """`times` has gaps where idle samples were left out, and a filter must not reach across one."""
    ends = np.r_[0, np.flatnonzero(np.diff(times) > 1) + 1, times.size]
    longest = np.diff(ends).argmax()
    start, stop = ends[longest], min(ends[longest + 1], ends[longest] + _LONGEST_READ)
    band = band_of(sent[start:stop])
    step = max(int(1 / (_OVERSAMPLING * band.width)), 1)
    shift = band.centre if step > 1 else 0.0  # or thinning could fold the band
    kept = np.arange(start, stop, step)[:_LONGEST_KEPT]
    down = turning(-shift, kept)
    return Stretch(sent[kept] * down, received[kept] * down, band, step, shift)
