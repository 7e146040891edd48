"""Polynomial NRC for a measured array."""

from collections.abc import Generator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array, decibels
from ...calibration.schemes.nonlinear import equalise
from ...calibration.training.fit import order_notes
from ...errors import listed
from ...files.load import Data
from ...files.selection import Selection
from ...model.scenario import DEFAULTS, PARAMETERS
from ...work.steps import completed
from ..repair import checked_repair
from . import screening
from .band import band_of, noise_only
from .capture_file import MeasuredArray, read_capture
from .rates import FittedArray
from .result import BEYOND_TOP, ArrayCalibration
from .survey import Survey, survey_of
from .uncertainty import Uncertainty, fit_uncached, uncertainty_of

_POOR_RESIDUAL_DB = -10  # a tenth of the measured power is unexplained
_POOR_UNCERTAINTY = 0.1  # an error this large leaves interference only 20 dB below the antenna's signal
_LOUD = 10  # times the median factor, which is 20 dB


def _quality_notes(
    labels: Array, uncertainty: Uncertainty, residual_db: float, each_db: Array, sizes: Array
) -> tuple[str, ...]:
    notes: tuple[str, ...] = ()
    if np.isnan(residual_db):
        notes += (
            "Nothing checks this result: the capture has no redundancy, "
            "so any error in it goes unseen. Measure more pairs.",
        )
    elif not uncertainty.checks_reciprocity:
        notes += (
            "The pairs form no loop, as in a star, so nothing checks that they are reciprocal. "
            "The residual and the uncertainties show the noise alone.",
        )
    if residual_db > _POOR_RESIDUAL_DB:
        notes += (f"The residual is {residual_db:.1f} dB: the capture is very noisy, or its links are not reciprocal.",)
    elif (poor := each_db > _POOR_RESIDUAL_DB).any():
        notes += (f"These antennas fit poorly, and may limit the gain of the whole array: {listed(labels[poor])}.",)
    if uncertainty.curve_misfit:
        notes += (
            f"The curves miss the measured levels by {uncertainty.curve_misfit:.1%} rms, far more than the noise "
            "explains, and the weights are off by about as much. Either the transmitters drift between levels, "
            "the pilots' powers are random, or the order is too low.",
        )
    if (vague := uncertainty.errors > _POOR_UNCERTAINTY).any():
        notes += (f"These antennas' factors are uncertain by over {_POOR_UNCERTAINTY:.0%}: {listed(labels[vague])}.",)
    if (loud := sizes > _LOUD * np.median(sizes)).any():
        notes += (f"These antennas send 20 dB louder than the rest, or have a weak receiver: {listed(labels[loud])}.",)
    return notes


def _calibrated(measured: MeasuredArray, survey: Survey, order: int, peak_drive: float) -> ArrayCalibration:
    live, capture, estimate, noise, scatter, notes = survey
    labels, curves = measured.labels[live], fit_uncached(estimate, order)
    notes += order_notes(curves, order)
    if (few := (capture.energy > 0).sum(axis=1) <= curves.order).any():
        notes += (
            f"These antennas sent too few levels for order {curves.order}, and have simpler curves: "
            f"{listed(labels[few])}.",
        )
    if measured.operating_drive is not None:
        drive = measured.operating_drive[live]
        if peak_drive != DEFAULTS.peak_drive:
            notes += (f"A peak drive of {peak_drive:g} has no effect, because the file gives each operating_drive.",)
    else:
        drive = np.full(live.sum(), curves.peak / peak_drive)
        if curves.order:
            notes += (
                f"With no operating_drive column, every antenna is taken to run at 1/{peak_drive:g} of the top level.",
            )
    if curves.order and (beyond := drive > BEYOND_TOP * (capture.levels * (capture.energy > 0)).max(axis=1)).any():
        notes += (
            "These antennas operate above their top level, so their weights are extrapolated, and may be far more "
            f"wrong than their uncertainty says: {listed(labels[beyond])}.",
        )
    # SLP counts drives in units of the nominal one, σ_x: the rms over the antennas.
    nominal = float(np.sqrt((drive**2).mean()))
    solved = equalise(replace(curves, peak=curves.peak / nominal), drive / nominal, curves.peak / nominal, notes)
    assert solved.slp is not None
    fitted, weights = curves(capture.levels[:, None])[0].T, curves(drive)[0]  # (M, N) and (M,)
    uncertainty = uncertainty_of(noise, estimate, order, drive, fitted)
    residual = screening.residual_power(capture, fitted)
    left = np.where(np.isnan(uncertainty.errors), np.nan, residual.left)  # without redundancy any fit is exact
    residual_db, each_db = float(decibels(left.sum() / residual.measured.sum())), decibels(left / residual.measured)
    errors = np.sqrt(np.nan_to_num(uncertainty.errors) ** 2 + scatter.expected)
    errors[np.isnan(uncertainty.errors) & (scatter.expected == 0)] = np.nan
    notes = solved.notes + _quality_notes(
        labels, uncertainty._replace(errors=errors), residual_db, each_db, np.abs(weights)
    )
    return ArrayCalibration(
        antennas=measured.antennas[live],
        dead=tuple(measured.antennas[~live].tolist()),
        coefficients=solved.coefficients,
        channel_weights=weights,
        uncertainty=errors,
        operating_drive=drive,
        levels=capture.levels,
        factors=np.where(capture.energy > 0, estimate.factors, np.nan),
        residual_db=residual_db,
        antenna_residual_db=each_db,
        slp=solved.slp,
        notes=notes,
        _fitted=FittedArray(curves, drive, uncertainty.errors, scatter, solved.coefficients, weights),
        names=measured.names,
        unmeasured=measured.unmeasured,
    )


