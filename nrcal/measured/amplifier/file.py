"""Amplifier measurements: waveforms in one or two files, and bench tables."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import Ambiguous, BadRow
from ...files.headings import Meaning
from ...files.load import Data
from ...files.selection import SIDES, Selection, as_ranges, own, reading, shared
from ...files.sheet import Field, Sheet
from ...files.source import Source
from ...files.table import Table, UnreadableRow, Vocabulary, read_table, table_of
from .bench import screened
from .bench_file import BENCH_MEANINGS, INPUT_ROLES, input_role, is_bench, output_role, read_sweep, with_stimulus
from .sweep import Row, Sweep

_IN, _OUT = "(in|input)", "(out|output)"
_MAGNITUDE = "(mag|magnitude|amp|amplitude|abs)"


def _of_side(side: str, words: str) -> list[Meaning]:
    def either_order(part: str) -> str:
        return f"{part}{words}|{words}{part}"

    return [
        Meaning(either_order("(i|re|real)"), {"*": f"I_{side}"}),
        Meaning(either_order("(q|im|imag)"), {"*": f"Q_{side}"}),
        Meaning(either_order(_MAGNITUDE), dict.fromkeys(("", "v", "mv", "linear"), f"mag_{side}")),
    ]


VOCABULARY = Vocabulary(
    [
        *BENCH_MEANINGS,
        *_of_side("in", _IN),
        *_of_side("out", _OUT),
        Meaning(f"phase{_IN}|{_IN}phase", {"": "phase_in_deg", "deg": "phase_in_deg", "rad": "phase_in_rad"}),
        Meaning(f"{_IN}(signal|data|iq)?|x|tx(signal|data|iq)?", dict.fromkeys(("", "v", "mv"), "input")),
        Meaning(f"{_OUT}(signal|data|iq)?|y|rx(signal|data|iq)?", dict.fromkeys(("", "v", "mv"), "output")),
        Meaning("i|re|real", {"*": "I"}),
        Meaning("q|im|imag", {"*": "Q"}),
        Meaning("iq|samples?", {"*": "IQ"}),
        Meaning(_MAGNITUDE, dict.fromkeys(("", "v", "mv", "linear"), "magnitude")),
    ],
    "A bench table needs two of pin_dbm, pout_dbm and gain_db, and may have phase_deg. "
    "A waveform needs I_in, Q_in, I_out and Q_out; or complex input and output; or I and Q in two files.",
)
_LONGEST_UNNAMED_BENCH = 1000
_FEWEST_TO_JUDGE = 4  # fewer rows have no shape, and are too few to fit
_ONE_WAY_SHARE = 0.8  # of a column's steps: a sweep's go one way, and a waveform's go up as often as down
_SAME_GAIN_DB = 0.2  # what rounding to one decimal may leave between a gain and the difference of two powers
_VOLTS = {"v": 1, "mv": 1e-3, "uv": 1e-6}
_BENCH_ROLES = ("pin", "pout", "gain", "s21")  # how they start
_BENCH_ONLY = {"sweep": INPUT_ROLES}  # `read_sweep` applies this name in `where`


@dataclass(frozen=True, eq=False)
class AmplifierSamples:
    name: str
    sent: Array
    received: Array
    is_waveform: bool  # False for a bench table, whose amplitudes are in √mW
    notes: tuple[str, ...]
    sample_rate: float | None = None
    tables: tuple[Table, ...] = ()  # held so that a preview after a failed fit need not parse them again
    raw: Sweep | None = None  # a bench table's readings before any repair
    sweep: Sweep | None = None  # and after them
    left_out: tuple[Row, ...] = ()


def _roles(table: Table, side: str) -> tuple[str, ...]:
    """Those that hold the "in" or "out" signal, or with "", the one signal of a file."""
    suffix = side and f"_{side}"
    phase = table.first(*(f"phase{'_in' if side == 'in' else ''}_{unit}" for unit in ("deg", "rad"))) or ""
    forms = (
        (f"I{suffix}", f"Q{suffix}"),
        (f"mag{suffix}" if side else "magnitude", phase),
        (f"{side}put" if side else "IQ",),
    )
    found = next((roles for roles in forms if table.has(*roles)), ())
    return found if len(found) != 1 or np.iscomplexobj(table.fields[found[0]].values) else ()


def _is_sweep(column: Field) -> bool:
    steps = np.sign(np.diff(column.values.real[np.isfinite(column.values)]))
    return bool(steps.any() and abs(steps.sum()) >= (2 * _ONE_WAY_SHARE - 1) * np.abs(steps).sum())


def _may_be_iq(columns: list[Field]) -> bool:
    """I and Q swing about zero, as powers, gains, magnitudes and counters do not."""
    for column in columns:
        values = column.values[np.abs(column.values) < np.float64(1e100)]
        if values.size >= _FEWEST_TO_JUDGE and (_is_sweep(column) or abs(values.mean()) > values.std()):
            return False
    return True


def _in_one_unit(tables: list[Table]) -> list[Table]:
    """Samples in different multiples of the volt are all converted to volts."""
    scales = [
        {role: _VOLTS[unit] for role in roles if (unit := table.heading(table.fields[role]).unit) in _VOLTS}
        for table in tables
        for roles in [(*_roles(table, "in"), *_roles(table, "out"), *_roles(table, ""))]
    ]
    if len({scale for by_role in scales for scale in by_role.values()}) < 2:
        return tables
    converted = []
    for table, by_role in zip(tables, scales, strict=True):
        fields = {role: replace(one, values=one.values * by_role.get(role, 1)) for role, one in table.fields.items()}
        converted.append(replace(table, fields=fields, notes=(*table.notes, "The samples were converted to volts.")))
    return converted


def _signal(table: Table, roles: tuple[str, ...]) -> Array:
    table.check_used(*roles)
    if len(roles) == 1:
        return table.values(roles[0])
    first, second = map(table.real, roles)
    if roles[0].startswith("I"):
        return first + 1j * second
    table.require(first >= 0, f"{roles[0]} must be a linear magnitude, which is never negative.")
    if roles[1].endswith("rad"):
        return first * np.exp(1j * second)
    if roles[1] not in table.stated and np.abs(second).max() < 6.3:
        raise table.unclear("its phase has no unit, and stays within 2π. Map it as phase_rad or phase_deg.")
    return first * np.exp(1j * np.radians(second))


def _one_signal(table: Table, side: str) -> tuple[Array, tuple[str, ...]]:
    complex_fields = [one for one in table.sheet.fields if np.iscomplexobj(one.values) and one.values.size > 1]
    if len(table.unnamed) == 2 and not complex_fields:
        if not _may_be_iq(table.unnamed):
            raise table.unclear("its 2 columns have no header, and do not swing about zero as I and Q do.")
        table = table.named("I", "Q")
    roles = _roles(table, side) or _roles(table, "")
    if not roles and len(complex_fields) == 1:
        table, roles = replace(table, fields={"IQ": complex_fields[0]}), ("IQ",)
    if not roles:
        raise table.unclear(
            "with two files, each needs I and Q, magnitude and phase, or one complex column; or a power."
        )
    return _signal(table, roles), table.check_used(*roles)


def _is_for_input(role: str) -> bool:
    return role == "input" or "_in" in role or role.startswith("pin")


def _is_for_output(role: str) -> bool:
    return role == "output" or "_out" in role or role.startswith(("pout", "gain", "s21"))


def selection_for(side: str, selection: Selection) -> Selection:
    """The choices for one of two files: its own, and those shared ones that do not belong to the other side."""
    is_input, for_both = side == SIDES[0], shared(selection.columns)
    is_other = _is_for_output if is_input else _is_for_input
    columns = {role: name for role, name in for_both.items() if not is_other(str(role).casefold())}
    if is_input and any(str(role).casefold().startswith(_BENCH_ROLES) for role in for_both):
        columns = {role: name for role, name in columns.items() if not role.casefold().startswith("phase")}
    where = shared(selection.where) | own(selection.where, side)
    return replace(selection, columns=columns | own(selection.columns, side), where=where)


def _side_table(data: Data, side: str, selection: Selection) -> Table:
    with reading(side):  # a sweep is picked from the joined table, so never for one file alone
        return read_table(
            data, VOCABULARY, selection_for(side, selection), _BENCH_ONLY if "sweep" in selection.where else None
        )


def _is_whole(table: Table) -> bool:
    return is_bench(table) or bool(_roles(table, "in") and _roles(table, "out"))


def _check_halves(first: Table, second: Table, selection: Selection) -> None:
    """Two whole measurements are paired only if the user takes nothing but the input from the first."""
    taken = {_is_for_input(str(role).casefold()) for role in selection_for(SIDES[0], selection).columns}
    if _is_whole(first) and _is_whole(second) and taken != {True}:
        kind = "sweep" if is_bench(first) and is_bench(second) else "measurement"
        maps = " ".join(f"--map input:{role}=NAME" for role in _roles(first, "in") or ("pin_dbm",))
        raise Ambiguous(
            f"{first.name} and {second.name}: each is a whole {kind}, so fit one at a time. "
            "To pair the first one's input with the second one's output, give a role to the first one's input alone.",
            f"That is {maps}.",
        )


def _are_powers(first: Table, second: Table) -> bool:
    if _roles(first, "in") or _roles(first, ""):
        return False
    columns = [one for one in first.sheet.fields if one.values.size > 1]
    return bool(input_role(first)) or (
        not first.fields
        and len(first.sheet.fields) == len(second.sheet.fields)
        and bool(columns)
        and all(one.values.ndim == 1 and np.isrealobj(one.values) and _is_sweep(one) for one in columns)
    )


def _with_power(table: Table, role: str) -> Table:
    """A file of powers whose headings do not say so."""
    if len(columns := table.sheet.fields) > 1:
        raise Ambiguous(
            f"{table.name}: it has {len(columns)} columns, so it may hold several sweeps.",
            "Pick one with --where column=N, or with --map pin_dbm=N --map pout_dbm=N.",
            {"column": [str(number) for number in range(1, len(columns) + 1)]},
        )
    named = table_of(table.sheet, VOCABULARY, {role: 1})
    note = f"{table.name} was taken as {', '.join(named.fields)}."
    stated = named.stated if table.heading(columns[0]).unit else frozenset()
    return replace(table, fields=named.fields, stated=stated, notes=(*table.notes, note))


def _joined_powers(first: Table, second: Table) -> Table:
    """A bench table from a file of input powers and one of output powers, row by row."""
    names = f"{first.name} and {second.name}"
    first = first if input_role(first) else _with_power(first, "pin_dbm")
    second = second if output_role(second) else _with_power(second, "pout_dbm")
    pin = input_role(first)
    assert pin
    fields = {role: one for role, one in second.fields.items() if not role.startswith("pin")} | {pin: first.fields[pin]}
    rows = first.sheet.rows, second.sheet.rows
    if rows[0] is not None and rows[1] is not None and not np.array_equal(np.diff(rows[0]), np.diff(rows[1])):
        raise ValueError(
            f"{names}: their {rows[0].size} and {rows[1].size} rows do not pair up. Any empty lines must match too."
        )
    has_header = first.sheet.has_header and second.sheet.has_header
    sheet = Sheet(Source(names, b""), list(fields.values()), rows[1], has_header)
    stated = (second.stated - {pin}) | (first.stated & {pin})
    unused = first.unused_note(pin) + second.unused_note(*(role for role in fields if role != pin))
    notes, instructions = first.notes + second.notes + unused, first.instructions + second.instructions
    return Table(sheet, VOCABULARY, fields, stated, notes, instructions=instructions, unsettled=second.unsettled)


def _from_two_files(input: Data, output: Data, selection: Selection, repair: bool) -> AmplifierSamples:
    first, table = _in_one_unit([_side_table(input, SIDES[0], selection), _side_table(output, SIDES[1], selection)])
    _check_halves(first, table, selection)
    if _are_powers(first, table):
        return _from_bench(_joined_powers(first, table), selection, repair)
    with reading(SIDES[0]):
        sent, sent_notes = _one_signal(first, "in")
    with reading(SIDES[1]):
        received, notes = _one_signal(table, "out")
    rates = {first.sheet.sample_rate, table.sheet.sample_rate} - {None}
    if len(rates) > 1:
        raise table.error("its sample rate is not that of the input. Resample one of them first.")
    notes = tuple(dict.fromkeys(sent_notes + notes))
    return AmplifierSamples(table.name, sent, received, True, notes, next(iter(rates), None), (first, table))


def _has_gain(inputs: Array, second: Array, third: Array) -> bool:
    """Whether the other two columns are an output power and a gain, in either order."""
    misses = np.abs(np.abs(second - third) - np.abs(inputs))
    return bool(np.isfinite(misses).any() and not (misses > _SAME_GAIN_DB).any())


def _with_names(table: Table) -> Table:
    """The documented order of a table without a header. A line of text above a sweep might be its headings."""
    columns = [one.values for one in table.unnamed]
    is_complex = any(map(np.iscomplexobj, columns))
    if len(columns) == 4 and not is_complex:
        if not _may_be_iq(table.unnamed):
            raise table.unclear("its 4 columns have no header, and do not swing about zero as I and Q do.")
        return table.named("I_in", "Q_in", "I_out", "Q_out")
    if len(columns) == 2 and is_complex:
        return table.named("input", "output")
    steps = np.diff(columns[0].real[np.isfinite(columns[0])])
    is_sweep = steps.size < _LONGEST_UNNAMED_BENCH and ((steps >= 0).all() or (steps <= 0).all())
    if len(columns) in (2, 3) and is_sweep and not table.sheet.preamble:
        if len(columns) == 3 and _has_gain(*columns):
            raise table.unclear("its 3 columns have no header, and one is a gain, so the last is not a phase.")
        return table.named(*("pin_dbm", "pout_dbm", "phase_deg")[: len(columns)])
    if len(columns) == 1 and is_complex:
        return table.named("IQ")
    raise table.unclear(f"{len(columns)} columns with no header are ambiguous.")


def _offer_to_skip(problem: BadRow, selection: Selection) -> Ambiguous:
    rows = as_ranges({*selection.skip, problem.row})
    advice = f'To leave that row out, use --skip {rows}, or skip="{rows}" in Python.'
    return Ambiguous(str(problem), advice, row=problem.row)


def _from_bench(table: Table, selection: Selection, repair: bool) -> AmplifierSamples:
    try:
        raw = read_sweep(table, selection, repair)
    except BadRow as problem:
        raise _offer_to_skip(problem, selection) from None
    sweep = screened(raw, repair)
    left_out = tuple(sorted(sweep.left_out))
    return AmplifierSamples(table.name, *sweep.signals, False, sweep.notes, None, (table,), raw, sweep, left_out)


def _holds_bench(input: Data, selection: Selection) -> bool:
    """Whether a file would be a bench table but for rows with too many cells."""
    with suppress(ValueError):
        table = with_stimulus(read_table(input, VOCABULARY, replace(selection, skip=range(10**9)), _BENCH_ONLY))
        return is_bench(_with_names(table) if table.unnamed else table)
    return False


def read_amplifier(
    input: Data, output: Data | None = None, selection: Selection | None = None, repair: bool = True
) -> AmplifierSamples:
    selection = selection or Selection()
    try:
        samples = _read(input, output, selection, repair)
    except UnreadableRow as problem:
        if output is None and _holds_bench(input, selection):
            raise _offer_to_skip(problem, selection) from None
        raise
    if samples.is_waveform and selection.skip:
        raise ValueError(
            f"{samples.name}: only a bench table's rows can be skipped. "
            "In a waveform, that would shift the later samples in time."
        )
    return samples


def _read(input: Data, output: Data | None, selection: Selection, repair: bool) -> AmplifierSamples:
    if output is not None:
        return _from_two_files(input, output, selection, repair)
    table = with_stimulus(read_table(input, VOCABULARY, selection, _BENCH_ONLY))
    if table.unnamed:
        table = _with_names(table)
    sent, received = _roles(table, "in"), _roles(table, "out")
    wants_bench = any(str(role).startswith(_BENCH_ROLES) for role in selection.columns)
    if is_bench(table) and (wants_bench or not (sent and received)):
        return _from_bench(table, selection, repair)
    if sent and received:
        (table,) = _in_one_unit([table])
        signals = _signal(table, sent), _signal(table, received)
        notes = (table.notes_for if table.sheet.rows is None else table.check_used)(*sent, *received)
        return AmplifierSamples(table.name, *signals, True, notes, table.sheet.sample_rate, (table,))
    if _roles(table, "") and len(table.sheet.fields) <= 3:
        raise table.error("this is one signal. Give the amplifier's input file and its output file.")
    raise table.unclear("its headings do not say where the input and the output are.")
