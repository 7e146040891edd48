"""The rows of a power sweep that show the bench instead of the amplifier.

A row is left out only if no amplifier could have given it. Whatever is merely odd stays in, with a note.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Array
from .check import FEWEST_ROWS, unpredicted
from .sweep import KEPT_ANYWAY, Sweep

_DB_PER_NEPER = 10 / np.log(10)  # of a power
_CLEAR = 6  # standard deviations, which the noise of a long table does not reach
_NOISIEST_DB = 0.2  # of a meter's readings
_SAG = 0.2  # dB of gain per dB of input, which an amplifier may lose well below saturation
_FAR_DB = 15  # between the inputs or the gains of neighbouring rows
_TRIP_DB = 3  # more than a meter's noise takes from a row
_UNCOMPRESSED_DB = 8  # below the largest output
_NEEDED_DB = 12  # the rows this near the largest output must stay, for the gain to be seen uncompressed
_FLOOR_BIAS_DB = 0.03  # the most that the floor may add to a row that is kept
_MOST_SUBTRACTED_DB = 1  # of a floor from a row; beyond it, the floor's own error would count
_RAISED_DB = 0.5  # a row that a floor raises by more shows that floor
_HIDDEN_DB = 0.1  # a change of the gain among the rows near a floor that is too large to lose
_LEAST_FLOOR_DB = 2  # a floor must raise the first rows' gain by more than a real amplifier's dip would
_FLOOR_REACH_DB = 15  # above the lowest output; further up, a sagging gain would bend the floor's estimate
_STALLED, _STALLED_OVER_DB = 0.5, 3  # an output that rises by fewer dB per dB, over so wide a range, is not following
_FLOOR_SHARPNESS = (1, 50)  # noise adds to the signal's power, and a meter's lowest reading replaces it
_UNSETTLED = 0.025  # dB of gain per dB at the lowest inputs; a tenth of a dB or more then lies below the sweep


class _Floor(NamedTuple):
    dbm: float
    gain_db: float  # of the amplifier, just above the floor
    sharpness: float

    def excess_db(self, inputs: Array) -> Array:
        """By how much it raises the readings."""
        scale = _DB_PER_NEPER / self.sharpness
        return scale * np.logaddexp(0, (self.dbm - inputs - self.gain_db) / scale)


def _slope(x: Array, y: Array) -> float:
    return float(np.polyfit(x - x[0], y, 1)[0]) if np.ptp(x) else 0.0


def _held(sweep: Sweep) -> Array:
    """Rows that repeat one output, where the other rows show that it changes. In saturation it does not."""
    repeats, x, plain = sweep.repeats(), sweep.input, sweep.thinned()
    if (live := plain.kept(~plain.repeats())).input.size < 3:
        return np.zeros(x.size, bool)
    chord = np.interp(x, live.input, live.output) + np.minimum(x - live.input[0], 0)
    after = np.searchsorted(live.input, x)
    before = np.maximum(after - 1, 0)
    linear = live.output[before] + x - live.input[before]
    knee = np.minimum(linear, np.r_[live.output, np.inf][after])
    deviations = _CLEAR if plain.rows.size < x.size else _CLEAR / 2  # more rows reach further into the noise
    slack = _HIDDEN_DB + sweep.resolution_db + deviations * min(live.noise_db, _NOISIEST_DB)
    bad = repeats & ((sweep.output < chord - slack) | (sweep.output > np.maximum(chord, knee) + slack))
    # A value that is wrong in one row is believed in another only if it continues the gain before it.
    room = slack + _SAG * (live.input[0] - x) * (x == x[0])  # the first row has no gain before it
    return np.isin(sweep.output, sweep.output[bad]) & (np.abs(sweep.output - linear) > room)


def _far_off(sweep: Sweep) -> Array:
    """A few rows beyond a wide gap in the input, whose gain has nothing to do with that of the sweep."""
    parts = np.cumsum(np.diff(sweep.input, prepend=sweep.input[0]) > _FAR_DB)
    sizes, gain = np.bincount(parts)[parts], sweep.output - sweep.input
    main = sizes == sizes.max()
    return (sizes < min(FEWEST_ROWS, sizes.max() / 2)) & (np.abs(gain - np.median(gain[main])) > _FAR_DB)


def _tripped(sweep: Sweep) -> Array:
    """No amplifier's output falls faster than its input rises."""
    bad, good = np.zeros(sweep.input.size, bool), [0, 1]
    for index in range(2, bad.size):
        before, step = sweep.output[good[-2:]].min(), sweep.input[index] - sweep.input[index - 1]
        is_clear = before > sweep.output[:2].max() + 2 * _TRIP_DB  # of any noise floor
        bad[index] = is_clear and sweep.output[index] < before - _TRIP_DB - (0 if bad[index - 1] else step)
        good += [] if bad[index] else [index]
    return bad


