"""Over-the-air training results as CSV, NPZ or MAT."""

import io
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Array
from ..calibration.measurements import Capture
from ..calibration.training import MOST_MEASUREMENTS
from ..files.array_file import holds_arrays, read_arrays
from ..files.source import Source, SourceLike, open_source
from ..files.table import Column, Table, column_for, read_table
from ..files.versions import check_version
from ..model.scenario import PARAMETERS

VERSION = 1
_VOCABULARY = {
    "tx": Column("tx transmitter txantenna from"),
    "rx": Column("rx receiver rxantenna to"),
    "drive_db": Column("drivedb drivedbm leveldb leveldbm"),
    "drive": Column("drive drives level levels drivelevel"),
    "re": Column("re real gainre gainreal i"),
    "im": Column("im imag gainim gainimag q"),
    "gain": Column("gain gains z", ("linear",)),
    "energy": Column("energy"),
    "operating_drive": Column("operatingdrive"),
    "version": Column("nrcalcapture"),
}
_EXPECTED = "Expected the columns tx, rx, drive, and either re and im or a complex gain."
_UNNAMED = {
    4: ("tx", "rx", "drive", "gain"),
    5: ("tx", "rx", "drive", "re", "im"),
    7: ("tx", "rx", "drive", "re", "im", "energy", "operating_drive"),
}


@dataclass(frozen=True, eq=False)
class MeasuredArray:
    name: str
    antennas: Array  # (M,) the numbers that the file gives them
    capture: Capture
    operating_drive: Array | None  # (M,) in the unit of the levels
    notes: tuple[str, ...]


def _unfold_cube(source: Source, arrays: dict[str, Array]) -> dict[str, Array]:
    """gain[tx, rx, level] and its companions as columns. Antennas are numbered from 1."""
    shape = arrays["gain"].shape
    wanted = {"drive": shape[2:], "drive_db": shape[2:], "energy": shape[::2], "operating_drive": shape[:1]}
    if shape[0] != shape[1]:
        raise source.error(f"gain must have the shape (antennas, antennas, levels), not {shape}.")
    tx, rx, level = np.indices(shape, np.int32).reshape(3, -1)
    index = {"drive": (level,), "drive_db": (level,), "energy": (tx, level), "operating_drive": (tx,)}
    columns = {"tx": tx + 1, "rx": rx + 1, "gain": np.where(tx == rx, 0, arrays["gain"].ravel())}
    for name in wanted.keys() & arrays.keys():
        if arrays[name].squeeze().shape != tuple(size for size in wanted[name] if size != 1):
            raise source.error(f"{name} must have the shape {wanted[name]}, not {arrays[name].shape}.")
        columns[name] = arrays[name].reshape(wanted[name])[index[name]]
    return columns


def _table_of_arrays(source: Source) -> Table:
    arrays = {name: array for key, array in read_arrays(source).items() if (name := column_for(key, _VOCABULARY))}
    if "version" in arrays:
        check_version(source.name, arrays.pop("version").real.max(initial=0).item(), VERSION)
    if "gain" in arrays and "tx" not in arrays and arrays["gain"].ndim in (2, 3):
        arrays = _unfold_cube(source, arrays | {"gain": np.atleast_3d(arrays["gain"])})
    columns = {name: array.ravel() for name, array in arrays.items()}
    sizes = {column.size for column in columns.values()}
    if len(sizes) > 1:
        lengths = ", ".join(f"{name} has {column.size}" for name, column in columns.items())
        raise source.error(f"the arrays must be equally long, but {lengths}.")
    if not any(sizes):
        raise source.error(f"no measurements were found. {_EXPECTED}")
    table = Table(source, columns, np.arange(1, sizes.pop() + 1), True)
    for name, column in columns.items():
        _require(table, np.isfinite(column), f"{name} is not a finite number.")
    return table


def _table_of_text(source: Source) -> Table:
    table = read_table(source, _VOCABULARY, _EXPECTED)
    if version := re.search(r"nrcal-capture (\d{1,6})", " ".join(table.preamble)):
        check_version(source.name, int(version[1]), VERSION)
    if table.has_header:
        return table
    if len(table.columns) not in _UNNAMED:
        raise table.error(f"{len(table.columns)} columns with no header are ambiguous. {_EXPECTED}")
    return table.named(*_UNNAMED[len(table.columns)])


def _require(table: Table, good: Array, cause: str) -> None:
    if not good.all():
        raise table.error(cause, int(good.argmin()))


