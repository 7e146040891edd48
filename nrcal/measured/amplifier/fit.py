"""A curve through an amplifier's measured input and output, and the memory that the curve misses."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...files.load import Data
from ...files.selection import Selection
from ...model.amplifier import MeasuredAmplifier
from ..repair import checked_repair
from .alignment import Aligned, align
from .band import longest_stretch
from .check import Figures, doubt_of
from .excerpt import aligned_excerpt
from .file import AmplifierSamples, read_amplifier
from .gain_curve import GRID, GainCurve, fit_gain_curve, nmse_db
from .memory import OF_A_TABLE, Memory, measure_memory
from .offsets import Corrected, without_offsets
from .result import AmplifierFit
from .sweep import Row, Sweep

_WORST_NMSE_DB = -6  # with a quarter of the output unexplained, the signals hardly belong together
_FAR_DB = 0.6  # a miss of a table's row that is more than a power meter's error
_NOTABLE_BEND = 0.02  # of the small-signal gain, or about 0.2 dB
_STEADY_QUANTILE, _STEADY_LEVEL = 0.05, 0.9  # an input with all but so few samples this near its peak traces no curve
_RISING_DB = 1  # amplifiers compress, so a gain that ends this much higher suggests swapped columns
_RECOVERY_DB = 0.1  # a gain that comes back by less may only ripple around its P1dB
_LONGEST_NAME = 100  # characters that a scenario keeps of a file's name


class _Demands(NamedTuple):
    """What one kind of measurement must meet."""

    fewest_samples: int
    poor_nmse_db: float
    likely_cause: str  # of a poorer fit


# A waveform must be long enough to align, and is noisy. A meter's readings are averages, so a few will do.
_WAVEFORM = _Demands(fewest_samples=64, poor_nmse_db=-15, likely_cause="noise, memory or a drifting clock")
_TABLE = _Demands(fewest_samples=3, poor_nmse_db=-25, likely_cause="several frequencies or runs in one table")


class _CompressionPoint(NamedTuple):
    input_db: float
    phase_deg: float


def _demands(samples: AmplifierSamples) -> _Demands:
    return _WAVEFORM if samples.is_waveform else _TABLE


def _power_unit(samples: AmplifierSamples) -> str:
    return "dB" if samples.is_waveform else "dBm"


def _check(samples: AmplifierSamples) -> None:
    sent, received, fewest = samples.sent, samples.received, _demands(samples).fewest_samples
    if (count := min(sent.size, received.size)) < fewest:
        raise ValueError(
            " ".join([f"{samples.name}: {count} rows are too few for a curve; it needs {fewest}.", *samples.notes])
        )
    for side, signal in (("input", sent), ("output", received)):
        if float(np.abs(signal).max()) < 1e-50:
            raise ValueError(f"{samples.name}: the {side} is zero throughout.")
    _check_varies(samples.name, sent)


def _check_varies(name: str, sent: Array) -> None:
    if np.quantile(np.abs(sent), _STEADY_QUANTILE) > _STEADY_LEVEL * np.abs(sent).max():
        raise ValueError(f"{name}: the input amplitude hardly varies, so it traces no curve.")


def _corrections(aligned: Aligned, corrected: Corrected, sample_rate: float | None) -> list[str]:
    notes = []
    if aligned.mirrored:
        notes.append(
            "The output's spectrum was mirrored (I and Q swapped, or Q negated), and is turned back. "
            "If the input was the mirrored one, AM/PM has the opposite sign."
        )
    if frequency := corrected.frequency:
        hertz = f", or {frequency * sample_rate:.4g} Hz" if sample_rate else ""
        notes.append(
            f"A frequency offset of {frequency:.4g} cycles per sample{hertz} was removed: "
            f"{frequency * np.ptp(aligned.times):.3g} cycles over the samples used."
        )
    if corrected.input_dc:
        notes.append(f"A DC offset of {abs(corrected.input_dc):.3g} was removed from the input.")
    if corrected.dc_db is not None:
        notes.append(f"A DC offset at {corrected.dc_db:.1f} dB against the signal was removed from the output.")
    if aligned.looped:
        notes.append("The input was played in a loop, and is repeated to cover the whole output.")
    if aligned.idle:
        notes.append(f"{aligned.idle} samples are left out, where the input or the output is idle.")
    return notes


def _uncorrected(aligned: Aligned, corrected: Corrected) -> list[str]:
    """What `_corrections` would have told of."""
    faults = {
        "The output's spectrum seems mirrored (I and Q swapped, or Q negated)": aligned.mirrored,
        f"The output has a frequency offset of {corrected.frequency:.4g} cycles per sample": corrected.frequency,
        f"The input has a DC offset of {abs(corrected.input_dc):.3g}": corrected.input_dc,
        f"The output has a DC offset at {corrected.dc_db or 0:.1f} dB against the signal": corrected.output_dc_power,
        "The input seems to have been played in a loop, of which only one pass is used": aligned.looped,
        f"The input or the output is idle for {aligned.idle} samples": aligned.idle,
    }
    return [f"{fault}. That is left as it is, because repairs are off." for fault, found in faults.items() if found]


def _compression_point(curve: GainCurve) -> _CompressionPoint | None:
    """The input in dB at which the gain has fallen by 1 dB for good, and the phase shift there."""
    relative = curve.gains / curve.gains[0]
    fall = -20 * np.log10(np.abs(relative))
    if fall[-1] < 1:
        return None
    near = slice(last := np.flatnonzero(fall < 1)[-1], last + 2)
    amplitude, phase = (np.interp(1, fall[near], values[near]) for values in (GRID, np.unwrap(np.angle(relative))))
    return _CompressionPoint(float(20 * np.log10(amplitude * curve.largest)), float(np.degrees(phase)))


def _figures(curve: GainCurve) -> Figures:
    point, gains = _compression_point(curve), np.abs(curve.gains)
    gain_db, largest = 20 * np.log10([gains[0], curve.largest * (GRID * gains).max()])
    return Figures(float(gain_db), point.input_db if point else None, float(largest))


def _refitted(sweep: Sweep) -> Figures:
    return _figures(fit_gain_curve(*sweep.signals, is_waveform=False))


def _doubts(samples: AmplifierSamples, curve: GainCurve, residual_db: float) -> list[str]:
    """Reasons not to trust the figures."""
    notes, demands = [], _demands(samples)
    fall = -20 * np.log10(np.abs(curve.gains / curve.gains[0]))
    if fall[-1] < min(-_RISING_DB, fall.min() + _RISING_DB / 2):
        notes.append("The gain rises up to the highest input. Are the input and the output swapped?")
    if curve.hidden_bend > _NOTABLE_BEND:
        notes.append(
            "The gain still changes at the weakest samples that are clear of noise, so the small-signal gain, P1dB "
            "and AM/PM are uncertain. Measure again at a lower drive."
        )
    deepest = np.minimum(np.maximum.accumulate(fall), 1)
    if (recovered := (deepest > 1 - _RECOVERY_DB) & (fall < deepest - _RECOVERY_DB)).any():
        notes.append(
            "The gain falls by about 1 dB and then recovers, up to an input of "
            f"{20 * np.log10(GRID[recovered][-1] * curve.largest):.1f} {_power_unit(samples)}. "
            "A gain that recovers was not compressing, so P1dB is not taken there."
        )
    if not samples.is_waveform:
        miss_db = np.abs(20 * np.log10(np.abs(curve.output(samples.sent) / samples.received)))
        if miss_db.max() > _FAR_DB:
            where = 20 * np.log10(abs(samples.sent[miss_db.argmax()]))
            notes.append(
                f"The curve misses the table by {miss_db.max():.1f} dB at an input of {where:.1f} dBm. Check that row."
            )
    if residual_db > demands.poor_nmse_db:
        notes.append(
            f"The curve explains the data poorly, so its figures are uncertain. Look for {demands.likely_cause}."
        )
    return notes


def _fitted_rows(samples: AmplifierSamples) -> tuple[Row, ...]:
    if (raw := samples.raw) is None:
        return ()
    gone = {row.number for row in samples.left_out}
    rows = map(Row, raw.rows.tolist(), raw.input.tolist(), raw.output.tolist())
    return tuple(row for row in rows if row.number not in gone)


def _fitted(samples: AmplifierSamples) -> AmplifierFit:
    sent, received = samples.sent, samples.received
    curve = fit_gain_curve(sent, received, samples.is_waveform)
    residual_db = nmse_db(curve.output(sent), received)
    if residual_db > _WORST_NMSE_DB:
        raise ValueError(
            f"{samples.name}: the output does not follow the input (NMSE {residual_db:.1f} dB at best). "
            "Check that they belong together, and have the same sample rate."
        )
    small_signal, gains = curve.gains[0], curve.gains / curve.gains[0]
    largest_output = float((GRID * np.abs(gains)).max())
    try:
        amplifier = MeasuredAmplifier(1 / largest_output, tuple(gains.tolist()), samples.name[:_LONGEST_NAME])
    except ValueError:
        raise ValueError(
            f"{samples.name}: its gain changes by over 60 dB. Check the columns and their units."
        ) from None
    saturation, gain_db = curve.largest * largest_output, float(20 * np.log10(abs(small_signal)))
    p1db, am_pm = _compression_point(curve) or (None, None)
    doubt, rows = (None, ()) if samples.sweep is None else doubt_of(samples.sweep, _figures(curve), _refitted)
    notes = (*_doubts(samples, curve, residual_db), *samples.notes, *_limits(p1db is not None, 1 / largest_output))
    return AmplifierFit(
        amplifier=replace(amplifier, doubt=doubt),
        nmse_db=residual_db,
        linear_nmse_db=nmse_db(sent * np.vdot(sent, received) / np.vdot(sent, sent), received),
        gain_db=gain_db,
        phase_deg=float(np.degrees(np.angle(small_signal))),
        saturation=saturation,
        power_unit=_power_unit(samples),
        largest_output=float(20 * np.log10(saturation)) + gain_db,
        p1db_input=p1db,
        p1db_output=None if p1db is None else p1db + gain_db - 1,
        am_pm_deg=am_pm,
        notes=(doubt, *notes) if doubt else notes,
        doubt=doubt,
        doubted_rows=rows,
        left_out=samples.left_out,
        rows=_fitted_rows(samples),
        sent=sent / saturation,
        received=received / (saturation * small_signal),
    )


def _with_memory(fit: AmplifierFit, memory: Memory) -> AmplifierFit:
    notes = (*fit.notes, *memory.notes)
    # The model with memory includes the plain curve, which stands where no response or lag does better.
    has_memory = memory.value or (memory.response and memory.response.is_clear)
    best_db = None if memory.nmse_db is None else min(memory.nmse_db, fit.nmse_db) if has_memory else fit.nmse_db
    return replace(fit, memory=memory.value, memory_nmse_db=best_db, response=memory.response, notes=notes)


def _fitted_as_read(samples: AmplifierSamples) -> AmplifierFit:
    """A fault that was left in may be why there is no fit, so a refusal carries the notes."""
    try:
        return _fitted(samples)
    except ValueError as refusal:
        raise ValueError(" ".join([str(refusal), *samples.notes])) from None


def _check_aligned(samples: AmplifierSamples, aligned: Aligned) -> None:
    if aligned.times.size < _WAVEFORM.fewest_samples // 2 or not aligned.received.any():
        raise ValueError(f"{samples.name}: input and output hardly overlap at their best delay, {aligned.delay:.0f}.")
    _check_varies(samples.name, aligned.sent)


def _waveform_faults(samples: AmplifierSamples, repaired: Aligned) -> list[str]:
    try:
        _check_aligned(samples, repaired)
    except ValueError:
        return ["Little but idle stretches or a steady level was found. All is kept, because repairs are off."]
    if not repaired.is_excerpt:
        return _uncorrected(repaired, without_offsets(repaired))
    note = "Even with repairs off, a long capture's pieces avoid idle stretches and follow an input played in a loop."
    return [*_uncorrected(repaired._replace(looped=False), without_offsets(repaired)), note]


def _unrepaired_waveform(samples: AmplifierSamples, repaired: Aligned) -> AmplifierFit:
    if repaired.is_excerpt:  # the whole would not fit in memory
        aligned = repaired._replace(received=repaired.received.conj() if repaired.mirrored else repaired.received)
    else:
        aligned = align(samples.sent.astype(complex), samples.received.astype(complex), repair=False)
    _check_aligned(samples, aligned)
    notes = (*samples.notes, *_waveform_faults(samples, repaired))
    fit = _fitted_as_read(replace(samples, sent=aligned.sent, received=aligned.received, notes=notes))
    memory = measure_memory(longest_stretch(aligned.sent, aligned.received, aligned.times))
    return replace(_with_memory(fit, memory), delay_samples=aligned.delay)


def fit_amplifier(
    input: Data,
    output: Data | None = None,
    *,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[Any, Any] | None = None,
    skip: Iterable[int] | str | None = None,
    repair: bool = True,
) -> AmplifierFit:
    """Fit an amplifier's curve to a measured waveform or bench table. A fault raises `ValueError`.

    Parameters
    ----------
    input : path, array, DataFrame or dict of arrays
        The whole measurement, or with `output` only the input's complex samples (n,), in any unit of amplitude. A
        waveform has the columns I_in, Q_in, I_out and Q_out. A bench table has any two of pin_dbm, pout_dbm and
        gain_db, and optionally phase_deg.
    output : path or array, optional
        The output's complex samples. They may be delayed, and of another length.
    columns : dict, optional
        The name or number of the column for each role, such as {"pin_dbm": "Pi"}, where the headings do not tell.
        {"phase_deg": None} reads no phase. With two files, "input:" or "output:" before a role, or before a name in
        `where`, keeps it to that file: {"output:I": "ch1", "output:Q": "ch2"}.
    where : dict, optional
        It keeps the rows with these values, such as {"Frequency (MHz)": 2000}.
    skip : list of int, or str, optional
        The rows of a bench table to leave out, such as [3, 17] or "3,17-20". They are numbered from 1, as the notes
        number them: a file's rows count its header, and those of a DataFrame or an array count only the data.
    repair : bool
        With False only the delay is removed, and the notes say what looks odd.

    Returns
    -------
    AmplifierFit
        `amplifier` is the curve for `Scenario(measured_amplifier=…)`, and `memory` the value for `Scenario(memory=…)`,
        or None. Check the fit by `nmse_db`, the small-signal `gain_db` and `phase_deg`, `p1db_input` and `p1db_output`
        in its `power_unit`, `delay_samples` and `notes`. For a bench table, `left_out` has the rows that were not
        fitted, and `doubt` is None unless the figures rest on rows that the others do not predict, the `doubted_rows`.

    Examples
    --------
    >>> sent = np.random.default_rng(0).normal(size=(2000, 2)) @ [0.5, 0.5j]
    >>> fit = nrcal.fit_amplifier(sent, 10 * sent / np.sqrt(1 + abs(sent) ** 2))
    >>> round(fit.gain_db)
    20
    """
    samples = read_amplifier(input, output, Selection.of(columns, where, skip), checked_repair(repair))
    _check(samples)
    if not samples.is_waveform:
        return _with_memory(_fitted_as_read(samples), OF_A_TABLE)
    aligned, excerpt_notes = aligned_excerpt(samples.sent, samples.received)
    if aligned.rival_gain_db:
        excerpt_notes += (
            "The input repeats at changing powers, so the delay is not certain. Another delay fits as well, and "
            f"would change the gain by {aligned.rival_gain_db:+.1f} dB. Check the delay, or use a signal that does "
            "not repeat.",
        )
    if not repair:
        return _unrepaired_waveform(replace(samples, notes=(*samples.notes, *excerpt_notes)), aligned)
    _check_aligned(samples, aligned)
    corrected = without_offsets(aligned)
    notes = (*samples.notes, *excerpt_notes, *_corrections(aligned, corrected, samples.sample_rate))
    fit = _fitted(replace(samples, sent=corrected.sent, received=corrected.received, notes=notes))
    memory = measure_memory(longest_stretch(corrected.sent, corrected.received, aligned.times))
    return replace(
        _with_memory(fit, memory),
        delay_samples=aligned.delay,
        frequency_offset=corrected.frequency,
        dc_offset_db=corrected.dc_db,
        mirrored=aligned.mirrored,
    )


def _limits(compresses: bool, top: float) -> tuple[str, ...]:
    saturation = "The saturation level for IBO is the largest fitted output divided by the small-signal gain."
    if not compresses:
        saturation += (
            " The measurement never reaches 1 dB of compression, so that is only where the data end: "
            "the true saturation level is higher."
        )
    return (
        saturation,
        f"The measured range ends at {top:.2f} times that level. Above it the output is held at its last value.",
    )