def _stalls(sweep: Sweep, weak: Array) -> bool:
    """Whether the output stops following the input at the lowest rows, and not by the first row's doing alone."""
    x, y, noise = sweep.input[weak], sweep.output[weak], sweep.noise_db
    for count in np.unique(np.geomspace(3, x.size, 24).round().astype(int)):
        if x[count - 1] - x[0] >= _STALLED_OVER_DB:
            error = noise / (x[:count].std() * np.sqrt(count))
            is_flat = _slope(x[:count], y[:count]) + _CLEAR / 2 * error < _STALLED
            if is_flat and _slope(x[1:count], y[1:count]) < (1 + _STALLED) / 2:
                return True
    return False


def _floor(sweep: Sweep) -> _Floor | None:
    """The floor, if the output stalls at the lowest inputs, and does so in the way that a floor would make it."""
    weak = sweep.output < min(sweep.output.max() - _UNCOMPRESSED_DB, np.median(sweep.output[:3]) + _FLOOR_REACH_DB)
    if weak.sum() < FEWEST_ROWS - 1 or not _stalls(sweep, weak):
        return None
    x, gain = sweep.input[weak], sweep.log_gain.real[weak]
    compression = 10 ** ((x - x.max()) / 10)

    def errors(values: Array, sharpness: float) -> Array:
        dbm, gain_db, bend = values
        return gain_db + bend * compression + _Floor(dbm, gain_db, sharpness).excess_db(x) - gain

    start = [np.median(sweep.output[:3]), gain[-1], 0]
    fits = {one: least_squares(errors, start, loss="soft_l1", f_scale=0.1, args=(one,)) for one in _FLOOR_SHARPNESS}
    sharpness = min(fits, key=lambda one: fits[one].cost * min(one, 2))  # in doubt, the softer: it reaches further
    floor = _Floor(fits[sharpness].x[0], fits[sharpness].x[1], sharpness)
    excess = floor.excess_db(x)
    # Noise only adds power, so the readings cannot lie below a floor.
    is_possible = floor.dbm < np.median(sweep.output[weak]) + _RAISED_DB
    if not is_possible or min(excess[0], np.median(gain[:2]) - gain.min()) < _LEAST_FLOOR_DB:
        return None
    # Readings of noise scatter, so a deep floor need not fit as closely.
    scatter = np.sqrt(np.mean(fits[sharpness].fun[excess > _RAISED_DB] ** 2))
    return floor if scatter < max(0.1 * excess[0], 2 * sweep.noise_db) else None


def _gain_changes(cleaned: Sweep, lower: Array, clear: Array) -> bool:
    """Whether the lower rows, freed of the floor, show another gain than the first rows that are clear of it."""
    if not lower.any() or not clear.any():
        return False
    gain = cleaned.log_gain.real
    change = np.median(gain[lower][:3]) - np.median(gain[clear][:3])
    return bool(abs(change) > max(_HIDDEN_DB, _CLEAR / 2 * cleaned.kept(lower | clear).noise_db))


