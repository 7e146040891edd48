"""One check of each row of a sweep: do the other rows predict it, and does it move the figures?"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .sweep import Sweep, misses

FEWEST_ROWS = 5  # fewer cannot show which of them are wrong
_MOST_RUNS = 40  # a table with more is not a sweep with a few faults
_MOVED_DB = 0.2  # a figure that moves by less does not rest on the rows in question


class Slack(NamedTuple):
    """How far a row may lie from what the others predict: the largest of the first three."""

    least_db: float
    deviations: float  # of the readings' noise
    turn_db: Callable[[Array], Array]  # by which the gain itself may turn across a gap between rows
    widest_db: float  # of input, for a run of rows; a real dip looks like a run that is only a little off


_ODD = Slack(0.2, 5, lambda gap: 0.06 * gap**2, 0)
_IMPOSSIBLE = Slack(0.45, 6, lambda gap: 0.35 * gap, 8)


class Figures(NamedTuple):
    gain_db: float
    p1db: float | None
    largest_output: float

    def __str__(self) -> str:
        p1db = "no P1dB" if self.p1db is None else f"P1dB at an input of {self.p1db:.2f} dBm"
        return f"a gain of {self.gain_db:.2f} dB, {p1db} and a largest output of {self.largest_output:.2f} dBm"

    def agree_with(self, other: "Figures", within_db: float) -> bool:
        return np.allclose(np.array(self, float), np.array(other, float), rtol=0, atol=within_db, equal_nan=True)


def _continued(x: Array, y: Array) -> Array:
    """For each gap between rows, the change across it that the rows before it predict. The first has none."""
    return y[:-1] - np.interp(2 * x[:-1] - x[1:], x, y)


def _outside(y: Array, one: Array, other: Array) -> Array:
    return np.maximum(y - np.maximum(one, other), np.minimum(one, other) - y)


def _worst_run(x: Array, y: Array, slack: Slack, is_gain: bool, only_sure: bool) -> slice | None:
    """The shortest run of rows that the other rows do not lead up to.

    A real bend, however sharp, lies between the chord across it and the line that the rows beside it continue.
    """
    gaps, change = np.diff(x), np.diff(y)
    noise = min(1.2 * float(np.median(misses(x, y))), 0.1 + x.size / 100)  # or few rows' bends pass for noise
    scatter = np.maximum(slack.deviations * noise, slack.turn_db(gaps))
    allowed = np.maximum(slack.least_db, scatter)
    forward, backward = _continued(x, y), -_continued(-x[::-1], y[::-1])[::-1]
    if is_gain:  # it may level off below the sweep, and turn into saturation at the top
        backward[-1] = np.clip(change[-1], min(-gaps[-1], 2 * forward[-1]), forward[-1])
    # These are the gaps before and after a run. Only one that breaks with its own side can be either.
    sharpest = (np.argsort(-np.abs(change - line) / allowed)[:_MOST_RUNS] for line in (forward, backward))
    into, out = (one.ravel() for one in np.meshgrid(*sharpest))
    is_run = (into < out) & (out - into <= x.size / 3 + 1) & (x[out] - x[into + 1] <= slack.widest_db)
    into, out = into[is_run], out[is_run]
    slope = (y[out + 1] - y[into]) / np.maximum(x[out + 1] - x[into], 1e-9)
    entering, leaving = (
        _outside(change[at], line[at], slope * gaps[at]) for at, line in ((into, forward), (out, backward))
    )
    surprise = np.where(into == gaps.size - 2, entering, np.minimum(entering, leaving))
    surprise /= np.minimum(allowed[into], allowed[out])
    if (found := np.flatnonzero(surprise > 1)).size:
        worst = found[np.lexsort((-surprise[found], (out - into)[found]))[0]]
        return slice(into[worst] + 1, out[worst] + 1)
    # After a jump that nothing undoes, either side may be the wrong one, unless it is a single row.
    jump, is_end = _outside(change, forward, backward), np.isin(np.arange(gaps.size), [0, gaps.size - 1])
    if only_sure:
        surprise = jump * is_end / (2 * allowed)
    else:
        surprise = jump / np.where(is_end, allowed, np.maximum(allowed, 2 * scatter))
    row = int(surprise.argmax()) + 1
    return None if surprise.max() < 1 else slice(row) if row < x.size / 2 else slice(row, None)


def unpredicted(sweep: Sweep, only_sure: bool) -> Array:
    """The rows of a rising sweep whose gain or phase the others do not predict, or only those that cannot be right."""
    kept, gain = np.arange(sweep.rows.size), sweep.log_gain
    for level, is_gain in product([_IMPOSSIBLE] if only_sure else [_IMPOSSIBLE, _ODD], (True, False)):
        slack = level._replace(least_db=level.least_db + sweep.resolution_db)
        for _ in range(_MOST_RUNS):
            x, y = sweep.input[kept], (gain.real if is_gain else gain.imag)[kept]
            if kept.size <= FEWEST_ROWS or not (run := _worst_run(x, y, slack, is_gain, level is _IMPOSSIBLE)):
                break
            kept = np.delete(kept, run)
    return ~np.isin(np.arange(sweep.rows.size), kept)


def doubt_of(whole: Sweep, fitted: Figures, refit: Callable[[Sweep], Figures]) -> tuple[str | None, tuple[int, ...]]:
    """The sentence that puts the fit of these rows in doubt, if there is one, and the rows that it names."""
    sweep = whole.distinct()
    if sweep.rows.size < FEWEST_ROWS:
        return None, ()
    odd, repeated = unpredicted(sweep, only_sure=False), sweep.repeats() & np.r_[False, np.diff(sweep.output) == 0]
    for suspect, why in ((odd, "not what the other rows predict"), (repeated, "the same as the reading before")):
        if not suspect.any() or (~suspect).sum() < 3:
            continue
        named = np.isin(whole.originals(), sweep.rows[suspect])
        if not fitted.agree_with(other := refit(whole.kept(~named)), _MOVED_DB + 2 * sweep.resolution_db):
            return (
                f"This result is in doubt. {whole.named(named)} {why}. The fit gives {fitted}; "
                f"the other rows alone give {other}. Leave out what was measured wrongly."
            ), tuple(sorted(whole.rows[named].tolist()))
    gaps, row = np.diff(sweep.input), 0 if fitted.p1db is None else int(np.searchsorted(sweep.input, fitted.p1db))
    if 0 < row <= gaps.size and gaps[row - 1] > max(6, 3 * np.median(gaps)):
        return f"This result is in doubt. The fit gives {fitted}, but no usable row lies near that P1dB.", ()
    return None, ()
