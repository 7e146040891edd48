"""The paper's nonlinear calibration: level every antenna's gain with SLP, then undo its phase."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...numerics import falling_fit
from .. import slp
from ..measurements import Measurements
from ..result import Calibration
from ..training.fit import FittedCurves, fit_curves, order_notes

Curves = Callable[[Array], tuple[Array, Array]]  # drives (..., M) → μ_m and dμ_m/dσ

_GRID = 48  # steps up to the peak drive, on which each curve is checked for dips


def _output(curves: Curves, drive: Array) -> tuple[Array, Array]:
    """σ·|μ_m(σ)| and its slope."""
    value, slope = curves(drive)
    size = np.maximum(np.abs(value), 1e-300)
    return drive * size, size + drive * (value.conj() * slope).real / size


class GuardedResponse:
    """φ_m for SLP, which needs a positive slope and is only sure to converge on concave curves.

    Each curve ends at its highest output. One that dips before that is replaced by its concave
    envelope; with `strict`, so is every curve that is not concave.
    """

    def __init__(self, curves: Curves, drive: Array, peak: float, strict: bool) -> None:
        self._curves, self._drive, self._spacing = curves, drive, peak / _GRID
        outputs, slopes = _output(curves, np.linspace(0, peak, _GRID + 1)[:, None])
        top = outputs.argmax(axis=0)
        past_top = (slopes[top, np.arange(drive.size)] <= 0) & (top > 1)
        top = top - past_top
        self.ceiling = top * self._spacing / drive
        rises = np.diff(outputs, axis=0) / self._spacing
        faulty = (rises <= 0) | (slopes[1:] <= 0)
        if strict:
            faulty |= np.diff(slopes, axis=0) > 0
        self.repaired = np.flatnonzero((faulty & (np.arange(_GRID)[:, None] < top)).any(axis=0))
        self._rises = np.empty((self.repaired.size, _GRID))
        for row, m in zip(self._rises, self.repaired, strict=True):
            row[: top[m]] = falling_fit(rises[: top[m], m])
            row[top[m] :] = row[top[m] - 1]
        self._starts = (self._rises.cumsum(axis=1) - self._rises) * self._spacing

    def __call__(self, amplitudes: Array) -> tuple[Array, Array]:
        level = amplitudes * self._drive
        output, slope = _output(self._curves, level)
        if self.repaired.size:
            at = level[self.repaired]
            cell = np.arange(at.size), np.minimum(at / self._spacing, _GRID - 1).astype(int)
            slope[self.repaired] = self._rises[cell]
            output[self.repaired] = self._starts[cell] + self._rises[cell] * (at - cell[1] * self._spacing)
        return output / self._drive, slope


def equalise(curves: Curves, drive: Array, peak: float, notes: tuple[str, ...] = ()) -> Calibration:
    """Coefficients that make c_m·μ_m(|c_m|σ_m) equal, and as large as both power limits allow."""
    for strict in (False, True):
        response = GuardedResponse(curves, drive, peak, strict)
        record = slp.solve(response, drive, response.ceiling)
        if record.status == "converged":
            break
    if response.repaired.size:
        notes += (
            f"{response.repaired.size} of {drive.size} amplifier curves wiggle, so the search for the coefficients "
            "(SLP) used smoothed, concave versions of them.",
        )
    if record.status != "converged":
        what = "stalled" if record.status == "stalled" else "gave up"
        notes += (
            f"The search for the coefficients (SLP) {what} after {record.step.size} iterations. Its result keeps both "
            "power limits, but the antennas' gains are not equal.",
        )
    amplitudes = record.amplitudes[-1]
    coefficients = amplitudes * np.exp(-1j * np.angle(curves(amplitudes * drive)[0]))
    fitted = curves if isinstance(curves, FittedCurves) else None
    return Calibration(np.ones_like(coefficients), coefficients, curves=fitted, slp=record, notes=notes)


def polynomial_nrc(measured: Measurements) -> Calibration:
    curves = fit_curves(measured.pilots, measured.order)
    return equalise(curves, measured.uplink.drive, curves.peak, order_notes(curves, measured.order))
