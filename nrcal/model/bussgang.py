"""Bussgang gain and distortion of any amplifier, by quadrature, kept as a spline over the drive."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Array, horner, power
from ..numerics import long_spline_pieces

# ln(σ/A), wide enough for any IBO and spread of the gains. Steps of 0.025 keep the spline at quadrature's accuracy.
_LOG_DRIVES, _SPACING = np.linspace(-17, 11, 1121, retstep=True)
_LOWEST = np.exp(_LOG_DRIVES[0])
_DEGREE = 5
_LOG_BELOW, _LOG_ABOVE = 9, 2.5  # a Gaussian signal has no power at amplitudes further than this from its rms, in ln
_PANEL, _NODES_PER_PANEL, _KNEE_HALVINGS = 0.25, 8, 9  # the panels halve towards |x| = 1, where a sharp knee lies
_BATCHES = 28  # of drives, each of which needs only the nodes near it


def _nodes(corners: Array) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights in ln|x|, with panels that end on corners and shrink at the knee."""
    knee = _PANEL / 2.0 ** np.arange(1, _KNEE_HALVINGS + 1)
    even = np.arange(_LOG_DRIVES[0] - _LOG_BELOW, _LOG_DRIVES[-1] + _LOG_ABOVE, _PANEL)
    edges = np.unique(np.concatenate([even, knee, -knee, np.log(corners)]))
    unit_nodes, unit_weights = np.polynomial.legendre.leggauss(_NODES_PER_PANEL)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + unit_nodes)).ravel(), (half * unit_weights).ravel()


@dataclass(frozen=True, eq=False)
class BussgangTable:
    """With p = |x|²/σ² exponential: μ = E[p·G] and distortion/σ² = E[p·|G − μ|²].

    Both are stored divided by their trends in the drive, so the spline holds relative accuracy.
    """

    # Each cell's piece of the spline, highest power first. On an even grid, a drive's cell needs no search.
    gain: Array  # (degree + 1, cells)
    distortion: Array

    @classmethod
    def integrate(cls, excess_gain: Callable[[Array], Array], corners: Array) -> Self:
        log_inputs, widths = _nodes(corners)
        excess = excess_gain(np.exp(2 * log_inputs))
        rows = []
        for log_drives in np.array_split(_LOG_DRIVES, _BATCHES):
            near = slice(*np.searchsorted(log_inputs, [log_drives[0] - _LOG_BELOW, log_drives[-1] + _LOG_ABOVE]))
            p = np.exp(2 * (log_inputs[near] - log_drives[:, None]))
            weights = p * p * np.exp(-np.minimum(p, 600)) * widths[near]
            weights /= weights.sum(axis=1, keepdims=True)
            mean = weights @ excess[near]
            distortion = (weights * power(excess[near] - mean[:, None])).sum(axis=1)
            rows.append(np.column_stack([1 + mean.real, mean.imag, distortion]))
        gain_trend, distortion_trend = _trends(np.exp(_LOG_DRIVES))
        flat = np.concatenate(rows) / np.column_stack([gain_trend, gain_trend, distortion_trend])
        pieces = long_spline_pieces(float(_SPACING), flat, _DEGREE)
        return cls(pieces[..., 0] + 1j * pieces[..., 1], pieces[..., 2].copy())

    def values(self, drive: Array) -> tuple[Array, Array]:
        cell, offset = _locate(drive)
        gain_trend, distortion_trend = _trends(drive)
        gain, distortion = (horner(table.take(cell, axis=1), offset)[0] for table in (self.gain, self.distortion))
        return gain * gain_trend, np.maximum(distortion, 0) * distortion_trend

    def gain_and_slope(self, drive: Array) -> tuple[Array, Array]:
        cell, offset = _locate(drive)
        flat, rise = horner(self.gain.take(cell, axis=1), offset)
        fall = 1 / (1 + drive * drive)
        trend = np.sqrt(fall)
        return flat * trend, rise * (trend / np.maximum(drive, _LOWEST)) - flat * (trend * drive * fall)


def _locate(drive: Array) -> tuple[Array, Array]:
    """The cell of each drive, and the distance in ln(drive) from its start."""
    position = np.minimum(np.log(np.maximum(drive, _LOWEST)), _LOG_DRIVES[-1]) - _LOG_DRIVES[0]
    cell = np.minimum((position / _SPACING).astype(np.intp), _LOG_DRIVES.size - 2)
    return cell, position - cell * _SPACING


def _trends(drive: Array) -> tuple[Array, Array]:
    """Gain falls as 1/drive in saturation; distortion rises as drive⁴ and then falls as 1/drive²."""
    squared = drive * drive
    fall = 1 / (1 + squared)
    return np.sqrt(fall), (squared * fall) ** 2 * fall
