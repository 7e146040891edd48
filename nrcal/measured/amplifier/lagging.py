"""Least-squares fits of a gain curve that lags, x(t)·G(|x(t − lag)|), with a linear filter after it or beside it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.interpolate import BSpline

from ...arrays import Array, power
from .alignment import delayed
from .band import Stretch
from .gain_curve import spline_knots

REACH = 16  # taps on each side of the filter's middle one
EDGE = 2 * REACH  # samples at each end that the filter and the interpolator spoil
BLOCKS = 48  # fitted and held out in turn. Neighbouring samples share their noise, and blocks hardly do.
_MOST_STEPS = 12  # a fit takes about four, and more for a long lag
# The last step leaves this much of the residual, and moves the lag and the delay by less than a result shows.
_SETTLED, _STILL = 0.99, 3e-4
_LONGEST_STEP = 0.15  # of the lag, times the bandwidth; the linearised model holds no further
_INNER_BAND = 0.9  # of the bandwidth, which keeps clear of its edges
_NUDGE = 1e-3  # samples, for the output's derivative by the lag
_DAMPING = 1e-7  # holds still what the data leave open, such as the filter outside the band
_PASSING = np.eye(2 * REACH + 1)[REACH]  # the taps of a filter that changes nothing


class Model(NamedTuple):
    gains: Array  # the spline's coefficients
    taps: Array
    lag: float = 0.0  # samples
    delay: float = 0.0  # of the curve's input. A lag or a filter biases the delay at which a capture is aligned.
    is_beside: bool = False  # the filter takes the input and adds to the curve's output, instead of taking that


class LagEvidence(NamedTuple):
    error: float  # the lag's standard error in samples
    sensitivity: float  # the power that a lag of one sample adds and nothing else can mimic, over the output's


def _solve(columns: Array, targets: Array) -> Array:
    adjoint = columns.conj().T
    normal = adjoint @ columns
    return np.linalg.solve(normal + _DAMPING * normal.diagonal().real.mean() * np.eye(len(normal)), adjoint @ targets)


class LaggingFit:
    """Fits on every other block of a stretch, and judges on the rest."""

    def __init__(self, stretch: Stretch) -> None:
        length = (stretch.sent.size - 2 * EDGE) // BLOCKS
        blocks = EDGE + np.arange(BLOCKS * length).reshape(BLOCKS, length)
        # The half with the peak is fitted, as a curve says nothing of amplitudes above those that it has seen.
        halves = blocks[::2].ravel(), blocks[1::2].ravel()
        self._fitted, self._held_out = sorted(halves, key=lambda half: -np.abs(stretch.sent[half]).max())
        self._sent = stretch.sent / np.abs(stretch.sent[self._fitted]).max()
        self._received = stretch.received * np.sqrt(power(self._sent).sum() / power(stretch.received).sum())
        self._knots = spline_knots(np.abs(self._sent[self._fitted]))
        self._bandwidth = stretch.bandwidth
        off_centre = fft.fftfreq(stretch.sent.size) - (stretch.band.centre - stretch.shift) * stretch.step
        self._in_band = np.abs(off_centre) < _INNER_BAND * stretch.bandwidth / 2

    def _late(self, delay: float) -> Array:
        return delayed(self._sent, delay, fft.next_fast_len(self._sent.size + EDGE))[: self._sent.size]

    def _basis(self, model: Model) -> Array:
        """The input times each of the spline's functions of the earlier amplitude."""
        sent, earlier = self._late(model.delay), self._late(model.delay + model.lag)
        amplitude = np.abs(earlier).clip(self._knots[0], 1)
        return BSpline.design_matrix(amplitude, self._knots, 3, extrapolate=True).toarray() * sent[:, None]

    def _output(self, model: Model) -> Array:
        amplified = self._basis(model) @ model.gains
        if model.is_beside:
            return amplified + np.convolve(self._sent, model.taps, "same")
        return np.convolve(amplified, model.taps, "same")

    def _columns(self, model: Model) -> Array:
        """The fitted output's derivatives by the gains and by the taps."""
        basis = self._basis(model)
        if model.is_beside:
            by_gain, filter_input = basis, self._sent
        else:
            by_gain = np.column_stack([np.convolve(column, model.taps, "same") for column in basis.T])
            filter_input = basis @ model.gains
        by_tap = sliding_window_view(filter_input, model.taps.size)[self._fitted - REACH, ::-1]
        return np.column_stack([by_gain[self._fitted], by_tap])

    def _miss_and_slope(self, model: Model) -> Array:
        """Two columns: the residual, and the output's derivative by the lag."""
        output, nudged = self._output(model), self._output(model._replace(lag=model.lag + _NUDGE))
        return np.column_stack([self._received - output, (nudged - output) / _NUDGE])[self._fitted]

    def _limited(self, samples: float) -> float:
        return float(np.clip(samples * self._bandwidth, -_LONGEST_STEP, _LONGEST_STEP)) / self._bandwidth

    def _filters_delay(self, model: Model) -> float:
        """How much later than the curve's input a weak signal comes out. The lag must count from there."""
        late = self._late(model.delay)
        if model.is_beside:
            weak = model.gains[0] * late + np.convolve(self._sent, model.taps, "same")
        else:
            weak = np.convolve(late, model.taps, "same")
        slope = (self._late(model.delay + _NUDGE) - late) / _NUDGE
        gain, delayed_gain = _solve(np.column_stack([late, slope])[self._fitted], weak[self._fitted])
        return float((delayed_gain / gain).real)

    def _stepped(self, model: Model, moves_lag: bool) -> Model:
        """One Gauss–Newton step. The lag is real, so it is solved for in what the complex unknowns leave."""
        model = model._replace(delay=model.delay + self._limited(self._filters_delay(model)))
        columns, targets = self._columns(model), self._miss_and_slope(model)
        solved = _solve(columns, targets)
        miss, slope = (targets - columns @ solved).T
        later = self._limited(np.vdot(slope, miss).real / max(power(slope).sum(), 1e-300)) if moves_lag else 0
        gains, taps = np.split(solved @ [1, -later], [model.gains.size])
        return model._replace(gains=model.gains + gains, taps=model.taps + taps, lag=model.lag + later)

    def curve(self, *, lag: float = 0.0, delay: float = 0.0, is_beside: bool = False) -> Model:
        """The best model with a flat response."""
        model = Model(np.zeros(0), 0 * _PASSING if is_beside else _PASSING, lag, delay, is_beside)
        return model._replace(gains=_solve(self._basis(model)[self._fitted], self._received[self._fitted]))

    def refined(self, model: Model, *, moves_lag: bool) -> Model:
        left = np.inf
        for _ in range(_MOST_STEPS):
            last, model = model, self._stepped(model, moves_lag)
            before, left = left, power(self._received - self._output(model))[self._fitted].sum()
            moved = abs(model.lag - last.lag) + abs(model.delay - last.delay)
            if left > _SETTLED * before and moved * self._bandwidth < _STILL:
                break
        return model

    def misfit(self, model: Model, *, in_band: bool = False) -> Array:
        """The residual's power in each held-out block, over the output's mean power in them all."""
        miss = self._received - self._output(model)
        if in_band:
            miss[:EDGE] = miss[-EDGE:] = 0
            miss = fft.ifft(fft.fft(miss) * self._in_band)
        blocks = power(miss[self._held_out]).reshape(BLOCKS // 2, -1)
        return blocks.mean(axis=1) / power(self._received[self._held_out]).mean()

    def linear_taps(self, model: Model) -> Array:
        """The whole model's response. Beside a filter, the curve adds its mean gain."""
        if not model.is_beside:
            return model.taps
        amplified = self._basis(model) @ model.gains
        return model.taps + _PASSING * np.vdot(self._sent, amplified) / np.vdot(self._sent, self._sent)

    def lag_evidence(self, model: Model) -> LagEvidence:
        """The error comes from the scatter between blocks, so it holds for noise that is not white."""
        columns, targets = self._columns(model), self._miss_and_slope(model)
        miss, slope = (targets - columns @ _solve(columns, targets)).T
        pulls = (slope.conj() * miss).real.reshape(BLOCKS // 2, -1).sum(axis=1)
        energy = max(power(slope).sum(), 1e-300)
        return LagEvidence(float(np.linalg.norm(pulls) / energy), energy / power(self._received[self._fitted]).sum())
