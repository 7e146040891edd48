"""Amplifier measurements: OpenDPD's two layouts, complex columns, and bench tables."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..files.source import SourceLike, open_source
from ..files.table import Column, Table, read_table

_DBM = ("dbm",)
_VOCABULARY = {
    "I": Column("i re real"),
    "Q": Column("q im imag"),
    "IQ": Column("iq sample samples"),
    "I_in": Column("iin ini inputi"),
    "Q_in": Column("qin inq inputq"),
    "I_out": Column("iout outi outputi"),
    "Q_out": Column("qout outq outputq"),
    "input": Column("input in x"),
    "output": Column("output out y"),
    "input power": Column("pin pindbm inputpower inputpowerdbm inputdbm indbm powerin powerindbm", _DBM),
    "output power": Column("pout poutdbm outputpower outputpowerdbm outputdbm outdbm powerout poweroutdbm", _DBM),
    "phase": Column(
        "phase phasedeg phasedegrees phaseshift phaseshiftdeg outputphase outputphasedeg ampm ampmdeg",
        ("degrees", "deg", "degree", "°"),
    ),
}
_EXPECTED = (
    "Expected I_in, Q_in, I_out, Q_out; or I, Q in an input and an output file; "
    "or a bench table with pin_dbm, pout_dbm and, optionally, phase_deg."
)
_LONGEST_UNNAMED_BENCH = 1000


@dataclass(frozen=True, eq=False)
class AmplifierSamples:
    name: str
    sent: Array
    received: Array
    is_waveform: bool  # False for a bench table, whose amplitudes are in √mW
    notes: tuple[str, ...]


def _read(file: SourceLike) -> Table:
    return read_table(open_source(file), _VOCABULARY, _EXPECTED)


def _is_complex(table: Table) -> bool:
    return any(np.iscomplexobj(column) for column in table.columns.values())


def _one_signal(table: Table) -> tuple[Array, tuple[str, ...]]:
    if not table.has_header and len(table.columns) <= 2:
        table = table.named("I", "Q") if len(table.columns) == 2 else table.named("IQ")
    if {"I", "Q"} <= table.columns.keys():
        return table.real("I") + 1j * table.real("Q"), table.notes
    if len(table.columns) == 1 and _is_complex(table):
        return next(iter(table.columns.values())), table.notes
    raise table.error("with two files, each needs the columns I and Q, or one column of complex numbers.")


def _from_two_files(first: Table, second: Table) -> AmplifierSamples:
    (sent, sent_notes), (received, received_notes) = _one_signal(first), _one_signal(second)
    if sent.size != received.size:
        shorter, longer = sorted((first, second), key=lambda table: table.rows.size)
        raise longer.error(
            f"this file has {longer.rows.size} samples, but {shorter.source.name} ends after "
            f"{shorter.rows.size}. Input and output must be equally long.",
            shorter.rows.size,
        )
    return AmplifierSamples(second.source.name, sent, received, True, sent_notes + received_notes)


def _with_names(table: Table) -> Table:
    count = len(table.columns)
    if count == 4:
        return table.named("I_in", "Q_in", "I_out", "Q_out")
    if count == 2 and _is_complex(table):
        return table.named("input", "output")
    steps = np.diff(table.columns["0"].real)
    is_sweep = table.rows.size <= _LONGEST_UNNAMED_BENCH and ((steps >= 0).all() or (steps <= 0).all())
    if count in (2, 3) and is_sweep:
        return table.named(*("input power", "output power", "phase")[:count])
    raise table.error(f"{count} columns with no header are ambiguous. {_EXPECTED}")


def _from_bench(table: Table) -> AmplifierSamples:
    amplitudes = []
    for name in ("input power", "output power"):
        dbm = table.real(name)
        if np.abs(dbm).max() > 200:
            raise table.error(f"{name} must be from -200 to 200 dBm.", int(np.abs(dbm).argmax()))
        amplitudes.append(10 ** (dbm / 20))
    has_phase = "phase" in table.columns
    phase = np.radians(table.real("phase")) if has_phase else 0.0
    notes = table.notes + (() if has_phase else ("The table has no phase column, so AM/PM is taken as zero.",))
    return AmplifierSamples(table.source.name, amplitudes[0] + 0j, amplitudes[1] * np.exp(1j * phase), False, notes)


def read_amplifier(file: SourceLike, output_file: SourceLike | None = None) -> AmplifierSamples:
    table = _read(file)
    if output_file is not None:
        return _from_two_files(table, _read(output_file))
    if not table.has_header:
        table = _with_names(table)
    names = table.columns.keys()
    if {"I_in", "Q_in", "I_out", "Q_out"} <= names:
        sent, received = (table.real(f"I_{side}") + 1j * table.real(f"Q_{side}") for side in ("in", "out"))
        return AmplifierSamples(table.source.name, sent, received, True, table.notes)
    if {"input", "output"} <= names and _is_complex(table):
        sent, received = table.columns["input"] + 0j, table.columns["output"] + 0j
        return AmplifierSamples(table.source.name, sent, received, True, table.notes)
    if {"input power", "output power"} <= names:
        return _from_bench(table)
    if {"I", "Q"} <= names or "IQ" in names:
        raise table.error("this is one signal. Give the amplifier's input file and its output file.")
    raise table.error(f"only these columns were recognised: {', '.join(names)}. {_EXPECTED}")
