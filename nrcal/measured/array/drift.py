"""Radios that change while they are measured, from one level to the next."""

import numpy as np

from ...arrays import power
from ...calibration.measurements import Capture
from ...calibration.training.estimation import separate_levels

_NOTABLE_DEG = 1.0  # rms; less leaves interference over 35 dB below the signal
# Drift is reported if it explains this share of the misfit, on top of what its free phases would explain of noise.
_LEAST_EXPLAINED = 0.4
# The share asked for stops here, or a small capture could never show drift.
_MOST_ASKED = 0.85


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
    if explained < left * min(_LEAST_EXPLAINED + by_chance, _MOST_ASKED) or drift < _NOTABLE_DEG:
        return ()
    return (
        f"The phases drift between levels: the receivers turn by {drift:.1f}° rms, though a receiver cannot follow "
        "another antenna's drive. The transmitters' drift is then taken for AM/PM, so the curves' phases are wrong by "
        "as much or more. Lock the oscillators, or interleave the levels.",
    )
