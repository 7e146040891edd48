"""Polynomial NRC for a measured array."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array, decibels
from ..calibration.estimation import estimate_mismatch
from ..calibration.fit import FittedCurves, fit_curves, order_notes
from ..calibration.measurements import Capture
from ..calibration.nonlinear import equalise
from ..calibration.slp import SlpRecord
from ..files.source import SourceLike
from ..model.scenario import DEFAULTS, PARAMETERS
from . import screening
from .capture_file import MeasuredArray, read_capture

_POOR_RESIDUAL_DB = -10


@dataclass(frozen=True, eq=False)
class ArrayCalibration:
    """Arrays have one entry for each of the M live antennas. Drives are in the file's unit."""

    antennas: Array  # (M,) their numbers in the file
    dead: tuple[int, ...]  # left out
    coefficients: Array  # (M,)
    operating_drive: Array  # (M,) before the coefficients
    levels: Array  # (N,)
    factors: Array  # (M, N) the measured mismatch; NaN at a level that an antenna did not send
    residual_db: float  # what the fitted curves and reciprocal links leave of the capture
    antenna_residual_db: Array  # (M,)
    slp: SlpRecord
    notes: tuple[str, ...]
    _curves: FittedCurves = field(repr=False)

    def curves(self, drives: Any) -> Array:
        """The fitted mismatch of every antenna at D drives, (M, D)."""
        return self._curves(np.asarray(drives, float).reshape(-1, 1))[0].T

    def table(self) -> pd.DataFrame:
        """A row for each antenna; a dead one has the coefficient 0."""
        c = self.coefficients
        live = pd.DataFrame({"antenna": self.antennas, "status": "live", "re": c.real, "im": c.imag})
        live["residual_db"] = self.antenna_residual_db
        dead = pd.DataFrame({"antenna": np.array(self.dead, int), "status": "dead", "re": 0.0, "im": 0.0})
        return (pd.concat([live, dead]) if self.dead else live).sort_values("antenna", ignore_index=True)

    def summary(self) -> dict[str, Any]:
        def pairs(values: Array) -> Any:
            return np.stack([values.real, values.imag], axis=-1).tolist()

        limiting = self.slp.limiting_antenna
        return {
            "antennas": self.antennas.tolist(),
            "dead": self.dead,
            "coefficients": pairs(self.coefficients),
            "levels": self.levels.tolist(),
            "curves": pairs(self.curves(self.levels)),
            "residual_db": self.residual_db,
            "slp": {
                "status": self.slp.status,
                "g0": self.slp.g0,
                "limiting_antenna": None if limiting is None else int(self.antennas[limiting]),
                **{name: getattr(self.slp, name).tolist() for name in ("bound", "min_gain", "step", "change")},
            },
            "notes": self.notes,
        }


def listed(antennas: Any) -> str:
    more = f" and {len(antennas) - 40} more" if len(antennas) > 40 else ""
    return ", ".join(map(str, antennas[:40])) + more


def _connected(measured: MeasuredArray, live: Array) -> Capture:
    if live.sum() < 2:
        raise ValueError(f"{measured.name}: calibration needs at least two antennas that both send and receive.")
    capture = screening.subset(measured.capture, live)
    if (lost := screening.cut_off(capture)).any():
        dead = "" if live.all() else f" Dead, and so of no use as a path: {listed(measured.antennas[~live])}."
        raise ValueError(
            f"{measured.name}: these antennas are cut off, as no pair measured in both directions joins them "
            f"to the rest: {listed(measured.antennas[live][lost])}.{dead}"
        )
    return capture


def calibrate_array(measured: MeasuredArray, order: int, peak_drive: float) -> ArrayCalibration:
    live = ~screening.weak_antennas(measured.capture)
    live[live] = ~screening.noise_only_antennas(_connected(measured, live))
    capture = _connected(measured, live)
    estimate = estimate_mismatch(capture)
    curves = fit_curves(estimate, order)
    notes = measured.notes + order_notes(curves, order)
    dead = tuple(measured.antennas[~live].tolist())
    if dead:
        notes += (f"Dead antennas, left out because they hardly send or receive: {listed(dead)}.",)
    if measured.operating_drive is None:
        drive = np.full(live.sum(), curves.peak / peak_drive)
        notes += (
            f"With no operating_drive column, every antenna is taken to run at 1/{peak_drive:g} of the top level.",
        )
    else:
        drive = measured.operating_drive[live]
    nominal = float(np.sqrt((drive**2).mean()))
    solved = equalise(replace(curves, peak=curves.peak / nominal), drive / nominal, curves.peak / nominal, notes)
    assert solved.slp is not None
    left, total = screening.residual_power(capture, curves(capture.levels[:, None])[0].T)
    residual_db = float(decibels(left.sum() / total.sum()))
    notes = solved.notes
    if residual_db > _POOR_RESIDUAL_DB:
        notes += (f"The residual is {residual_db:.1f} dB: the capture is very noisy, or its links are not reciprocal.",)
    elif (poor := decibels(left / total) > _POOR_RESIDUAL_DB).any():
        notes += (f"These antennas fit poorly, and may cap the array: {listed(measured.antennas[live][poor])}.",)
    if screening.looks_transposed(capture):
        notes = ("The gains change with the drive by receiver, not by transmitter. Are tx and rx swapped?", *notes)
    factors = np.where(capture.energy > 0, estimate.factors, np.nan)
    return ArrayCalibration(
        measured.antennas[live],
        dead,
        solved.coefficients,
        drive,
        capture.levels,
        factors,
        residual_db,
        decibels(left / total),
        solved.slp,
        notes,
        curves,
    )


def calibrate(
    capture: SourceLike, *, order: int = DEFAULTS.order, peak_drive: float = DEFAULTS.peak_drive
) -> ArrayCalibration:
    """Fit and level an array from a file of training results. Faults raise `ValueError`.

    `peak_drive` is the top level over the operating drive, for a file that does not give the latter.
    """
    order, peak_drive = PARAMETERS["order"].checked(order), PARAMETERS["peak_drive"].checked(peak_drive)
    return calibrate_array(read_capture(capture), order, peak_drive)
