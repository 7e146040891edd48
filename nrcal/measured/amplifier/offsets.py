"""A capture's frequency and DC offsets, found against the fitted curve and kept only where they matter."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, decibels, power
from .alignment import Aligned, turning
from .gain_curve import fit_gain_curve

_WORTH = 0.97  # of the residual without that correction
_FAINTEST_DB = -60
_ENOUGH_SAMPLES = 30_000  # for the curve behind these estimates


class Corrected(NamedTuple):
    sent: Array
    received: Array
    left: float  # the residual's power
    frequency: float  # cycles per sample
    input_dc: complex
    output_dc: float  # as a power

    @property
    def dc_db(self) -> float | None:
        """Over the output's power."""
        return float(decibels(self.output_dc / power(self.received).mean())) if self.output_dc else None


def _corrected(aligned: Aligned, turns: bool, has_dc: bool, input_dc: complex = 0) -> Corrected:
    times = aligned.times - aligned.times.mean()
    step = 1 + times.size // _ENOUGH_SAMPLES
    sent, frequency = aligned.sent - input_dc, aligned.frequency if turns else 0.0
    # The receiver's offset stands still, and the transmitter's leakage turns with the signal.
    still, leaking = aligned.received.mean() if has_dc else 0j, 0j
    for round_ in range(5 if turns or has_dc else 1):
        back = turning(-frequency, times)
        received = (aligned.received - still) * back - leaking
        model = fit_gain_curve(sent[::step], received[::step], True).output(sent)
        if round_ == 4 or not (turns or has_dc):
            break
        columns = [model, *([1j * times * model] if turns else ()), *([back, np.ones(times.size)] if has_dc else ())]
        sizes = np.linalg.norm(columns, axis=1)
        found = np.linalg.lstsq(np.transpose(columns) / sizes, received - model, rcond=1e-2)[0] / sizes
        frequency += found[1].real / (2 * np.pi) if turns else 0
        still, leaking = (still + found[-2], leaking + found[-1]) if has_dc else (0j, 0j)
    offset = float(power(still * back + leaking).mean())
    return Corrected(sent, received, float(power(received - model).mean()), float(frequency), input_dc, offset)


def without_offsets(aligned: Aligned) -> Corrected:
    def is_better(one: Corrected, other: Corrected) -> bool:
        return (
            one.left < _WORTH * other.left
            and decibels((other.left - one.left) / power(one.received).mean()) > _FAINTEST_DB
        )

    best, turns = _corrected(aligned, True, True), True
    if not is_better(best, steady := _corrected(aligned, False, True)):
        best, turns = steady, False
    mean = complex(aligned.sent.mean())
    if abs(mean) ** 2 > 1e-3 * power(aligned.sent).mean() and is_better(
        centred := _corrected(aligned, turns, True, mean), best
    ):
        return centred
    plain = _corrected(aligned, turns, False)
    return best if is_better(best, plain) else plain
