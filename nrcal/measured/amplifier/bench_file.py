"""A bench table as one sweep in dBm: its units checked, and several sweeps never blended unasked."""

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


def _power(stem: str) -> dict[str, str]:
    return {"": f"{stem}_dbm", **{unit: f"{stem}_{unit}" for unit in _LOG_UNITS | _LINEAR_UNITS}}


BENCH_MEANINGS = [
    Meaning(
        "p(i|in|input|av|avs|avail)|(in|input)(power|pwr|level)|(power|pwr)(in|input)|availablepower", _power("pin")
    ),
    Meaning(
        "p(o|out|output|del|load)|(out|output)(power|pwr|level)|(power|pwr)(out|output)|deliveredpower", _power("pout")
    ),
    Meaning("(transducer|power|largesignal)?gain|gt|gp|s21(mag|logmag)?", {"": "gain_db", "db": "gain_db"}),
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


def _roles(table: Table) -> tuple[str | None, str | None]:
    return table.first(*_power("pin").values()), table.first(*_power("pout").values(), "gain_db")


def is_bench(table: Table) -> bool:
    return all(_roles(table))


def _in_dbm(table: Table, role: str) -> Array:
    values, unit = table.real(role), role.partition("_")[2]
    if unit in _LINEAR_UNITS:
        table.require(values >= 0, f"{role} must not be negative.")
        return 10 * np.log10(np.maximum(values, 1e-18)) + _LINEAR_UNITS[unit]
    if np.abs(values).max() > 200 and role in table.stated:
        raise table.error(f"{role} must be from -200 to 200.", int(np.abs(values).argmax()))
    return values + _LOG_UNITS.get(unit, 0)


def _runs(inputs: Array) -> Array:
    """Numbers the stretches in which the input keeps its direction, from 1."""
    numbers, direction = np.ones(inputs.size, int), 0.0
    for index, step in enumerate(np.sign(np.diff(inputs)), 1):
        turned = step * direction < 0
        numbers[index], direction = numbers[index - 1] + turned, 0.0 if turned else step or direction
    return numbers


def _differ(sweep: Sweep, groups: Array) -> bool:
    """Whether the groups are sweeps over much the same inputs, with other results."""
    parts = [sweep.kept(groups == group).rising() for group in np.unique(groups)]
    longest = max(parts, key=lambda part: part.input.size)
    if len(parts) < 2 or min(part.input.size for part in parts) < max(3, longest.input.size / 4):
        return False
    for part in parts:
        shared = (part.input >= longest.input[0]) & (part.input <= longest.input[-1])
        gaps = np.abs(part.log_gain - np.interp(part.input, longest.input, longest.log_gain))[shared]
        if gaps.size > 1 and np.quantile(gaps, 0.9) > _AGREEING_DB:
            return True
    return False


def _check_one_sweep(table: Table, sweep: Sweep, roles: list[str]) -> None:
    steps = np.diff(sweep.input)
    is_rough = sweep.input.size > 5 and np.median(np.abs(np.diff(sweep.rising().log_gain, 2))) > _AGREEING_DB
    if ((steps > 0).all() or (steps < 0).all()) and not is_rough:
        return
    keys = [one for one in table.others(*roles) if one.values.shape == sweep.input.shape and one.choices()]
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
    x, y = sweep.input, sweep.output - sweep.input if pout == "gain_db" else sweep.output
    if x.size < 3 or {pin, pout} <= table.stated:
        return
    x_db, y_db = (
        10 * np.log10(np.maximum(values, 1e-18)) if values.min() >= 0 else np.full(x.size, np.nan) for values in (x, y)
    )
    readings = [("the gain is a ratio, not in dB", x, x + y_db), ("the gain column is an output power", x, y)] * (
        pout == "gain_db"
    )
    if pout != "gain_db":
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
    pin, pout = _roles(table)
    assert pin and pout
    phase = table.first("phase_deg", "phase_rad")
    roles = [role for role in (pin, pout, phase) if role]
    notes = table.check_used(*roles)
    inputs = _in_dbm(table, pin)
    outputs = _in_dbm(table, pout) + (inputs if pout == "gain_db" else 0)
    degrees = table.real(phase) * (1 if phase == "phase_deg" else 180 / np.pi) if phase else np.zeros(inputs.size)
    if not phase:
        notes += ("The table has no phase column, so AM/PM is taken as zero.",)
    if unstated := [f"{shown(table.fields[role].name)} as {role}" for role in roles if role not in table.stated]:
        notes += (f"With no unit given, these were read: {', '.join(unstated)}.",) * table.sheet.has_header
    sweep = Sweep(table.rows(inputs.size), inputs, outputs, degrees, notes)
    if number is not None and find_field(table.sheet, "sweep") is None:
        runs = _runs(inputs)
        if str(number) not in map(str, runs):
            raise table.error(f"its sweeps are numbered 1 to {runs[-1]}, not {shown(number)}.")
        choice = f"{table.name}: sweep {number} of {runs[-1]} was chosen."
        sweep = sweep.kept(runs == int(number))._replace(notes=(*notes, choice))
    else:
        _check_one_sweep(table, sweep, roles)
    _check_units(table, sweep, pin, pout)
    return sweep
