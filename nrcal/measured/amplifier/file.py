"""Amplifier measurements: waveforms in one or two files, and bench tables."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...files.headings import Meaning
from ...files.load import Data
from ...files.selection import Selection
from ...files.table import Table, Vocabulary, read_table
from .bench import Sweep, screened
from .bench_file import BENCH_MEANINGS, is_bench, read_sweep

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
        Meaning(f"{_IN}(signal|data|iq)?|x|tx(signal|data|iq)?", {"": "input", "v": "input"}),
        Meaning(f"{_OUT}(signal|data|iq)?|y|rx(signal|data|iq)?", {"": "output", "v": "output"}),
        Meaning("i|re|real", {"*": "I"}),
        Meaning("q|im|imag", {"*": "Q"}),
        Meaning("iq|samples?", {"*": "IQ"}),
        Meaning(_MAGNITUDE, dict.fromkeys(("", "v", "mv", "linear"), "magnitude")),
    ],
    "A bench table needs pin_dbm, and pout_dbm or gain_db, and may have phase_deg. "
    "A waveform needs I_in, Q_in, I_out and Q_out; or complex input and output; or I and Q in two files.",
)
_LONGEST_UNNAMED_BENCH = 1000


@dataclass(frozen=True, eq=False)
class AmplifierSamples:
    name: str
    sent: Array
    received: Array
    is_waveform: bool  # False for a bench table, whose amplitudes are in √mW
    notes: tuple[str, ...]
    sample_rate: float | None = None


def _roles(table: Table, side: str) -> tuple[str, ...]:
    """Those that hold the "in" or "out" signal, or with "", the one signal of a file."""
    suffix = side and f"_{side}"
    phase = table.first(*(f"phase{'_in' * (side == 'in')}_{unit}" for unit in ("deg", "rad"))) or ""
    forms = (
        (f"I{suffix}", f"Q{suffix}"),
        (f"mag{suffix}" if side else "magnitude", phase),
        (f"{side}put" if side else "IQ",),
    )
    found = next((roles for roles in forms if table.has(*roles)), ())
    return found if len(found) != 1 or np.iscomplexobj(table.fields[found[0]].values) else ()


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
        table = table.named("I", "Q")
    roles = _roles(table, side) or _roles(table, "")
    if not roles and len(complex_fields) == 1:
        table, roles = replace(table, fields={"IQ": complex_fields[0]}), ("IQ",)
    if not roles:
        raise table.unclear("with two files, each needs I and Q, magnitude and phase, or one complex column.")
    return _signal(table, roles), table.check_used(*roles)


def _from_two_files(input: Data, output: Data, selection: Selection) -> AmplifierSamples:
    signals, rates = [], set()
    for data, side, other in ((input, "in", "out"), (output, "out", "in")):
        columns = {
            role: name for role, name in selection.columns.items() if role != f"{other}put" and f"_{other}" not in role
        }
        table = read_table(data, VOCABULARY, replace(selection, columns=columns))
        signals.append(_one_signal(table, side))
        rates |= {table.sheet.sample_rate} - {None}
    if len(rates) > 1:
        raise table.error("its sample rate is not that of the input. Resample one of them first.")
    (sent, sent_notes), (received, notes) = signals
    return AmplifierSamples(
        table.name, sent, received, True, tuple(dict.fromkeys(sent_notes + notes)), next(iter(rates), None)
    )


def _with_names(table: Table) -> Table:
    """The documented order of a table without a header. A line of text above a sweep might be its headings."""
    columns = [one.values for one in table.unnamed]
    is_complex = any(map(np.iscomplexobj, columns))
    if len(columns) == 4 and not is_complex:
        return table.named("I_in", "Q_in", "I_out", "Q_out")
    if len(columns) == 2 and is_complex:
        return table.named("input", "output")
    steps = np.diff(columns[0].real)
    is_sweep = steps.size < _LONGEST_UNNAMED_BENCH and ((steps >= 0).all() or (steps <= 0).all())
    if len(columns) in (2, 3) and is_sweep and not table.sheet.preamble:
        return table.named(*("pin_dbm", "pout_dbm", "phase_deg")[: len(columns)])
    if len(columns) == 1 and is_complex:
        return table.named("IQ")
    raise table.unclear(f"{len(columns)} columns with no header are ambiguous.")


def _from_bench(name: str, sweep: Sweep) -> AmplifierSamples:
    sweep = screened(sweep)
    received = 10 ** (sweep.output / 20) * np.exp(1j * np.radians(sweep.phase))
    return AmplifierSamples(name, 10 ** (sweep.input / 20) + 0j, received, False, sweep.notes)


def read_amplifier(input: Data, output: Data | None = None, selection: Selection | None = None) -> AmplifierSamples:
    selection = selection or Selection()
    if output is not None:
        return _from_two_files(input, output, selection)
    table = read_table(input, VOCABULARY, selection, own=["sweep"])
    if table.unnamed:
        table = _with_names(table)
    sent, received = _roles(table, "in"), _roles(table, "out")
    wants_bench = any(str(role).startswith(("pin", "pout", "gain")) for role in selection.columns)
    if is_bench(table) and (wants_bench or not (sent and received)):
        return _from_bench(table.name, read_sweep(table, selection.where.get("sweep")))
    if sent and received:
        signals = _signal(table, sent), _signal(table, received)
        notes = table.check_used(*sent, *received) if table.sheet.rows is not None else table.notes
        return AmplifierSamples(table.name, *signals, True, notes, table.sheet.sample_rate)
    if _roles(table, "") and len(table.sheet.fields) <= 3:
        raise table.error("this is one signal. Give the amplifier's input file and its output file.")
    raise table.unclear("its headings do not say where the input and the output are.")
