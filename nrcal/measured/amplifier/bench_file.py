"""A bench table as one sweep in dBm: its units checked, and several sweeps never blended unasked."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from ...arrays import Array
from ...errors import Ambiguous, listed, shown
from ...files.headings import Meaning
from ...files.selection import Selection, as_ranges, find_field
from ...files.table import Table
from .sweep import KEPT_ANYWAY, Sweep

_LOG_UNITS = {"dbm": 0, "dbw": 30}
_LINEAR_UNITS = {"mw": 0, "w": 30}  # with the dB that take each to dBm
_AGREEING_DB, _APART_DB = 0.15, 2  # between sweeps: at the same inputs, and where one ends and the next begins
_MOST_DB = 200  # no power or gain is further from 0 dB, but a placeholder such as -999 is
_MOST_PLACEHOLDERS = 3  # different ones in a table
_MOST_ROWS = 200_000  # far more than a sweep needs; to check millions of rows would take minutes
_DB_PER_DECADE = {"gain_ratio": 10, "s21_mag": 20}
_GAINS = ("gain_db", *_DB_PER_DECADE, "s21_re")
_PHASES = ("phase_deg", "phase_rad")
_STIMULUS = re.compile("(source|stimulus)?(power|pwr)|stimulus")


def _power(stem: str) -> dict[str, str]:
    return {"": f"{stem}_dbm", **{unit: f"{stem}_{unit}" for unit in _LOG_UNITS | _LINEAR_UNITS}}


BENCH_MEANINGS = [
    Meaning(
        "p(i|in|input|av|avs|avail)|(in|input)(power|pwr|level)|(power|pwr)(in|input)|availablepower", _power("pin")
    ),
    Meaning(
        "p(o|out|output|del|load)|(out|output)(power|pwr|level)|(power|pwr)(out|output)|deliveredpower", _power("pout")
    ),
    Meaning(
        "(transducer|power|largesignal)?gain|gt|gp",
        {"": "gain_db", "db": "gain_db", "w/w": "gain_ratio", "v/v": "s21_mag"},
    ),
    Meaning("s21(mag|magnitude|logmag)?", {"": "gain_db", "db": "gain_db", "linear": "s21_mag", "v/v": "s21_mag"}),
    Meaning("gainratio|powerratio", {"linear": "gain_ratio", "w/w": "gain_ratio"}),
    Meaning("s21", {"real": "s21_re"}),
    Meaning("s21", {"imag": "s21_im"}),
    Meaning(
        "(out|output|s21|gain)?phase(shift|out|output)?|ampm|amtopm",
        {"": "phase_deg", "deg": "phase_deg", "rad": "phase_rad"},
    ),
    *(
        Meaning(words, {unit: role for unit, role in _power(stem).items() if unit})
        for words, stem in (("in|input", "pin"), ("out|output", "pout"))
    ),
    Meaning("s21", {"deg": "phase_deg", "rad": "phase_rad"}),
]


INPUT_ROLES = tuple(_power("pin").values())


def input_role(table: Table) -> str | None:
    return table.first(*INPUT_ROLES)


def output_role(table: Table) -> str | None:
    role = table.first(*_power("pout").values(), *_GAINS)
    return None if role == "s21_re" and not table.has("s21_im") else role


def _pair(table: Table) -> tuple[str, str] | None:
    """Any two of the input power, the output power and the gain make a sweep."""
    pin, pout = input_role(table), output_role(table)
    if pin:
        return (pin, pout) if pout else None
    gain = output_role(replace(table, fields={role: one for role, one in table.fields.items() if "pout" not in role}))
    return (pout, gain) if pout and gain and pout != gain else None


def is_bench(table: Table) -> bool:
    return _pair(table) is not None


def with_stimulus(table: Table) -> Table:
    """Beside S21, a network analyser calls the input power just "Power"."""
    gain, roles = output_role(table), _power("pin")
    if input_role(table) or gain not in _GAINS or not table.heading(table.fields[gain]).words.startswith("s21"):
        return table
    powers = [one for one in table.others(*table.fields) if _STIMULUS.fullmatch(table.heading(one).words)]
    if len(powers) != 1 or not (unit := table.heading(powers[0]).unit) or unit not in roles:
        return table
    return replace(
        table,
        fields={**table.fields, roles[unit]: powers[0]},
        stated=table.stated | {roles[unit]},
        notes=(*table.notes, f"{table.name}: {shown(powers[0].name)} was taken as the input power."),
    )


def _decibels(ratios: Array, per_decade: int) -> Array:
    """Zero is what a meter shows when it reads nothing."""
    return per_decade * np.log10(np.where(ratios > 0, ratios, np.nan))


def _in_db(table: Table, role: str, skipped: Array) -> Array:
    """A power in dBm or a gain in dB, and NaN where nothing was read."""
    values, unit = table.readings(role, skipped), role.partition("_")[2]
    if role == "s21_re":
        return _decibels(np.hypot(values, table.readings("s21_im", skipped)), 20)
    if unit in _LINEAR_UNITS or role in _DB_PER_DECADE:
        table.require(skipped | ~(values < 0), f"{role} must not be negative.")
        return _decibels(values, _DB_PER_DECADE.get(role, 10)) + _LINEAR_UNITS.get(unit, 0)
    if (
        role not in table.stated
        and table.heading(table.fields[role]).words in ("s21mag", "s21magnitude")
        and not (values <= 0).any()
    ):
        raise table.unclear("its S21 has no unit, and may be linear or in dB. Map it as s21_mag or gain_db.")
    return values + _LOG_UNITS.get(unit, 0)


def _degrees(table: Table, role: str, skipped: Array) -> Array:
    if role == "s21_im":
        return np.degrees(np.arctan2(table.readings(role, skipped), table.readings("s21_re", skipped)))
    return table.readings(role, skipped) * (1 if role == "phase_deg" else 180 / np.pi)


def _without_placeholders(table: Table, roles: tuple[str, str], levels: list[Array]) -> list[Array]:
    """A number far beyond any level stands for no reading. If it may be in other units, `_check_units` judges it."""
    found = []
    for role, values in zip(roles, levels, strict=True):
        is_far = np.abs(values) > _MOST_DB
        is_placeholder = np.unique(values[is_far]).size <= _MOST_PLACEHOLDERS < (np.abs(values) <= _MOST_DB).sum()
        if role in table.stated and not is_placeholder and is_far.any():
            raise table.error(f"{role} must be from -{_MOST_DB} to {_MOST_DB}.", int(is_far.argmax()))
        found.append(np.where(is_far & is_placeholder, np.nan, values))
    return found


def _unfilled(sweep: Sweep, is_same: Array) -> Array:
    """Of the rows with one whole number in both columns, as in `0,0`, those that the other rows do not lead through."""
    _, group, counts = np.unique(sweep.input, return_inverse=True, return_counts=True)
    if np.unique(group[is_same]).size > _MOST_PLACEHOLDERS:  # a true gain of 0 dB, so only a surplus is suspect
        is_same = is_same & (counts[group] > np.median(counts))
    if (others := sweep.kept(~is_same).rising()).rows.size < 3:
        return np.zeros(is_same.size, bool)
    gain = np.interp(sweep.input, others.input, others.output - others.input)
    reach = 2 * np.median(np.diff(others.input))
    is_beyond = np.abs(sweep.input - sweep.input.clip(others.input[0], others.input[-1])) > reach
    return is_same & (is_beyond | (np.abs(sweep.output - sweep.input - gain) > _APART_DB / 4))


def _runs(inputs: Array) -> Array:
    """Numbers the stretches in which the input keeps its direction, from 1."""
    numbers, direction = np.ones(inputs.size, int), 0.0
    for index, step in enumerate(np.sign(np.diff(inputs)), 1):
        turned = step * direction < 0
        numbers[index], direction = numbers[index - 1] + turned, 0.0 if turned else step or direction
    return numbers


def _differ(sweep: Sweep, groups: Array, is_labelled: bool = False) -> bool:
    """Whether the groups are sweeps with other results. If a column labels them, they need not share inputs."""
    sizes = np.unique(groups, return_counts=True)[1]
    is_sweep = sizes >= max(3, sizes.max() / 4)
    if is_sweep.sum() < 2 or sizes[~is_sweep].sum() > is_labelled * sizes.sum() / 4:
        return False
    members = np.split(np.argsort(groups, kind="stable"), sizes.cumsum()[:-1])
    parts = [sweep.kept(rows).rising() for rows in compress(members, is_sweep)]
    longest = max(parts, key=lambda part: part.input.size)
    for part in parts:
        shared = (part.input >= longest.input[0]) & (part.input <= longest.input[-1])
        gaps = np.abs(part.log_gain - np.interp(part.input, longest.input, longest.log_gain))
        if shared.sum() > 1 and np.quantile(gaps[shared], 0.9) > _AGREEING_DB:
            return True
        if is_labelled and gaps.min() > _APART_DB:
            return True
    return False


def _check_one_sweep(table: Table, sweep: Sweep, roles: list[str], is_read: Array) -> None:
    steps = np.diff(sweep.input)
    is_rough = sweep.input.size > 5 and np.median(np.abs(np.diff(sweep.rising().log_gain, 2))) > _AGREEING_DB
    if ((steps > 0).all() or (steps < 0).all()) and not is_rough:
        return
    labels = [one.as_labels().kept(is_read) for one in table.others(*roles) if one.values.shape == is_read.shape]
    # The column with the fewest values gives the longest sweeps, so it is offered first.
    keys = sorted((one for one in labels if one.choices()), key=lambda one: len(one.choices()))
    choices = {one.name: one.choices() for one in keys if _differ(sweep, np.array(one.cells()), is_labelled=True)}
    # Rows that share the commonest output may be placeholders, which make no sweep of their own.
    _, value, counts = np.unique(sweep.output, return_inverse=True, return_counts=True)
    live = sweep.kept(value != counts.argmax()) if counts.size > 1 and counts.max() > 2 * np.median(counts) else sweep
    if not choices and _differ(sweep, runs := _runs(sweep.input)) and _differ(live, _runs(live.input)):
        choices = {"sweep": list(map(str, range(1, runs[-1] + 1)))}
    if choices:
        flags = "; or ".join(f'--where "{name}=VALUE", of {listed(values, 12)}' for name, values in choices.items())
        raise Ambiguous(f"{table.name}: it holds several sweeps that differ.", f"Pick one with {flags}.", choices)


def _linear_share(inputs: Array, outputs: Array) -> float:
    """The share of a sweep over which the output follows the input decibel for decibel."""
    order, reach = np.argsort(inputs), max(inputs.size // 8, 1)
    rise, run = (values[order][reach:] - values[order][:-reach] for values in (outputs, inputs))
    return float((np.abs(rise - run) < 0.15 * run).mean())


def _check_output_unit(table: Table, sweep: Sweep, pout: str) -> None:
    """With no input column to compare with, watts show by their steps, which grow where those of dBm stay even."""
    lower = np.unique(sweep.output[sweep.output <= np.median(sweep.output)])
    if pout in table.stated or lower.size < 3 or lower[0] <= 0:
        return
    as_read, in_db = (steps.std() / steps.mean() for steps in (np.diff(lower), np.diff(np.log(lower))))
    if in_db < as_read / 2 or sweep.output.max() > _MOST_DB:
        raise table.unclear(
            "a unit is not given, and the numbers suggest that the output is in W or mW. "
            "Use the role pout_w or pout_mw, or else pout_dbm."
        )


def _check_units(table: Table, sweep: Sweep, pin: str, pout: str) -> None:
    """Where the file gives no unit, dBm is taken only if no other reading makes a better amplifier."""
    is_gain = pout in _GAINS
    x, y = sweep.input, sweep.output - sweep.input if is_gain else sweep.output
    if x.size < 3 or {pin, pout} <= table.stated:
        return
    x_db, y_db = (
        10 * np.log10(np.maximum(values, 1e-18)) if values.min() >= 0 else np.full(x.size, np.nan) for values in (x, y)
    )
    readings = [
        ("the gain is a ratio, not in dB. Use the role gain_ratio or s21_mag", x, x + y_db),
        ("the gain column is an output power", x, y),
    ] * (pout == "gain_db")
    if not is_gain:
        readings = [
            ("both powers are in W or mW, not dBm. Use the roles pin_w and pout_w, or pin_mw and pout_mw", x_db, y_db),
            ("the output is in W or mW, not dBm. Use the role pout_w or pout_mw", x, y_db),
            ("the input is in W or mW, not dBm. Use the role pin_w or pin_mw", x_db, y),
            ("the output column is a gain. Use the role gain_db", x, x + y),
        ]
    if pin not in INPUT_ROLES:
        _check_output_unit(table, sweep, pin)
        readings = []
    as_read = _linear_share(sweep.input, sweep.output)
    if np.ptp(x) < 3:  # too narrow for a sweep in dB, but usual in W
        as_read = 0
    shares = {cause: _linear_share(*reading) for cause, *reading in readings}
    # A column of small watts also looks like a flat gain, so of good readings the first counts.
    if causes := [cause for cause, share in shares.items() if share > max(as_read + 0.25, max(shares.values()) - 0.4)]:
        raise table.unclear(f"a unit is not given, and the numbers suggest that {causes[0]}.")
    if pout == "gain_db" and pout not in table.stated and np.median(y) > 70:
        raise table.unclear("its gain has no unit, and is too large for dB.")
    if max(np.abs(x).max(), np.abs(y).max()) > _MOST_DB:
        raise table.unclear("a unit is not given, and the numbers are too large for dBm.")


def _phase_role(table: Table, second: str) -> str | None:
    if phase := "s21_im" if second == "s21_re" else table.first(*_PHASES):
        return phase
    for role, cause in table.unsettled:
        if role in _PHASES:
            advice = f"Choose the phase with --map {role}=NAME, or go without one with --map {role}=none."
            raise Ambiguous(f"{table.name}: {cause}", advice, role=role)
    return None


def _chosen_run(table: Table, sweep: Sweep, number: object) -> Sweep:
    runs = _runs(sweep.input)
    if str(number) not in map(str, range(1, runs[-1] + 1)):
        raise table.error(f"its sweeps are numbered 1 to {runs[-1]}, not {shown(number)}.")
    run = int(str(number))
    before, after = sweep.rows[runs < run].max(initial=0), sweep.rows[runs > run].min(initial=np.iinfo(int).max)
    own = sweep.kept(runs == run)._replace(left_out=tuple(one for one in sweep.left_out if before < one.number < after))
    return own.noting(f"{table.name}: sweep {number} of {runs[-1]} was chosen.")


def read_sweep(table: Table, selection: Selection, repair: bool = True) -> Sweep:
    """The rows that hold readings. `sweep` in `where` picks one of several runs, from 1."""
    pair = _pair(table)
    assert pair
    phase = _phase_role(table, pair[1])
    roles = [role for role in (*pair, phase) if role]
    notes = table.check_used(*roles)
    if (count := table.fields[pair[0]].values.size) > _MOST_ROWS:
        raise table.error(
            f"it has {count:,} rows, and the limit for a bench table is {_MOST_ROWS:,}. Pick one sweep, or thin it."
        )
    rows = table.rows(count)
    skipped = np.isin(rows, list(selection.skip))
    as_read = [_in_db(table, role, skipped) for role in pair]
    used = _without_placeholders(table, pair, [np.where(skipped, np.nan, values) for values in as_read])
    first, second = np.where(skipped, as_read, used)
    if pair[0] in INPUT_ROLES:
        inputs, outputs = first, second + (first if pair[1] in _GAINS else 0)
    else:
        inputs, outputs = first - second, first
        notes += ("The table has no input column, so the input is taken as the output less the gain.",)
    degrees = _degrees(table, phase, skipped) if phase else np.zeros(count)
    if not (is_read := ~np.isnan(inputs + outputs + degrees) & ~skipped).any():
        kept = " that is kept" if skipped.any() else ""
        raise table.error(f"no row{kept} has a reading for each of {', '.join(roles)}.")
    if not phase:
        notes += ("The fit has no phase column, so AM/PM is taken as zero.",)
    if unstated := [f"{shown(table.fields[role].name)} as {role}" for role in roles if role not in table.stated]:
        notes += (f"With no unit given, these were read: {', '.join(unstated)}.",) * table.sheet.has_header
    if absent := set(selection.skip) - set(rows.tolist()):
        notes += (f"Skipping {as_ranges(absent)[:60]} has no effect, as the sweep has no such row.",)
    sweep = Sweep(rows, inputs, outputs, degrees, notes).without(skipped, "you chose so", "skipped")
    sweep = sweep.without(~is_read[~skipped], "a reading is missing")
    cells = [table.fields[role].values.real[is_read] for role in pair]
    unfilled = _unfilled(sweep, (cells[0] == cells[1]) & (cells[0] % 1 == 0))
    why = "both columns hold the same whole number, as in a row that a logger never filled"
    filled = sweep.without(unfilled, why, "left out" if repair else KEPT_ANYWAY)
    sweep = filled if repair else sweep._replace(notes=filled.notes)
    if (number := selection.where.get("sweep")) is not None and find_field(table.sheet, "sweep") is None:
        filled = sweep = _chosen_run(table, sweep, number)
    else:
        _check_one_sweep(table, filled, roles, np.isin(rows, filled.rows))
    _check_units(table, filled, *pair)
    return sweep
