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
_SETTLED = 0.99  # a step that leaves more of the residual than this is the last
_LONGEST_STEP = 0.15  # of the lag, times the bandwidth; the linearised model holds no further
_INNER_BAND = 0.9  # of the bandwidth, which keeps clear of its edges
_NUDGE = 1e-3  # samples, for the output's derivative by the lag
_DAMPING = 1e-7  # holds still what the data leave open, such as the filter outside the band
_DELAY_DAMPING = 1e-5  # the same for the delay, which a filter after the curve can mimic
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


class _Linearised(NamedTuple):
    """The residual and the derivative by the lag, less what the gains, the taps and the delay can take up."""

    miss: Array
    slope: Array
    delay_for_miss: float  # the change of delay that takes up its share of each
    delay_for_lag: float
    solved: Array  # the same for the gains and taps, with a column for each of the targets


def _solve(columns: Array, targets: Array) -> Array:
    adjoint = columns.conj().T
    normal = adjoint @ columns
    return np.linalg.solve(normal + _DAMPING * normal.diagonal().real.mean() * np.eye(len(normal)), adjoint @ targets)


class LaggingFit:
    """Fits on every other block of a stretch, and judges on the rest."""

    def __init__(self, stretch: Stretch) -> None:
        length = (stretch.sent.size - 2 * EDGE) // BLOCKS
        blocks = EDGE + np.arange(BLOCKS * length).reshape(BLOCKS, length)
        self._fitted, self._held_out = blocks[::2].ravel(), blocks[1::2].ravel()
        self._sent = stretch.sent / np.abs(stretch.sent[self._fitted]).max()
        self._received = stretch.received * np.sqrt(power(self._sent).sum() / power(stretch.received).sum())
        self._knots = spline_knots(np.abs(self._sent[self._fitted]))
        self._longest_step = _LONGEST_STEP / stretch.bandwidth
        off_centre = fft.fftfreq(stretch.sent.size) - (stretch.band.centre - stretch.shift) * stretch.step
        self._in_band = np.abs(off_centre) < _INNER_BAND * stretch.bandwidth / 2

    def _basis(self, model: Model) -> Array:
        """The input times each of the spline's functions of the earlier amplitude."""
        size = self._sent.size
        sent, earlier = (
            delayed(self._sent, model.delay + lag, fft.next_fast_len(size + EDGE))[:size] for lag in (0, model.lag)
        )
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

    def _targets(self, model: Model) -> Array:
        """Three columns: the residual, and the output's derivatives by the delay and by the lag."""
        output = self._output(model)
        nudged = model._replace(delay=model.delay + _NUDGE), model._replace(lag=model.lag + _NUDGE)
        slopes = [(self._output(one) - output) / _NUDGE for one in nudged]
        return np.column_stack([self._received - output, *slopes])[self._fitted]

    def _linearised(self, model: Model, moves_taps: bool = True) -> _Linearised:
        columns, targets = self._columns(model), self._targets(model)
        moved = columns if moves_taps else columns[:, : model.gains.size]
        solved = _solve(moved, targets)
        miss, by_delay, by_lag = (targets - moved @ solved).T
        weight = power(by_delay).sum() + _DELAY_DAMPING * power(targets[:, 1]).sum() + 1e-300
        for_miss, for_lag = (np.vdot(by_delay, target).real / weight for target in (miss, by_lag))
        solved = np.pad(solved, [(0, columns.shape[1] - moved.shape[1]), (0, 0)])
        return _Linearised(miss - for_miss * by_delay, by_lag - for_lag * by_delay, for_miss, for_lag, solved)

    def _stepped(self, model: Model, moves_lag: bool, moves_taps: bool) -> Model:
        """One Gauss–Newton step. The delay and the lag are real, so they are solved for after the rest."""
        near, limits = self._linearised(model, moves_taps), (-self._longest_step, self._longest_step)
        wanted = np.vdot(near.slope, near.miss).real / max(power(near.slope).sum(), 1e-300) if moves_lag else 0
        lag = float(np.clip(wanted, *limits))
        delay = float(np.clip(near.delay_for_miss - lag * near.delay_for_lag, *limits))
        gains, taps = np.split(near.solved @ [1, -delay, -lag], [model.gains.size])
        return Model(model.gains + gains, model.taps + taps, model.lag + lag, model.delay + delay, model.is_beside)

    def curve(self, *, is_beside: bool = False) -> Model:
        """The best model without memory."""
        basis = self._basis(Model(np.zeros(0), _PASSING))
        gains = _solve(basis[self._fitted], self._received[self._fitted])
        return Model(gains, 0 * _PASSING if is_beside else _PASSING, is_beside=is_beside)

    def refined(self, model: Model, *, moves_lag: bool, moves_taps: bool = True) -> Model:
        left = np.inf
        for _ in range(_MOST_STEPS):
            model = self._stepped(model, moves_lag, moves_taps)
            before, left = left, power(self._received - self._output(model))[self._fitted].sum()
            if left > _SETTLED * before:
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
        near = self._linearised(model)
        miss, slope = near.miss, near.slope
        pulls = (slope.conj() * miss).real.reshape(BLOCKS // 2, -1).sum(axis=1)
        energy = max(power(slope).sum(), 1e-300)
        return LagEvidence(float(np.linalg.norm(pulls) / energy), energy / power(self._received[self._fitted]).sum())
