"""A complex gain as a smooth function of the input amplitude."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from ..arrays import Array, decibels, power

_SPANS = 8
GRID = np.linspace(0, 1, 129)
# The weakest samples of a waveform share one gain: those with this part of the energy, or more if they are noisy.
_QUIET_ENERGY, _MOST_QUIET_ENERGY = 0.0013, 0.03
_WANTED_ERROR = 0.007  # of the small-signal gain


class GainCurve(NamedTuple):
    largest: float  # input amplitude
    gains: Array  # on GRID, in units of that

    def output(self, sent: Array) -> Array:
        return sent * np.interp(np.abs(sent) / self.largest, GRID, self.gains)


def nmse_db(modelled: Array, received: Array) -> float:
    return float(decibels(power(received - modelled).sum() / power(received).sum()))


def _fit_gain(amplitude: Array, gain: Array, weights: Array, low: float) -> BSpline:
    """A cubic spline of gain over amplitude, flat below `low`."""
    fractions = np.linspace(0, 1, _SPANS + 1)
    amplitude = np.maximum(amplitude, low)
    knots = (low + (1 - low) * fractions + np.quantile(amplitude, fractions)) / 2
    knots[-1] = 1
    knots = np.pad(knots, 3, "edge")
    design = BSpline.design_matrix(amplitude, knots, 3, extrapolate=True)
    weighted = design.multiply(weights[:, None]).T
    # A light penalty on bending carries the curve across spans that hold few samples.
    centres = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")
    bend = np.diff(np.diff(np.eye(centres.size), axis=0) / np.diff(centres)[:, None], axis=0)
    normal = (weighted @ design).toarray() + 1e-8 * weights.sum() * bend.T @ bend
    return BSpline(knots, np.linalg.solve(normal, weighted @ gain), 3)


def _quiet_below(amplitude: Array, gain: Array) -> float:
    order = np.argsort(amplitude)
    energy = np.cumsum(amplitude[order] ** 2)
    weakest = order[: max(np.searchsorted(energy, _QUIET_ENERGY * energy[-1]), 8)]
    weights = amplitude[weakest] ** 2
    mean = np.average(gain[weakest], weights=weights)
    noise = (weights * power(gain[weakest] - mean)).mean() / max(abs(mean) ** 2, 1e-300)
    needed = np.clip(noise / _WANTED_ERROR**2, _QUIET_ENERGY * energy[-1], _MOST_QUIET_ENERGY * energy[-1])
    return float(amplitude[order[np.searchsorted(energy, needed)]])


def fit_gain_curve(sent: Array, received: Array, is_waveform: bool) -> GainCurve:
    largest = float(np.abs(sent).max())
    used = np.abs(sent) > 1e-12 * largest
    amplitude, gain = np.abs(sent[used]) / largest, received[used] / sent[used]
    # A capture's noise is the same at every amplitude; a bench meter's is the same in dB.
    weights = amplitude**2 if is_waveform else np.ones(amplitude.size)
    low = min(_quiet_below(amplitude, gain) if is_waveform else amplitude.min(), 0.9)
    return GainCurve(largest, _fit_gain(amplitude, gain, weights, low)(np.maximum(GRID, low)))