def calibration_steps(
    measured: MeasuredArray, order: int, peak_drive: float
) -> Generator[float, None, ArrayCalibration]:
    """Each subcarrier has its own channel, and so its own result. The progress is yielded between them."""
    for done, (key, frames) in enumerate(measured.captures.items()):
        if key not in measured.surveys:
            try:
                measured.surveys[key] = survey_of(measured, frames)
            except ValueError as fault:
                measured.surveys[key] = str(fault)
            yield done / len(measured.captures)
    faults = {key: one for key, one in measured.surveys.items() if isinstance(one, str)}
    surveys = {key: one for key, one in measured.surveys.items() if key not in faults}
    noisy, results = noise_only({key: one.noise for key, one in surveys.items()}), {}
    for done, (key, survey) in enumerate(surveys.items()):
        if not (measured.repair and key in noisy):
            try:
                results[key] = _calibrated(measured, survey, order, peak_drive)
            except ValueError as fault:
                faults[key] = str(fault)
            yield done / len(surveys)
    if not results:
        raise ValueError(next(iter(faults.values())))
    return results[None] if None in results else band_of(results, noisy, faults)


def calibrate_array(measured: MeasuredArray, order: int, peak_drive: float) -> ArrayCalibration:
    return completed(calibration_steps(measured, order, peak_drive))


def calibrate(
    capture: Data,
    *,
    order: int = DEFAULTS.order,
    peak_drive: float = DEFAULTS.peak_drive,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[Any, Any] | None = None,
    repair: bool = True,
) -> ArrayCalibration:
    """Calibrate a real array from the pilots between its antennas. A fault raises `ValueError`.

    Parameters
    ----------
    capture : path, DataFrame or dict of arrays
        A row for each transmitter, receiver and level, with the columns tx, rx, re and im: the antennas' numbers or
        names, and what was received over what was sent. A column drive may give the pilots' rms amplitude in any unit.
        Instead of rows, it may hold a complex array gain (M, M, N) by transmitter, receiver and level, with drive (N,).
    order : int
        The order of the polynomial that is fitted to each antenna's mismatch.
    peak_drive : float
        The top level over the operating drive, as a ratio of amplitudes, for a capture that does not give the latter.
    columns : dict, optional
        The name or number of the column for each role, such as {"tx": "From"}, where the headings do not tell.
    where : dict, optional
        It keeps the rows with these values, such as {"subcarrier": 12}.
    repair : bool
        With False no antenna, level or subcarrier is left out, and the notes say which look odd.

    Returns
    -------
    ArrayCalibration
        For the M working `antennas`, the complex `channel_weights` (M,) multiply the uplink estimate before the
        precoder, or else the `coefficients` (M,) multiply the signals after it. Never use both. Check them by the
        relative `uncertainty` (M,), `residual_db`, `dead` and `notes`. `table()` gives a row for each antenna, and
        `rates()` the predicted rates in bit/s/Hz. With `subcarriers`, the rates are the band's mean, and the arrays
        are those of the first subcarrier that holds a signal.

    Examples
    --------
    >>> tx = np.exp(0.2j * np.arange(6))  # the transmitters' gains; all receivers have the gain 1
    >>> found = nrcal.calibrate({"gain": tx[:, None] * (1 - np.eye(6))})
    >>> np.allclose(found.channel_weights / found.channel_weights[0], tx, atol=1e-4)
    True
    """
    order, peak_drive = PARAMETERS["order"].checked(order), PARAMETERS["peak_drive"].checked(peak_drive)
    measured = read_capture(capture, Selection.of(columns, where))
    return calibrate_array(replace(measured, repair=checked_repair(repair)), order, peak_drive)
