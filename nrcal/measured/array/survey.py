"""What one subcarrier's capture shows, whatever the polynomial's order and the peak drive."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...calibration.measurements import Capture, MismatchEstimate
from ...calibration.training.estimation import estimate_mismatch
from ...errors import listed
from . import screening
from .capture_file import MeasuredArray
from .drift import level_drift_notes
from .frames import Frames, Scatter, merged
from .uncertainty import Noise, noise_of

_UNDIVIDED_SLOPE = 0.5  # dB per dB: halfway between a gain, which is flat, and a received amplitude


class Survey(NamedTuple):
    live: Array  # (M,) True for each of the file's antennas that is kept
    capture: Capture  # of the live antennas alone
    estimate: MismatchEstimate  # likewise
    noise: Noise
    scatter: Scatter
    notes: tuple[str, ...]


class _Screened(NamedTuple):
    live: Array
    capture: Capture
    estimate: MismatchEstimate
    notes: tuple[str, ...] = ()


def _connected(measured: MeasuredArray, whole: Capture, live: Array) -> Capture:
    if live.sum() < 2:
        raise ValueError(f"{measured.name}: calibration needs at least two antennas that both send and receive.")
    capture = screening.subset(whole, live)
    if (lost := screening.cut_off(capture)).any():
        dead = (
            ""
            if live.all()
            else f" These are dead, so no pair can pass through them: {listed(measured.labels[~live])}."
        )
        raise ValueError(
            f"{measured.name}: these antennas are cut off, as no pair measured in both directions joins them "
            f"to the rest: {listed(measured.labels[live][lost])}.{dead}"
        )
    return capture


def _faint_notes(labels: Array) -> tuple[str, ...]:
    note = (
        f"These antennas can hardly be told from noise: {listed(labels)}. They are kept, because the capture is too "
        "noisy or too small to show whether they are dead. Measure with more pilot energy."
    )
    return (note,) if labels.size else ()


def _screened(measured: MeasuredArray, whole: Capture) -> _Screened:
    """Dead antennas are dropped until none is left, as each one bends the estimate that shows the others."""
    dead, faint = screening.silent_antennas(whole)
    live = ~dead
    while True:
        capture = _connected(measured, whole, live)
        estimate = estimate_mismatch(capture, "maximum_likelihood")
        lowest = estimate.factors[np.arange(live.sum()), (capture.energy > 0).argmax(axis=1)]
        if not (weak := screening.weak_transmitters(capture, lowest)).any():
            return _Screened(live, capture, estimate, _faint_notes(measured.labels[faint & live]))
        live[live] = ~weak


def _repaired(measured: MeasuredArray, whole: Capture) -> _Screened:
    live, capture, estimate, notes = _screened(measured, whole)
    if (tripped := screening.collapsed_levels(capture)).any():
        capture = screening.subset(replace(capture, gains=capture.gains * ~tripped[..., None]), live[live])
        estimate = estimate_mismatch(capture, "maximum_likelihood")
        labels = measured.labels[live][tripped.any(axis=1)]
        notes += (f"These antennas collapse at a high level, which is left out: {listed(labels)}.",)
    if not live.all():
        dead, they = measured.labels[~live], "Their names" if measured.names else "Their numbers"
        notes += (f"Dead antennas hardly send or receive, and are left out. {they} are: {listed(dead)}.",)
    return _Screened(live, capture, estimate, notes)


def _as_read(measured: MeasuredArray, whole: Capture) -> _Screened:
    """Every antenna and level, with notes on those that a repair would leave out."""
    everyone = np.ones(measured.antennas.size, bool)
    try:
        capture = _connected(measured, whole, everyone)
    except ValueError as refusal:
        raise ValueError(f"{refusal} With repairs off, no antenna is left out.") from None
    try:
        live, of_live, _, notes = _screened(measured, whole)
    except ValueError:  # too few would be left
        live, of_live, notes = ~screening.silent_antennas(whole).dead, None, ()
    collapsing = screening.collapsed_levels(of_live).any(axis=1) if of_live else np.zeros(live.sum(), bool)
    faults = {"seem dead": measured.labels[~live], "collapse at a high level": measured.labels[live][collapsing]}
    notes += tuple(
        f"These antennas {fault}: {listed(labels)}. They are kept because repairs are off, and may spoil the result."
        for fault, labels in faults.items()
        if labels.size
    )
    return _Screened(everyone, capture, estimate_mismatch(capture, "maximum_likelihood"), notes)


def _capture_notes(name: str, capture: Capture) -> tuple[str, ...]:
    if (slope := screening.level_slope(capture)) > _UNDIVIDED_SLOPE:
        raise ValueError(
            f"{name}: the gains rise with the drive by {slope:.1f} dB per dB, so they seem to be the received "
            "amplitudes. Divide each by its drive."
        )
    notes = level_drift_notes(capture)
    # Receivers that drift look swapped in phase, but not in magnitude.
    if screening.looks_transposed(replace(capture, gains=np.abs(capture.gains) + 0j) if notes else capture):
        notes = ("The gains change with the drive by receiver, not by transmitter. Are tx and rx swapped?",)
    return notes


def survey_of(measured: MeasuredArray, frames: Frames) -> Survey:
    whole, scatter, frame_notes = merged(frames, measured.labels, measured.repair)
    live, capture, estimate, faults = (_repaired if measured.repair else _as_read)(measured, whole)
    notes = _capture_notes(measured.name, capture) + measured.notes + frame_notes + faults
    return Survey(live, capture, estimate, noise_of(capture, estimate), scatter.of(live), notes)