def _per_cell(table: Table, name: str, cell: tuple[Array, ...], shape: tuple[int, ...], scope: str) -> Array:
    """A positive column that must not vary within a cell, as an array of the cells."""
    values, gathered = table.real(name).astype(float), np.zeros(shape)
    _require(table, (values > 1e-30) & (values < 1e30), f"{name} must be positive.")
    gathered[cell] = values
    _require(table, np.isclose(gathered[cell], values, 1e-4, 0), f"{name} must be the same in all rows {scope}.")
    return gathered


def read_capture(file: SourceLike, most_antennas: int = PARAMETERS["antennas"].bounds[1]) -> MeasuredArray:
    source = open_source(file)
    table = _table_of_arrays(source) if holds_arrays(source) else _table_of_text(source)
    names = table.columns.keys()
    if not ({"tx", "rx"} <= names and names & {"drive", "drive_db"} and ("gain" in names or {"re", "im"} <= names)):
        raise table.error(f"only these columns were recognised: {', '.join(names)}. {_EXPECTED}")
    gain = table.real("re") + 1j * table.real("im") if {"re", "im"} <= names else table.columns["gain"]
    if not np.iscomplexobj(gain):
        raise table.error("the gains have no phase. Give re and im, or complex numbers such as 1+2i.")
    ends = np.stack([table.real("tx"), table.real("rx")])
    whole = ((ends == np.round(ends)) & (np.abs(ends) < 1e9)).all(axis=0)
    _require(table, whole, "tx and rx must be whole antenna numbers.")
    drive = table.real("drive") if "drive" in names else 10 ** (np.clip(table.real("drive_db"), -700, 700) / 20)
    _require(
        table,
        (drive > 1e-30) & (drive < 1e30),
        "drive must be a positive rms amplitude; for dB name it drive_db.",
    )

    antennas, levels = np.unique(ends).astype(int), np.unique(drive).astype(float)
    most_levels = PARAMETERS["levels"].bounds[1]
    if antennas.size > most_antennas or levels.size > most_levels or antennas.size**2 * levels.size > MOST_MEASUREMENTS:
        raise table.error(
            f"it has {antennas.size} antennas and {levels.size} distinct drive levels. The limits are {most_antennas} "
            f"antennas, {most_levels} levels, and {MOST_MEASUREMENTS:,} for antennas² × levels."
        )
    (tx, rx), level = np.searchsorted(antennas, ends), np.searchsorted(levels, drive)
    shape = antennas.size, levels.size, antennas.size
    repeated = pd.Series(np.ravel_multi_index((tx, level, rx), shape)).duplicated().to_numpy()
    _require(table, ~repeated, "this transmitter, receiver and drive appear twice. Average the repeats first.")
    gains = np.zeros(shape, np.complex64)
    # A power of two brings any unit within single precision and changes no digit.
    gains[tx, level, rx] = np.where(tx == rx, 0, gain) / 2.0 ** np.frexp(float(np.abs(gain).max()))[1]

    energy = np.broadcast_to(levels**2, shape[:2])
    if "energy" in names:
        energy = _per_cell(table, "energy", (tx, level), shape[:2], "of one transmitter and drive")
    operating = None
    if "operating_drive" in names:
        operating = _per_cell(table, "operating_drive", (tx,), shape[:1], "of one transmitter")
    return MeasuredArray(source.name, antennas, Capture(gains, levels, energy), operating, table.notes)


def capture_csv(capture: Capture, operating_drive: Array) -> bytes:
    """A row for each transmitter, level and receiver. Nine digits hold single precision exactly."""
    lines = [f"# nrcal-capture {VERSION}\n{','.join(_UNNAMED[7])}\n"]
    for m, by_level in enumerate(capture.gains):
        for n, row in enumerate(by_level):
            drive, tail = f"{capture.levels[n]:.9g}", f"{capture.energy[m, n]:.7g},{operating_drive[m]:.8g}\n"
            lines.append(
                "".join(
                    f"{m + 1},{i + 1},{drive},{z.real:.9g},{z.imag:.9g},{tail}"
                    for i, z in enumerate(row.tolist())
                    if i != m
                )
            )
    return "".join(lines).encode()


def capture_npz(capture: Capture, operating_drive: Array) -> bytes:
    stream = io.BytesIO()
    np.savez(
        stream,
        nrcal_capture=VERSION,
        gain=capture.gains.transpose(0, 2, 1),
        drive=capture.levels,
        energy=capture.energy,
        operating_drive=operating_drive,
    )
    return stream.getvalue()
