"""Radios that change while they are measured: from frame to frame, or from level to level."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...calibration.measurements import Capture
from ...calibration.training.estimation import separate_levels
from ...calibration.training.likelihood import relative_phases

_NOTABLE_DEG = 1.0  # rms; less leaves interference over 35 dB below the signal
# Drift is reported if it explains this share of the misfit, on top of what its free phases would explain of noise.
_LEAST_EXPLAINED = 0.4
# The share asked for stops here, or a small capture could never show drift.
_MOST_ASKED_OF_FRAMES, _MOST_ASKED_OF_LEVELS = 0.9, 0.85
_FRAMES_CHECKED = 8  # spread over the capture, as each one costs an eigenvector


class MergedFrames(NamedTuple):
    gains: Array  # (S, M, N, M) by subcarrier, transmitter, level and receiver
    notes: tuple[str, ...]


def _frame_drift_deg(first: Array, later: Array) -> float:
    """The rms turn of the mismatch between two frames (S, M, N, M), if it explains most of their difference.

    If antenna m's mismatch turns by φ_m, then overlap[m → i]·overlap[i → m]* has the phase φ_m − φ_i.
    """
    overlap = np.einsum("smni,smni->smi", later, first.conj()).astype(complex)  # (S, M, M)
    turns = (overlap * overlap.swapaxes(1, 2).conj()).sum(axis=0)  # (M, M); a change of the channel cancels here
    heard = np.abs(turns).sum(axis=1) > 0
    if heard.sum() < 2:
        return 0.0
    turns = turns[np.ix_(heard, heard)]
    phases = relative_phases(np.sqrt(np.abs(turns)) * np.exp(0.5j * np.angle(turns)))
    # The misfit Σ|turn|·(1 − cos(its phase)), before and after the antennas' own turns are taken out.
    before, after = ((np.abs(turns) - (turns * part).real).sum() for part in (1, np.outer(phases.conj(), phases)))
    pairs = np.abs(turns).sum() ** 2 / power(turns).sum() / 2  # as many equally strong ones
    if before - after < before * min(_LEAST_EXPLAINED + heard.sum() / pairs, _MOST_ASKED_OF_FRAMES):
        return 0.0
    return float(np.degrees(np.angle(phases * phases.sum().conj()).std()))


def merged_frames(gains: Array) -> MergedFrames:
    """The mean of frames (F, S, M, N, M), and notes. Each pair is turned to its first phase, both ways alike."""
    if len(gains) == 1:
        return MergedFrames(gains[0], ())
    overlap = np.einsum("fsmni,smni->fsmi", gains, gains[0].conj())
    turned = gains * np.exp(-1j * np.angle(overlap + overlap.swapaxes(2, 3)))[:, :, :, None]
    notes = (f"Up to {len(gains)} frames of each measurement were averaged.",)
    checked = np.unique(np.linspace(1, len(gains) - 1, _FRAMES_CHECKED).round().astype(int))
    drift, frame = max((_frame_drift_deg(gains[0], gains[frame]), frame) for frame in checked)
    mean = (turned.sum(axis=0) / np.maximum((gains != 0).sum(axis=0), 1)).astype(np.complex64)
    if drift < _NOTABLE_DEG:
        return MergedFrames(mean, notes)
    warning = (
        f"The radios drift between frames: by repeat {frame + 1} their mismatch has turned by {drift:.1f}° rms. "
        "The result is for their mean state; --where frame=VALUE picks one frame."
    )
    return MergedFrames(mean, (*notes, warning))


def level_drift_notes(capture: Capture) -> tuple[str, ...]:
    """A receiver's phase cannot depend on another antenna's drive, so where it seems to, time has passed."""
    if capture.levels.size == 1:
        return ()
    shapes, links = separate_levels(capture)
    modelled = shapes[:, :, None].astype(np.complex64) * links[:, None] * (capture.gains != 0)
    weights = (capture.energy / capture.energy.max())[:, :, None].astype(np.float32)
    overlap = (weights * capture.gains * modelled.conj()).sum(axis=0, dtype=complex)  # (N, M) by level and receiver
    left = float((weights * power(capture.gains - modelled)).sum(dtype=float))
    # Turning a receiver by the phase of its overlap o lowers the squared misfit by 2·(|o| − Re o).
    explained = 2 * (np.abs(overlap) - overlap.real).sum()
    spare = np.count_nonzero(capture.gains) - np.count_nonzero(links) - np.count_nonzero(capture.energy) + len(links)
    # Those are M·(N − 1) real unknowns, against two for each spare complex measurement.
    by_chance = len(links) * (capture.levels.size - 1) / 2 / max(int(spare), 1)
    drift = np.degrees(np.sqrt((np.angle(overlap[overlap != 0]) ** 2).mean()))
    if explained < left * min(_LEAST_EXPLAINED + by_chance, _MOST_ASKED_OF_LEVELS) or drift < _NOTABLE_DEG:
        return ()
    return (
        f"The phases drift between levels: the receivers turn by {drift:.1f}° rms, though a receiver cannot follow "
        "another antenna's drive. The transmitters' drift is then taken for AM/PM, so the curves' phases are wrong by "
        "as much or more. Lock the oscillators, or interleave the levels.",
    )