def _above_floor(sweep: Sweep, floor: _Floor, fate: str, repair: bool) -> Sweep:
    """Rows near the floor are left out, unless the small-signal gain would be lost with them."""
    share = 10 ** (np.minimum(floor.dbm - sweep.output, 0) * floor.sharpness / 10)
    cleaned = sweep._replace(output=sweep.output + 10 / floor.sharpness * np.log10(np.maximum(1 - share, 0.1)))
    excess = floor.excess_db(sweep.input)
    near, usable = excess > _FLOOR_BIAS_DB, excess < _MOST_SUBTRACTED_DB / floor.sharpness
    needed = sweep.output >= sweep.output.max() - _NEEDED_DB
    if _gain_changes(cleaned, near & usable, ~near):
        needed |= usable
    why = f"the output is too near the meter's noise floor of {floor.dbm:.1f} dBm"
    if not (near & needed).any():
        return sweep.without(near, why, fate)
    gain, shown = np.median(cleaned.log_gain.real[needed | ~near][:3]), sweep.log_gain.real
    if not shown.min() - _HIDDEN_DB <= gain <= shown.max() + _HIDDEN_DB:
        note = "The floor also raises the rows that are kept. Subtracting it would give a gain that no row shows."
        return sweep.without(near & ~needed, why, fate).noting(note)
    done = "It is subtracted from them, so the" if repair else "So the"
    note = f"The floor also raises the rows that are kept. {done} gain and P1dB are less sure."
    return cleaned.without(near & ~needed, why, fate).noting(note)


def _unsettled(sweep: Sweep) -> list[str]:
    """A gain that has not levelled off may be the bench's doing, but may also be the amplifier's."""
    if sweep.input.size < FEWEST_ROWS:
        return []
    lowest = sweep.input <= max(sweep.input[0] + 4, sweep.input[2])
    slope = _slope(sweep.input[lowest], sweep.log_gain.real[lowest])
    spread = sweep.input[lowest].std() * np.sqrt(lowest.sum())
    if abs(slope) <= _UNSETTLED or (abs(slope) <= 2 * _UNSETTLED and abs(slope) * spread <= 2 * sweep.noise_db):
        return []
    cause = (
        " The amplifier may compress early, or a meter's noise floor may raise those rows. They are kept. "
        "To tell which, measure at lower inputs, or read the meter with the input off."
    )
    return [
        f"At the lowest inputs the gain still changes by {slope:+.2f} dB per dB, "
        f"so the small-signal gain is uncertain, and P1dB with it.{cause * (slope < 0)}"
    ]


def _repaired(sweep: Sweep, fate: str, repair: bool) -> Sweep:
    if sweep.input.size < FEWEST_ROWS:
        return sweep
    why = "the output repeats one value, as when a meter sticks, shows its lowest reading or writes a placeholder"
    sweep = sweep.without(_held(sweep), why, fate)
    sweep = sweep.without(_far_off(sweep), "far outside the sweep, in both input and gain", fate)
    if sweep.input.size < FEWEST_ROWS:
        return sweep
    # Rows that read high go first, or the good rows after them would seem to collapse.
    sweep = sweep.without(unpredicted(sweep, only_sure=True), "far from what the other rows predict", fate)
    sweep = sweep.without(_tripped(sweep), "the output collapses there, as when an amplifier trips", fate)
    if floor := _floor(sweep):
        sweep = _above_floor(sweep, floor, fate, repair)
    return sweep.noting(*_unsettled(sweep))


def screened(sweep: Sweep, repair: bool = True) -> Sweep:
    """With repairs off the same rows are named, but all are returned as they were read."""
    whole, fate = sweep.rising(), "left out" if repair else KEPT_ANYWAY
    found = whole.with_copies(_repaired(whole.distinct(), fate, repair), fate)
    return found if repair else whole._replace(notes=found.notes)
