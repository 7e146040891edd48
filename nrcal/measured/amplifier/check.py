"""A bench table's fit, checked against a plain reading of its rows that uses no repair and no spline."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ...arrays import Array
from .sweep import Sweep

_FEWEST_ROWS = 5  # fewer cannot outvote a wrong one
_AGREEING_DB = 0.25  # of gain, besides the readings' noise
_CLEAR_OF_FLOOR_DB = 13  # there a noise floor adds 0.2 dB
_FOLLOWING, _POSSIBLE = (0.5, 2.2), (-1, 2.2)  # dB of output per dB of input: below saturation, and anywhere
_WIDEST_GAP_DB = 6  # of input; within a wider gap between rows, P1dB could lie anywhere
_COLLAPSE_DB = 3  # below its largest output, an amplifier has tripped, or is far beyond its P1dB


class _Reading(NamedTuple):
    inputs: Array
    gains: Array  # running medians
    slack_db: float  # what noise and rounding may explain

    def first_below(self, gain_db: float) -> int:
        """The row from which the gain stays below that, or the number of rows."""
        return int((np.maximum.accumulate(self.gains[::-1]) >= gain_db).sum())

    def p1db(self) -> float | None:
        if (row := self.first_below(self.gains[0] - 1)) == self.gains.size:
            return None
        return float(np.interp(self.gains[0] - 1, self.gains[[row, row - 1]], self.inputs[[row, row - 1]]))

    def is_in_gap(self, p1db: float | None) -> bool:
        """Whether the rows around P1dB are missing. A sweep that is coarse throughout has no gap."""
        gaps, row = np.diff(self.inputs), 0 if p1db is None else int(np.searchsorted(self.inputs, p1db))
        return 0 < row <= gaps.size and bool(gaps[row - 1] > max(_WIDEST_GAP_DB, 3 * np.median(gaps)))

    def allows(self, gain_db: float, p1db: float | None) -> bool:
        """P1dB is compared by the gain there, because on a slow sag a tenth of a dB moves it far."""
        if abs(gain_db - self.gains[0]) > self.slack_db:
            return False
        late = self.first_below(gain_db - 1 - self.slack_db)
        if p1db is None:
            return late == self.gains.size
        row = int(np.searchsorted(self.inputs, p1db))
        return row <= late and bool(self.gains[max(row - 1, 0) : row + 1].min() < gain_db - 1 + self.slack_db)


def _linked(sweep: Sweep, slopes: tuple[float, float], slack_db: float) -> Array:
    """The rows that lead on to the next two at such a slope. A wide gap excuses no more than a few usual ones."""
    gaps = np.diff(sweep.input)
    gaps = np.minimum(gaps, 3 * np.median(gaps))
    change = np.diff(sweep.output - sweep.input)
    is_link = (change >= (slopes[0] - 1) * gaps - slack_db) & (change <= (slopes[1] - 1) * gaps + slack_db)
    return np.flatnonzero(is_link[:-1] & is_link[1:])


def _plain_reading(raw: Sweep) -> _Reading | None:
    """An output that repeats counts only where the sweep rises to it, so held rows cannot outvote the others."""
    if raw.rows.size < _FEWEST_ROWS:
        return None
    raw = raw.thinned()
    rise, run = np.diff(raw.output), np.diff(raw.input)
    is_first = np.isin(np.arange(raw.rows.size), np.unique(raw.output, return_index=True)[1])
    is_reached = is_first & np.r_[True, (rise > 0) & (rise < 1.5 * run + raw.resolution_db)]
    sweep = raw.kept(is_reached | ~raw.repeats())
    if sweep.rows.size < _FEWEST_ROWS:
        return None
    # Among few rows, the curve's own bend would pass for noise.
    noise = min(sweep.noise_db, sweep.rows.size / 100)
    slack = _AGREEING_DB + 3 * noise + raw.resolution_db / 2
    starts, ends = _linked(sweep, _FOLLOWING, slack - _AGREEING_DB), _linked(sweep, _POSSIBLE, slack)
    if not starts.size:
        return None
    sweep = sweep.kept(np.arange(starts[0], ends[-1] + 3))
    gains = median_filter(sweep.output - sweep.input, 5, mode="nearest")
    # The first row has no neighbours to outvote it, so it counts only as far as the next rows lead to it.
    if gains.size >= _FEWEST_ROWS:
        reach = 2 * np.ptp(gains[1:4]) + noise
        gains[0] = np.clip(gains[0], gains[1] - reach, gains[1] + reach)
    outputs = sweep.input + gains
    is_on = outputs > np.maximum.accumulate(outputs) - _COLLAPSE_DB
    return _Reading(sweep.input[is_on], gains[is_on], slack)


def _in_words(gain_db: float, p1db: float | None) -> str:
    return f"a gain of {gain_db:.2f} dB and {'no P1dB' if p1db is None else f'P1dB at an input of {p1db:.2f} dBm'}"


def doubt_of(raw: Sweep, gain_db: float, p1db: float | None) -> str | None:
    """A sentence with both results if they disagree. A noise floor is the one cause that may set rows aside."""
    raw = raw.rising().distinct()
    if raw.rows.size < _FEWEST_ROWS:
        return None
    reading = _plain_reading(raw.kept(raw.output > raw.floor_dbm + _CLEAR_OF_FLOOR_DB)) or _plain_reading(raw)
    if reading is None:
        plain = "too few rows show an output that follows the input to check that"
    elif not reading.allows(gain_db, p1db):
        plain = f"a plain reading of the rows gives {_in_words(reading.gains[0], reading.p1db())}"
    elif reading.is_in_gap(p1db):
        plain = "no usable row lies near that P1dB"
    else:
        return None
    return (
        f"This result is in doubt: the fit gives {_in_words(gain_db, p1db)}, but {plain}. "
        "Look at the plotted rows, and leave out any that are wrong."
    )
