"""A power sweep, and the rows in it that show the bench instead of the amplifier."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter, median_filter
from scipy.optimize import least_squares

from ...arrays import Array
from ...errors import listed

_DB_PER_RADIAN = 20 / np.log(10)
_FLOOR_BIAS_DB = 0.03  # the most that the floor may add to a row that is kept
_OUTLIER_DB, _STRAY_DB, _STEP_DB = 0.5, 2, 0.2


class Sweep(NamedTuple):
    rows: Array  # in the file
    input: Array  # dBm
    output: Array  # dBm
    phase: Array  # degrees
    notes: tuple[str, ...]

    def kept(self, keep: Array) -> "Sweep":
        return Sweep(self.rows[keep], self.input[keep], self.output[keep], self.phase[keep], self.notes)

    def rising(self) -> "Sweep":
        return self.kept(np.argsort(self.input, kind="stable"))

    def without(self, bad: Array, why: str) -> "Sweep":
        if not bad.any():
            return self
        rows = np.sort(self.rows[bad])
        named = (
            f"Rows {rows[0]} to {rows[-1]} are"
            if 2 < rows.size == np.ptp(rows) + 1
            else f"Row {rows[0]} is"
            if rows.size == 1
            else f"Rows {listed(rows, 12)} are"
        )
        return self.kept(~bad)._replace(notes=(*self.notes, f"{named} left out: {why}."))

    @property
    def log_gain(self) -> Array:
        """The gain in dB, with the phase on the same scale as its imaginary part."""
        turn = np.exp(1j * np.radians(self.phase))
        return self.output - self.input + 1j * _DB_PER_RADIAN * np.angle(turn * turn.sum().conj())


def _tripped(sweep: Sweep) -> Array:
    """No amplifier's output falls faster than its input rises."""
    bad, good = np.zeros(sweep.input.size, bool), [0, 1]
    for index in range(2, bad.size):
        before, step = sweep.output[good[-2:]].min(), sweep.input[index] - sweep.input[good[-1]]
        is_clear = before > sweep.output[:2].max() + 6  # of any noise floor
        bad[index] = is_clear and sweep.output[index] < before - (6 if bad[index - 1] else 3 + step)
        good += [] if bad[index] else [index]
    return bad


