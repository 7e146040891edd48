"""A bench table as one sweep in dBm: its units checked, and several sweeps never blended unasked."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import Ambiguous, listed, shown
from ...files.headings import Meaning
from ...files.selection import find_field
from ...files.table import Table
from .bench import Sweep

_LOG_UNITS = {"dbm": 0, "dbw": 30}
_LINEAR_UNITS = {"mw": 0, "w": 30}  # with the dB that take each to dBm
_AGREEING_DB = 0.15
_MOST_ROWS = 200_000  # far more than a sweep needs; to check millions of rows would take minutes
_DB_PER_DECADE = {"gain_ratio": 10, "s21_mag": 20}
_GAINS = ("gain_db", *_DB_PER_DECADE, "s21_re")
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


def is_bench(table: Table) -> bool:
    return bool(input_role(table) and output_role(table))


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


def _in_db(table: Table, role: str) -> Array:
    """A power in dBm or a gain in dB, and NaN where nothing was read."""
    values, unit = table.readings(role), role.partition("_")[2]
    if role == "s21_re":
        return _decibels(np.hypot(values, table.readings("s21_im")), 20)
    if unit in _LINEAR_UNITS or role in _DB_PER_DECADE:
        table.require(~(values < 0), f"{role} must not be negative.")
        return _decibels(values, _DB_PER_DECADE.get(role, 10)) + _LINEAR_UNITS.get(unit, 0)
    if role in table.stated:
        table.require(~(np.abs(values) > 200), f"{role} must be from -200 to 200.")
    elif table.heading(table.fields[role]).words in ("s21mag", "s21magnitude") and not (values <= 0).any():
        raise table.unclear("its S21 has no unit, and may be linear or in dB. Map it as s21_mag or gain_db.")
    return values + _LOG_UNITS.get(unit, 0)


def _degrees(table: Table, role: str) -> Array:
    if role == "s21_im":
        return np.degrees(np.arctan2(table.readings("s21_im"), table.readings("s21_re")))
    return table.readings(role) * (1 if role == "phase_deg" else 180 / np.pi)


def _runs(inputs: Array) -> Array:
    """Numbers the stretches in which the input keeps its direction, from 1."""
    numbers, direction = np.ones(inputs.size, int), 0.0
    for index, step in enumerate(np.sign(np.diff(inputs)), 1):
        turned = step * direction < 0
        numbers[index], direction = numbers[index - 1] + turned, 0.0 if turned else step or direction
    return numbers


def _differ(sweep: Sweep, groups: Array) -> bool:
    """Whether the groups are sweeps over much the same inputs, with other results."""
    sizes = np.unique(groups, return_counts=True)[1]
    if sizes.size < 2 or sizes.min() < max(3, sizes.max() / 4):
        return False
    members = np.split(np.argsort(groups, kind="stable"), sizes.cumsum()[:-1])
    parts = [sweep.kept(rows).rising() for rows in members]
    longest = max(parts, key=lambda part: part.input.size)
    for part in parts:
        shared = (part.input >= longest.input[0]) & (part.input <= longest.input[-1])
        gaps = np.abs(part.log_gain - np.interp(part.input, longest.input, longest.log_gain))[shared]
        if gaps.size > 1 and np.quantile(gaps, 0.9) > _AGREEING_DB:
            return True
    return False


def _check_one_sweep(table: Table, sweep: Sweep, roles: list[str], is_read: Array) -> None:
    steps = np.diff(sweep.input)
    is_rough = sweep.input.size > 5 and np.median(np.abs(np.diff(sweep.rising().log_gain, 2))) > _AGREEING_DB
    if ((steps > 0).all() or (steps < 0).all()) and not is_rough:
        return
    labels = [one.as_labels().kept(is_read) for one in table.others(*roles) if one.values.shape == is_read.shape]
    keys = [one for one in labels if one.choices()]
    choices = {one.name: one.choices() for one in keys if _differ(sweep, np.array(one.cells()))}
    if not choices and _differ(sweep, runs := _runs(sweep.input)):
        choices = {"sweep": list(map(str, range(1, runs[-1] + 1)))}
    if choices:
        flags = "; or ".join(f'--where "{name}=VALUE", of {listed(values, 12)}' for name, values in choices.items())
        raise Ambiguous(f"{table.name}: it holds several sweeps that differ.", f"Pick one with {flags}.", choices)


def _linear_share(inputs: Array, outputs: Array) -> float:
    """The share of a sweep over which the output follows the input decibel for decibel."""
    order, reach = np.argsort(inputs), max(inputs.size // 8, 1)
    rise, run = (values[order][reach:] - values[order][:-reach] for values in (outputs, inputs))
    return float((np.abs(rise - run) < 0.15 * run).mean())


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
    as_read = _linear_share(sweep.input, sweep.output)
    if np.ptp(x) < 3:  # too narrow for a sweep in dB, but usual in W
        as_read = 0
    shares = {cause: _linear_share(*reading) for cause, *reading in readings}
    # A column of small watts also looks like a flat gain, so of good readings the first counts.
    if causes := [cause for cause, share in shares.items() if share > max(as_read + 0.25, max(shares.values()) - 0.4)]:
        raise table.unclear(f"a unit is not given, and the numbers suggest that {causes[0]}.")
    if pout == "gain_db" and pout not in table.stated and np.median(y) > 70:
        raise table.unclear("its gain has no unit, and is too large for dB.")
    if max(np.abs(x).max(), np.abs(y).max()) > 200:
        raise table.unclear("a unit is not given, and the numbers are too large for dBm.")


def read_sweep(table: Table, number: Any = None) -> Sweep:
    """`number` picks one of several runs, from 1."""
    pin, pout = input_role(table), output_role(table)
    assert pin and pout
    phase = "s21_im" if pout == "s21_re" else table.first("phase_deg", "phase_rad")
    roles = [role for role in (pin, pout, phase) if role]
    notes = table.check_used(*roles)
    if (count := table.fields[pin].values.size) > _MOST_ROWS:
        raise table.error(
            f"it has {count:,} rows, and the limit for a bench table is {_MOST_ROWS:,}. Pick one sweep, or thin it."
        )
    inputs = _in_db(table, pin)
    outputs = _in_db(table, pout) + (inputs if pout in _GAINS else 0)
    degrees = _degrees(table, phase) if phase else np.zeros(inputs.size)
    if not (is_read := ~np.isnan(inputs + outputs + degrees)).any():
        raise table.error(f"no row has a reading for each of {', '.join(roles)}.")
    if not phase:
        notes += ("The table has no phase column, so AM/PM is taken as zero.",)
    if unstated := [f"{shown(table.fields[role].name)} as {role}" for role in roles if role not in table.stated]:
        notes += (f"With no unit given, these were read: {', '.join(unstated)}.",) * table.sheet.has_header
    sweep = Sweep(table.rows(inputs.size), inputs, outputs, degrees, notes)
    sweep = sweep.without(~is_read, "a reading is missing")
    if number is not None and find_field(table.sheet, "sweep") is None:
        runs = _runs(sweep.input)
        if str(number) not in map(str, range(1, runs[-1] + 1)):
            raise table.error(f"its sweeps are numbered 1 to {runs[-1]}, not {shown(number)}.")
        choice = f"{table.name}: sweep {number} of {runs[-1]} was chosen."
        sweep = sweep.kept(runs == int(number))._replace(notes=(*sweep.notes, choice))
    else:
        _check_one_sweep(table, sweep, roles, is_read)
    _check_units(table, sweep, pin, pout)
    return sweep
