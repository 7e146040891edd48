"""Bussgang gain and distortion of any amplifier, by quadrature, kept as a spline over the drive."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from .arrays import Array, power

_LOG_DRIVES = np.linspace(-17, 11, 1121)
_DEGREE = 5


def _nodes(corners: Array) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights in ln|x|, with panels that end on corners and shrink at the knee."""
    knee = 0.25 / 2.0 ** np.arange(1, 10)
    edges = np.unique(np.concatenate([np.arange(-26, 13.5, 0.25), knee, -knee, np.log(corners)]))
    unit_nodes, unit_weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + unit_nodes)).ravel(), (half * unit_weights).ravel()


@dataclass(frozen=True, eq=False)
class BussgangTable:
    """With p = |x|²/σ² exponential: μ = E[p·G] and distortion/σ² = E[p·|G − μ|²].

    Both are stored divided by their trends in the drive, so the spline holds relative accuracy.
    """

    spline: BSpline
    coefficients: Array  # the spline's own, named here so that the cache counts them

    @classmethod
    def integrate(cls, excess_gain: Callable[[Array], Array], corners: Array) -> Self:
        log_inputs, widths = _nodes(corners)
        excess = excess_gain(np.exp(2 * log_inputs))
        rows = []
        for log_drives in np.array_split(_LOG_DRIVES, 28):
            near = slice(*np.searchsorted(log_inputs, [log_drives[0] - 9, log_drives[-1] + 2.5]))
            p = np.exp(2 * (log_inputs[near] - log_drives[:, None]))
            weights = p * p * np.exp(-np.minimum(p, 600)) * widths[near]
            weights /= weights.sum(axis=1, keepdims=True)
            mean = weights @ excess[near]
            distortion = (weights * power(excess[near] - mean[:, None])).sum(axis=1)
            rows.append(np.column_stack([1 + mean.real, mean.imag, distortion]))
        gain_trend, distortion_trend = _trends(np.exp(_LOG_DRIVES))
        flat = np.concatenate(rows) / np.column_stack([gain_trend, gain_trend, distortion_trend])
        spline = make_interp_spline(_LOG_DRIVES, flat, k=_DEGREE)
        return cls(spline, spline.c)

    def values(self, drive: Array) -> tuple[Array, Array]:
        flat = self.spline(_log_in_table(drive))
        gain_trend, distortion_trend = _trends(drive)
        return (flat[..., 0] + 1j * flat[..., 1]) * gain_trend, np.maximum(flat[..., 2], 0) * distortion_trend

    def gain_and_slope(self, drive: Array) -> tuple[Array, Array]:
        gain = self.values(drive)[0]
        log_drive = _log_in_table(drive)
        rise = self.spline(log_drive, 1)
        flat_slope = (rise[..., 0] + 1j * rise[..., 1]) / np.exp(log_drive)
        return gain, flat_slope / np.sqrt(1 + drive**2) - gain * drive / (1 + drive**2)


def _log_in_table(drive: Array) -> Array:
    return np.minimum(np.log(np.maximum(drive, np.exp(_LOG_DRIVES[0]))), _LOG_DRIVES[-1])


def _trends(drive: Array) -> tuple[Array, Array]:
    """Gain falls as 1/drive in saturation; distortion rises as drive⁴ and then falls as 1/drive²."""
    squared = drive * drive
    fall = 1 / (1 + squared)
    return np.sqrt(fall), (squared * fall) ** 2 * fall
