"""A complex gain as a smooth function of the input amplitude."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from ...arrays import Array, decibels, power

_SPANS = 8  # of the spline: enough for a knee, and too few to follow noise
GRID = np.linspace(0, 1, 129)  # the amplitudes at which a curve is stored, over the largest
_STIFFNESS = 1e-8  # a light penalty on bending carries the curve across spans that hold few samples
_FEWEST_QUIET = 8  # samples, to judge their noise by
_WIDEST_FLAT = 0.9  # of the amplitudes, so that the spline always has a range to span
# The weakest samples of a waveform share one gain: those with this part of the energy, or more if they are noisy.
_QUIET_ENERGY, _MOST_QUIET_ENERGY = 0.0013, 0.03
_WANTED_ERROR = 0.007  # of the small-signal gain
# A hard-driven amplifier bends among those samples too. Then fewer share a gain, and the first span is split.
_HALVINGS = 3
# A table's gain may sag far below its top. Its first span is then split too, if that explains much more.
_MOST_TABLE_HALVINGS, _WORTH_SPLITTING = 5, 0.6
_FAINTEST_MISS = 1e-3  # of the gain, rms; no meter resolves that
_CLEAR_OF_NOISE = 1000  # a power ratio; nearer to it, noise on the input biases the gain


class GainCurve(NamedTuple):
    largest: float  # input amplitude
    gains: Array  # on GRID, in units of that
    hidden_bend: float = 0.0  # by about this fraction the gain may still change below the weakest usable samples

    def output(self, sent: Array) -> Array:
        return sent * np.interp(np.abs(sent) / self.largest, GRID, self.gains)


def nmse_db(modelled: Array, received: Array) -> float:
    return float(decibels(power(received - modelled).sum() / power(received).sum()))


def spline_knots(amplitude: Array, low: float = 0, halvings: int = 0) -> Array:
    """For a cubic spline from `low` to 1: halfway between equal spans and spans with equally many samples."""
    fractions = np.linspace(0, 1, _SPANS + 1)
    knots = (low + (1 - low) * fractions + np.quantile(amplitude, fractions)) / 2
    knots[-1] = 1
    return np.pad(np.insert(knots, 1, low + (knots[1] - low) / 2.0 ** np.arange(halvings, 0, -1)), 3, "edge")


def _fit_gain(amplitude: Array, gain: Array, weights: Array, low: float, halvings: int = 0) -> BSpline:
    """A cubic spline of gain over amplitude, flat below `low`. Its first span is halved so many times."""
    amplitude = np.maximum(amplitude, low)
    knots = spline_knots(amplitude, low, halvings)
    design = BSpline.design_matrix(amplitude, knots, 3, extrapolate=True)
    weighted = design.multiply(weights[:, None]).T
    centres = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")
    bend = np.diff(np.diff(np.eye(centres.size), axis=0) / np.diff(centres)[:, None], axis=0)
    normal = (weighted @ design).toarray() + _STIFFNESS / 16**halvings * weights.sum() * bend.T @ bend
    return BSpline(knots, np.linalg.solve(normal, weighted @ gain), 3)


def _quiet_below(amplitude: Array, gain: Array) -> float:
    order = np.argsort(amplitude)
    energy = np.cumsum(amplitude[order] ** 2)
    weakest = order[: max(np.searchsorted(energy, _QUIET_ENERGY * energy[-1]), _FEWEST_QUIET)]
    weights = amplitude[weakest] ** 2
    mean = np.average(gain[weakest], weights=weights)
    noise = (weights * power(gain[weakest] - mean)).mean() / max(abs(mean) ** 2, 1e-300)
    needed = np.clip(noise / _WANTED_ERROR**2, _QUIET_ENERGY * energy[-1], _MOST_QUIET_ENERGY * energy[-1])
    return float(amplitude[order[np.searchsorted(energy, needed)]])


def _clear_of_noise(amplitude: Array, gain: Array, quiet: float) -> float:
    """The least amplitude below which the samples still fix a gain. Their noise shows between neighbours."""
    order = np.argsort(amplitude)
    amplitude, gain = amplitude[order], gain[order]
    count = max(int(np.searchsorted(amplitude, quiet)), _FEWEST_QUIET)
    noise = (amplitude[1:count] ** 2 * power(np.diff(gain[:count]))).mean() / 2 / np.median(power(gain[:count]))
    enough = max(np.searchsorted(np.cumsum(amplitude[:count] ** 2), noise / _WANTED_ERROR**2), _FEWEST_QUIET - 1)
    return float(min(quiet, max(amplitude[min(enough, count - 1)], np.sqrt(_CLEAR_OF_NOISE * noise))))


def _hidden_bend(spline: BSpline, low: float) -> float:
    """The gain's relative change below `low`, if it goes on bending in proportion to the power."""
    # From `low` to twice that, the power grows by three times as much as from zero to `low`.
    return float(abs(spline(min(2 * low, 1)) - spline(low)) / 3 / max(abs(spline(low)), 1e-300))


def _fit_table(amplitude: Array, gain: Array, low: float) -> BSpline:
    def miss(spline: BSpline) -> float:
        return float(power(spline(amplitude) - gain).mean() / max(power(gain).mean(), 1e-300))

    weights, levels = np.ones(amplitude.size), np.unique(amplitude)  # copies of a row cannot fix a finer curve
    best = _fit_gain(amplitude, gain, weights, low)
    for halvings in range(1, _MOST_TABLE_HALVINGS + 1):
        rows = np.histogram(levels, spline_knots(amplitude, low, halvings)[3 : 5 + halvings])[0]
        if miss(best) < _FAINTEST_MISS**2 or rows[0] < 4 or rows.min() < 1 or levels.size < 2 * (_SPANS + halvings):
            break  # with fewer rows, a finer curve would follow their noise
        finer = _fit_gain(amplitude, gain, weights, low, halvings)
        best = finer if miss(finer) < _WORTH_SPLITTING * miss(best) else best
    return best


def fit_gain_curve(sent: Array, received: Array, is_waveform: bool) -> GainCurve:
    largest = float(np.abs(sent).max())
    used = np.abs(sent) > 1e-12 * largest
    amplitude, gain = np.abs(sent[used]) / largest, received[used] / sent[used]
    low = min(_quiet_below(amplitude, gain) if is_waveform else amplitude.min(), _WIDEST_FLAT)
    if not is_waveform:
        return GainCurve(largest, _fit_table(amplitude, gain, low)(np.maximum(GRID, low)))
    weights = amplitude**2  # a capture's noise is the same at every amplitude; a bench meter's is the same in dB
    spline = _fit_gain(amplitude, gain, weights, low)
    if _hidden_bend(spline, low) > _WANTED_ERROR:
        clear = _clear_of_noise(amplitude, gain, low)
        if clear < low:
            low, spline = clear, _fit_gain(amplitude, gain, weights, clear, _HALVINGS)
    return GainCurve(largest, spline(np.maximum(GRID, low)), _hidden_bend(spline, low))