def _floor_dbm(sweep: Sweep) -> tuple[float, float] | None:
    """The floor and the gain, if a constant power added to the weak rows explains them far better than without."""
    weak = sweep.output < sweep.output.max() - 8
    x, y = sweep.input[weak], sweep.output[weak]
    if x.size < 5:
        return None
    compression = 10 ** ((x - x.max()) / 10)

    def misses(values: Array) -> Array:
        gain, bend, floor = values
        return (
            np.logaddexp((x + gain + bend * compression) / _DB_PER_RADIAN * 2, floor / _DB_PER_RADIAN * 2)
            * _DB_PER_RADIAN
            / 2
            - y
        )

    start = np.median((y - x)[-max(x.size // 4, 1) :])
    plain = least_squares(lambda values: misses(np.append(values, -999)), [start, 0], loss="soft_l1", f_scale=0.1)
    floored = least_squares(misses, [start, 0, y[:3].mean() - 3], loss="soft_l1", f_scale=0.1)
    gain, _, floor = floored.x
    raised = np.sort(floor - (x + gain))[-2] > -15  # one raised row is an outlier
    return (floor, gain) if raised and floored.cost < plain.cost / 2 else None


def _misses(x: Array, gain: Array) -> Array:
    """How far each row lies from the line through its two nearest neighbours."""
    left, right = np.r_[1, np.arange(x.size - 2), x.size - 3], np.r_[2, np.arange(2, x.size), x.size - 2]
    part = np.divide(x - x[left], x[right] - x[left], out=np.full(x.size, 0.5), where=x[right] > x[left])
    return np.abs(gain - gain[left] - part * (gain[right] - gain[left]))


def _outliers(sweep: Sweep) -> Array:
    """Rows far from their neighbours, which agree once that row is gone. At a knee they would not."""
    x, gain, kept = sweep.input, sweep.log_gain, np.arange(sweep.input.size)
    for _ in range(1 + min(x.size // 10, 20)):
        if kept.size < 7:
            break
        misses = _misses(x[kept], gain[kept])
        least = np.full(kept.size, max(_OUTLIER_DB, 8 * np.median(misses)))
        least[-1] += x[kept[-1]] - x[kept[-2]]  # the last row may be a knee
        found = []
        for place in np.argsort(least - misses)[:12]:
            rest = np.delete(kept, place)
            left = _misses(x[rest], gain[rest])[max(place - 2, 0) : place + 2].max()
            if misses[place] > max(least[place], 3 * left):
                found.append((left / misses[place], place))
        if not found:
            break
        kept = np.delete(kept, min(found)[1])
    return ~np.isin(np.arange(x.size), kept)


def _stray_runs(sweep: Sweep) -> Array:
    """Up to three rows far off the running median, which follows any steady rise or fall exactly."""
    gain = sweep.log_gain.real
    return np.abs(gain - median_filter(gain, 7, mode="nearest")) > max(
        _STRAY_DB, 8 * np.median(np.abs(np.diff(gain, 2)))
    )


def _above_floor(sweep: Sweep, floor: float, gain: float) -> Sweep:
    near = 10 * np.log10(1 + 10 ** ((floor - sweep.input - gain) / 10)) > _FLOOR_BIAS_DB
    needed = sweep.output >= sweep.output.max() - 12  # the gain must still be seen uncompressed
    sweep = sweep.without(near & ~needed, f"the output is too near the meter's noise floor of {floor:.1f} dBm")
    if not (near & needed).any():
        return sweep
    note = (
        "The floor also raises the rows that are kept. It is subtracted from them, so the gain and P1dB are less sure."
    )
    clean = 10 * np.log10(np.maximum(1 - 10 ** ((floor - sweep.output) / 10), 0.1))
    return sweep._replace(output=sweep.output + clean, notes=(*sweep.notes, note))


def _step_notes(sweep: Sweep) -> tuple[str, ...]:
    """A jump in the gain that neither the rows before it nor those after it continue, as a knee would."""
    x, first = np.unique(sweep.input, return_index=True)
    if x.size < 8:
        return ()
    jumps = np.diff(sweep.log_gain.real[first])
    slopes = np.abs(jumps) / np.diff(x)
    around = maximum_filter(slopes, footprint=[1, 1, 0, 1, 1], mode="constant", cval=np.inf)
    steps = (np.abs(jumps) > _STEP_DB) & (slopes > 4 * np.maximum(around, 2 * np.median(slopes)))
    return tuple(
        f"The gain steps by {jumps[at]:+.1f} dB between the inputs of {x[at]:g} and {x[at + 1]:g} dBm, as when a meter "
        "changes its range. That is not corrected, so the gain and P1dB may be wrong."
        for at in np.flatnonzero(steps)[:3]
    )


def screened(sweep: Sweep) -> Sweep:
    sweep = sweep.rising()
    if sweep.input.size < 5:
        return sweep
    sweep = sweep.without(_tripped(sweep), "the output collapses there, as when an amplifier trips")
    if sweep.input.size > 12:
        sweep = sweep.without(_stray_runs(sweep), "far from the rows around")
    if found := _floor_dbm(sweep):
        sweep = _above_floor(sweep, *found)
    sweep = sweep.without(_outliers(sweep), "far from the neighbouring rows, which agree with each other")
    sweep = sweep._replace(notes=sweep.notes + _step_notes(sweep))
    lowest = sweep.input <= max(sweep.input[0] + 4, sweep.input[min(2, sweep.input.size - 1)])
    if (
        np.ptp(sweep.input[lowest])
        and abs(slope := np.polyfit(sweep.input[lowest], sweep.log_gain.real[lowest], 1)[0]) > 0.05
    ):
        note = (
            f"At the lowest inputs the gain still changes by {slope:+.2f} dB per dB, "
            "so the small-signal gain is uncertain."
        )
        sweep = sweep._replace(notes=(*sweep.notes, note))
    return sweep
