"""Radios that change while they are measured: from frame to frame, or from level to level."""

import numpy as np

from ...arrays import Array, power
from ...calibration.measurements import Capture
from ...calibration.training.estimation import separate_levels
from ...calibration.training.likelihood import relative_phases

_NOTABLE_DEG = 1.0


def _frame_drift_deg(first: Array, later: Array) -> float:
    """The rms turn of the mismatch between two frames (S, M, N, M), if it explains most of their difference."""
    overlap = np.einsum("smni,smni->smi", later, first.conj()).astype(complex)
    turns = (overlap * overlap.swapaxes(1, 2).conj()).sum(axis=0)  # a change of the channel cancels here
    heard = np.abs(turns).sum(axis=1) > 0
    if heard.sum() < 2:
        return 0.0
    turns = turns[np.ix_(heard, heard)]
    phases = relative_phases(np.sqrt(np.abs(turns)) * np.exp(0.5j * np.angle(turns)))
    before, after = ((np.abs(turns) - (turns * part).real).sum() for part in (1, np.outer(phases.conj(), phases)))
    pairs = np.abs(turns).sum() ** 2 / power(turns).sum() / 2
    if before - after < before * min(0.4 + heard.sum() / pairs, 0.9):
        return 0.0
    return float(np.degrees(np.angle(phases * phases.sum().conj()).std()))


def merged_frames(gains: Array) -> tuple[Array, tuple[str, ...]]:
    """The mean of frames (F, S, M, N, M), and notes. Each pair is turned to its first phase, both ways alike."""
    if len(gains) == 1:
        return gains[0], ()
    overlap = np.einsum("fsmni,smni->fsmi", gains, gains[0].conj())
    turned = gains * np.exp(-1j * np.angle(overlap + overlap.swapaxes(2, 3)))[:, :, :, None]
    notes = (f"Up to {len(gains)} frames of each measurement were averaged.",)
    checked = np.unique(np.linspace(1, len(gains) - 1, 8).round().astype(int))
    drift, frame = max((_frame_drift_deg(gains[0], gains[frame]), frame) for frame in checked)
    mean = (turned.sum(axis=0) / np.maximum((gains != 0).sum(axis=0), 1)).astype(np.complex64)
    if drift < _NOTABLE_DEG:
        return mean, notes
    return mean, (
        *notes,
        f"The radios drift between frames: by repeat {frame + 1} their mismatch has turned by {drift:.1f}° rms. "
        "The result is for their mean state; --where frame=VALUE picks one frame.",
    )


def level_drift_notes(capture: Capture) -> tuple[str, ...]:
    """A receiver's phase cannot depend on another antenna's drive, so where it seems to, time has passed."""
    if capture.levels.size == 1:
        return ()
    shapes, links = separate_levels(capture)
    modelled = shapes[:, :, None].astype(np.complex64) * links[:, None] * (capture.gains != 0)
    weights = (capture.energy / capture.energy.max())[:, :, None].astype(np.float32)
    overlap = (weights * capture.gains * modelled.conj()).sum(axis=0, dtype=complex)  # (N, M) by level and receiver
    left = float((weights * power(capture.gains - modelled)).sum(dtype=float))
    explained = 2 * (np.abs(overlap) - overlap.real).sum()
    spare = np.count_nonzero(capture.gains) - np.count_nonzero(links) - np.count_nonzero(capture.energy) + len(links)
    by_chance = len(links) * (capture.levels.size - 1) / 2 / max(int(spare), 1)
    drift = np.degrees(np.sqrt((np.angle(overlap[overlap != 0]) ** 2).mean()))
    if explained < left * min(0.4 + by_chance, 0.85) or drift < _NOTABLE_DEG:
        return ()
    return (
        f"The phases drift between levels: the receivers turn by {drift:.1f}° rms, though a receiver cannot follow "
        "another antenna's drive. The transmitters' drift is then taken for AM/PM, so the curves' phases are wrong by "
        "as much or more. Lock the oscillators, or interleave the levels.",
    )
