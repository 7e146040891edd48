"""Polynomial NRC for a measured array."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, decibels
from ...calibration.measurements import Capture, MismatchEstimate
from ...calibration.schemes.nonlinear import equalise
from ...calibration.training.estimation import estimate_mismatch
from ...calibration.training.fit import fit_curves, order_notes
from ...errors import listed
from ...files.load import Data
from ...files.selection import Selection
from ...model.scenario import DEFAULTS, PARAMETERS
from ..repair import checked_repair
from . import screening
from .capture_file import MeasuredArray, read_capture
from .drift import level_drift_notes
from .result import BEYOND_TOP, ArrayCalibration
from .uncertainty import Uncertainty, uncertainty_of

_POOR_RESIDUAL_DB = -10  # a tenth of the measured power is unexplained
_POOR_UNCERTAINTY = 0.1  # an error this large leaves interference only 20 dB below the antenna's signal
_UNDIVIDED_SLOPE = 0.5  # dB per dB: halfway between a gain, which is flat, and a received amplitude
_LOUD = 10  # times the median factor, which is 20 dB
_MOST_NOTES = 10  # beyond these, further subcarriers add none, as thousands would bury the rest


class _Screened(NamedTuple):
    live: Array  # (M,) True for each of the file's antennas that is kept
    capture: Capture  # of the live antennas alone
    estimate: MismatchEstimate  # likewise
    notes: tuple[str, ...] = ()


def _connected(measured: MeasuredArray, whole: Capture, live: Array) -> Capture:
    if live.sum() < 2:
        raise ValueError(f"{measured.name}: calibration needs at least two antennas that both send and receive.")
    capture = screening.subset(whole, live)
    if (lost := screening.cut_off(capture)).any():
        dead = (
            ""
            if live.all()
            else f" These are dead, so no pair can pass through them: {listed(measured.antennas[~live])}."
        )
        raise ValueError(
            f"{measured.name}: these antennas are cut off, as no pair measured in both directions joins them "
            f"to the rest: {listed(measured.antennas[live][lost])}.{dead}"
        )
    return capture


def _faint_notes(numbers: Array) -> tuple[str, ...]:
    note = (
        f"These antennas can hardly be told from noise: {listed(numbers)}. They are kept, because the capture is too "
        "noisy or too small to show whether they are dead. Measure with more pilot energy."
    )
    return (note,) if numbers.size else ()


def _screened(measured: MeasuredArray, whole: Capture) -> _Screened:
    """Dead antennas are dropped until none is left, as each one bends the estimate that shows the others."""
    dead, faint = screening.silent_antennas(whole)
    live = ~dead
    while True:
        capture = _connected(measured, whole, live)
        estimate = estimate_mismatch(capture, "maximum_likelihood")
        lowest = estimate.factors[np.arange(live.sum()), (capture.energy > 0).argmax(axis=1)]
        if not (weak := screening.weak_transmitters(capture, lowest)).any():
            return _Screened(live, capture, estimate, _faint_notes(measured.antennas[faint & live]))
        live[live] = ~weak


def _capture_notes(name: str, capture: Capture, numbers: Array, order: int) -> tuple[str, ...]:
    if (slope := screening.level_slope(capture)) > _UNDIVIDED_SLOPE:
        raise ValueError(
            f"{name}: the gains rise with the drive by {slope:.1f} dB per dB, so they seem to be the received "
            "amplitudes. Divide each by its drive."
        )
    notes = level_drift_notes(capture)
    # Receivers that drift look swapped in phase, but not in magnitude.
    if screening.looks_transposed(replace(capture, gains=np.abs(capture.gains) + 0j) if notes else capture):
        notes = ("The gains change with the drive by receiver, not by transmitter. Are tx and rx swapped?",)
    if (few := (capture.energy > 0).sum(axis=1) <= order).any():
        notes += (
            f"These antennas sent too few levels for order {order}, and have simpler curves: {listed(numbers[few])}.",
        )
    return notes


def _quality_notes(
    numbers: Array, uncertainty: Uncertainty, residual_db: float, each_db: Array, sizes: Array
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
        notes += (f"These antennas fit poorly, and may limit the gain of the whole array: {listed(numbers[poor])}.",)
    if uncertainty.curve_misfit:
        notes += (
            f"The curves miss the measured levels by {uncertainty.curve_misfit:.1%} rms, far more than the noise "
            "explains, and the weights are off by about as much. Either the transmitters drift between levels, "
            "the pilots' powers are random, or the order is too low.",
        )
    if (vague := uncertainty.errors > _POOR_UNCERTAINTY).any():
        notes += (f"These antennas' factors are uncertain by over {_POOR_UNCERTAINTY:.0%}: {listed(numbers[vague])}.",)
    if (loud := sizes > _LOUD * np.median(sizes)).any():
        notes += (f"These antennas send 20 dB louder than the rest, or have a weak receiver: {listed(numbers[loud])}.",)
    return notes


def _repaired(measured: MeasuredArray, whole: Capture) -> _Screened:
    live, capture, estimate, notes = _screened(measured, whole)
    if (tripped := screening.collapsed_levels(capture)).any():
        capture = screening.subset(replace(capture, gains=capture.gains * ~tripped[..., None]), live[live])
        estimate = estimate_mismatch(capture, "maximum_likelihood")
        numbers = measured.antennas[live][tripped.any(axis=1)]
        notes += (f"These antennas collapse at a high level, which is left out: {listed(numbers)}.",)
    if not live.all():
        dead = measured.antennas[~live]
        notes += (f"Dead antennas hardly send or receive, and are left out. Their numbers are: {listed(dead)}.",)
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
    faults = {"seem dead": measured.antennas[~live], "collapse at a high level": measured.antennas[live][collapsing]}
    notes += tuple(
        f"These antennas {fault}: {listed(numbers)}. They are kept because repairs are off, and may spoil the result."
        for fault, numbers in faults.items()
        if numbers.size
    )
    return _Screened(everyone, capture, estimate_mismatch(capture, "maximum_likelihood"), notes)


def _calibrated(measured: MeasuredArray, whole: Capture, order: int, peak_drive: float) -> ArrayCalibration:
    live, capture, estimate, faults = (_repaired if measured.repair else _as_read)(measured, whole)
    numbers, dead = measured.antennas[live], tuple(measured.antennas[~live].tolist())
    curves = fit_curves(estimate, order)
    notes = _capture_notes(measured.name, capture, numbers, curves.order) + measured.notes + order_notes(curves, order)
    notes += faults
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
            f"wrong than their uncertainty says: {listed(numbers[beyond])}.",
        )
    # SLP counts drives in units of the nominal one, σ_x: the rms over the antennas.
    nominal = float(np.sqrt((drive**2).mean()))
    solved = equalise(replace(curves, peak=curves.peak / nominal), drive / nominal, curves.peak / nominal, notes)
    assert solved.slp is not None
    fitted, weights = curves(capture.levels[:, None])[0].T, curves(drive)[0]  # (M, N) and (M,)
    uncertainty = uncertainty_of(capture, estimate, order, drive, fitted)
    residual = screening.residual_power(capture, fitted)
    left = np.where(np.isnan(uncertainty.errors), np.nan, residual.left)  # without redundancy any fit is exact
    residual_db, each_db = float(decibels(left.sum() / residual.measured.sum())), decibels(left / residual.measured)
    return ArrayCalibration(
        antennas=numbers,
        dead=dead,
        coefficients=solved.coefficients,
        channel_weights=weights,
        uncertainty=uncertainty.errors,
        operating_drive=drive,
        levels=capture.levels,
        factors=np.where(capture.energy > 0, estimate.factors, np.nan),
        residual_db=residual_db,
        antenna_residual_db=each_db,
        slp=solved.slp,
        notes=solved.notes + _quality_notes(numbers, uncertainty, residual_db, each_db, np.abs(weights)),
        _curves=curves,
    )


def calibrate_array(measured: MeasuredArray, order: int, peak_drive: float) -> ArrayCalibration:
    """Each subcarrier has its own channel, and so its own result."""
    results, faults = {}, {}
    for key, capture in measured.captures.items():
        try:
            results[key] = _calibrated(measured, capture, order, peak_drive)
        except ValueError as fault:
            faults[key] = fault
    if not results:
        raise next(iter(faults.values()))
    subcarriers = {key: result for key, result in results.items() if key is not None}
    first, notes = next(iter(results.values())), []
    if len(subcarriers) > 1:
        notes.append(
            f"Each of the {len(results)} subcarriers has its own result, and the table holds them all. "
            f"Figures that name none are those of subcarrier {min(subcarriers):.10g}."
        )
    if faults:
        notes.append(
            f"These subcarriers have no result: {listed([f'{key:.10g}' for key in faults])}. "
            f"{next(iter(faults.values()))}"
        )
    seen = set(first.notes)
    for key, result in subcarriers.items():
        if len(notes) < _MOST_NOTES:
            notes += [f"Subcarrier {key:.10g}: {note}" for note in result.notes if note not in seen]
            seen |= set(result.notes)
    return replace(first, subcarriers=subcarriers, notes=(*first.notes, *notes))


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
        A row for each transmitter, receiver and level, with the columns tx, rx, re and im: the antennas' numbers, and
        what was received over what was sent. An optional column drive gives the pilots' rms amplitude in any unit.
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
        With False no antenna or level is left out, and the notes say which look odd.

    Returns
    -------
    ArrayCalibration
        For the M working `antennas`, the complex `channel_weights` (M,) multiply the uplink estimate before the
        precoder, or else the `coefficients` (M,) multiply the signals after it. Never use both. Check them by the
        relative `uncertainty` (M,), `residual_db`, `dead` and `notes`. `table()` gives a row for each antenna, and
        `rates()` the predicted rates in bit/s/Hz.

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
