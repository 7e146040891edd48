"""A memoryless curve through an amplifier's measured input and output."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from ..arrays import Array, decibels, power
from ..files.source import SourceLike
from ..model.amplifier import MeasuredAmplifier
from .alignment import align
from .amplifier_file import AmplifierSamples, read_amplifier

_SPANS = 8
_SHOWN_SAMPLES = 1500
_CURVE_POINTS = 129
_FEWEST_SAMPLES = {True: 64, False: 3}  # by is_waveform
_QUIET_FRACTION = 0.05  # the weakest samples are mostly noise and memory, so they share one gain
_WORST_NMSE_DB = -6
_SCATTERED_BENCH_DB = -25
MEMORYLESS = "Memory effects are not modelled: the curve is memoryless, and they stay in the residual."


@dataclass(frozen=True, eq=False)
class AmplifierFit:
    amplifier: MeasuredAmplifier  # for Scenario(measured_amplifier=...)
    nmse_db: float  # residual power over output power
    linear_nmse_db: float  # the same for the best constant gain
    delay_samples: float  # positive when the output lags
    gain_db: float  # small-signal
    phase_deg: float  # small-signal
    saturation: float  # A_sat, in the units of the input amplitude
    notes: tuple[str, ...]
    # The aligned samples, in saturation levels and at unit small-signal gain.
    sent: Array = field(repr=False)
    received: Array = field(repr=False)

    def thinned(self) -> "AmplifierFit":
        """With no more samples than a plot can show."""
        kept = np.unique(np.linspace(0, self.sent.size - 1, _SHOWN_SAMPLES).astype(int))
        return replace(self, sent=self.sent[kept], received=self.received[kept])

    def summary(self) -> dict[str, Any]:
        names = ("nmse_db", "linear_nmse_db", "delay_samples", "gain_db", "phase_deg", "saturation", "notes")
        return {name: getattr(self, name) for name in names} | {"samples": self.sent.size}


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


def _nmse_db(modelled: Array, received: Array) -> float:
    return float(decibels(power(received - modelled).sum() / power(received).sum()))


def _aligned(samples: AmplifierSamples) -> tuple[Array, Array, float]:
    sent, received, fewest = samples.sent, samples.received, _FEWEST_SAMPLES[samples.is_waveform]
    if sent.size < fewest:
        cause = f"{samples.name}: {sent.size} rows are too few for a curve; it needs {fewest}."
        raise ValueError(" ".join([cause, *samples.notes]))
    for side, signal in (("input", sent), ("output", received)):
        if np.abs(signal).max() < 1e-50:
            raise ValueError(f"{samples.name}: the {side} is zero throughout.")
    if np.quantile(np.abs(sent), _QUIET_FRACTION) > 0.9 * np.abs(sent).max():
        raise ValueError(f"{samples.name}: the input amplitude hardly varies, so it traces no curve.")
    if not samples.is_waveform:
        return sent, received, 0.0
    sent, received, delay = align(sent, received)
    if sent.size < fewest // 2 or not received.any():
        raise ValueError(f"{samples.name}: input and output hardly overlap at their best delay, {delay:.0f}.")
    return sent, received, delay


def fit_amplifier(input: SourceLike, output: SourceLike | None = None) -> AmplifierFit:
    """Align and fit a measurement: one file, or an input and an output file. Faults raise `ValueError`."""
    samples = read_amplifier(input, output)
    sent, received, delay = _aligned(samples)
    largest = np.abs(sent).max()
    amplitude = np.abs(sent) / largest
    used = amplitude > 1e-12
    # A capture's noise is the same at every amplitude; a bench meter's is the same in dB.
    weights = amplitude**2 if samples.is_waveform else np.ones(amplitude.size)
    low = min(np.quantile(amplitude[used], _QUIET_FRACTION if samples.is_waveform else 0), 0.9)
    spline = _fit_gain(amplitude[used], received[used] / sent[used], weights[used], low)
    grid = np.linspace(0, 1, _CURVE_POINTS)
    gains = spline(np.maximum(grid, low))
    nmse_db = _nmse_db(sent * np.interp(amplitude, grid, gains), received)
    if nmse_db > _WORST_NMSE_DB:
        raise ValueError(
            f"{samples.name}: the output does not follow the input (NMSE {nmse_db:.1f} dB at best). Check that "
            "they belong together, that I and Q are not swapped, and that there is no frequency offset."
        )
    small_signal, gains = gains[0], gains / gains[0]
    largest_output = float((grid * np.abs(gains)).max())
    saturation = largest * largest_output
    notes = (*samples.notes, *_limits(-20 * np.log10(abs(gains[-1])), 1 / largest_output))
    if not samples.is_waveform and nmse_db > _SCATTERED_BENCH_DB:
        notes = ("The rows scatter widely. If the table holds several frequencies or runs, fit one at a time.", *notes)
    return AmplifierFit(
        MeasuredAmplifier(1 / largest_output, tuple(gains.tolist()), samples.name[:100]),
        nmse_db,
        _nmse_db(sent * np.vdot(sent, received) / np.vdot(sent, sent), received),
        delay,
        float(20 * np.log10(abs(small_signal))),
        float(np.degrees(np.angle(small_signal))),
        float(saturation),
        notes,
        sent / saturation,
        received / (saturation * small_signal),
    )


def _limits(compression_db: float, top: float) -> tuple[str, ...]:
    saturation = "The saturation level for IBO is the largest fitted output divided by the small-signal gain."
    if compression_db < 1:
        saturation += (
            " The measurement never reaches 1 dB of compression, so that is only where the data end: "
            "the true saturation level is higher."
        )
    return (
        MEMORYLESS,
        saturation,
        f"The measured range ends at {top:.2f} times that level. Above it the output is held at its last value.",
    )
