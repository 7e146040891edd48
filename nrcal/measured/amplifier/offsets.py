"""A capture's frequency and DC offsets, found against the fitted curve and kept only where they matter."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, decibels, power
from .alignment import Aligned, turning
from .gain_curve import fit_gain_curve

_WORTH = 0.97  # of the residual without that correction; a smaller gain may be chance
_FAINTEST_DB = -60  # against the output; a fainter offset changes no figure
_ROUNDS = 4  # the offsets and the curve depend on each other, so they are fitted in turn
_TOO_ALIKE = 1e-2  # with hardly any frequency offset, the two DC offsets cannot be told apart
_FAINTEST_INPUT_DC = 1e-3  # of the input's power; a signal's own mean may be as large
_ENOUGH_SAMPLES = 30_000  # for the curve behind these estimates


class Corrected(NamedTuple):
    sent: Array
    received: Array
    residual_power: float
    frequency: float  # cycles per sample
    input_dc: complex
    output_dc_power: float

    @property
    def dc_db(self) -> float | None:
        """Over the output's power."""
        return float(decibels(self.output_dc_power / power(self.received).mean())) if self.output_dc_power else None


def _corrected(aligned: Aligned, *, turns: bool, has_dc: bool, input_dc: complex = 0) -> Corrected:
    times = aligned.times - aligned.times.mean()
    step = 1 + times.size // _ENOUGH_SAMPLES
    sent, frequency = aligned.sent - input_dc, aligned.frequency if turns else 0.0
    # The receiver's offset stands still, and the transmitter's leakage turns with the signal.
    still, leaking = aligned.received.mean() if has_dc else 0j, 0j
    for round_ in range(_ROUNDS + 1 if turns or has_dc else 1):
        back = turning(-frequency, times)
        received = (aligned.received - still) * back - leaking
        model = fit_gain_curve(sent[::step], received[::step], True).output(sent)
        if round_ == _ROUNDS or not (turns or has_dc):
            break
        columns = [model, *([1j * times * model] if turns else ()), *([back, np.ones(times.size)] if has_dc else ())]
        sizes = np.linalg.norm(columns, axis=1)
        found = np.linalg.lstsq(np.transpose(columns) / sizes, received - model, rcond=_TOO_ALIKE)[0] / sizes
        frequency += found[1].real / (2 * np.pi) if turns else 0
        still, leaking = (still + found[-2], leaking + found[-1]) if has_dc else (0j, 0j)
    offset = float(power(still * back + leaking).mean())
    return Corrected(sent, received, float(power(received - model).mean()), float(frequency), input_dc, offset)


def without_offsets(aligned: Aligned) -> Corrected:
    def is_better(one: Corrected, other: Corrected) -> bool:
        return (
            one.residual_power < _WORTH * other.residual_power
            and decibels((other.residual_power - one.residual_power) / power(one.received).mean()) > _FAINTEST_DB
        )

    best, turns = _corrected(aligned, turns=True, has_dc=True), True
    if not is_better(best, steady := _corrected(aligned, turns=False, has_dc=True)):
        best, turns = steady, False
    plain = _corrected(aligned, turns=turns, has_dc=False)
    mean = complex(aligned.sent.mean())
    if abs(mean) ** 2 > _FAINTEST_INPUT_DC * power(aligned.sent).mean():
        centred = _corrected(aligned, turns=turns, has_dc=True, input_dc=mean)
        if is_better(centred, best) and is_better(centred, plain):
            return centred
    return best if is_better(best, plain) else plain
