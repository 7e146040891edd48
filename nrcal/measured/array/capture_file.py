"""Over-the-air training results, as a table or as arrays."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...calibration.measurements import MOST_SUBCARRIERS
from ...calibration.training.simulation import MOST_MEASUREMENTS
from ...errors import Ambiguous, listed, shown
from ...files.headings import Meaning
from ...files.load import Data
from ...files.selection import Selection
from ...files.sheet import Field
from ...files.table import Table, Vocabulary, read_table
from ...files.versions import check_version
from ...model.scenario import PARAMETERS
from .antenna_names import ends_of
from .frames import Frames

VERSION = 1
_SMALLEST, _LARGEST = 1e-30, 1e30  # of a drive or an energy, so that its powers stay finite
_MOST_GAIN_DB, _MOST_DRIVE_DB = 900, 700  # decibels are clipped here, far beyond any real value, so none overflows
_SAME = 1e-4  # the relative difference that rounding in a file may leave between equal values
_LEAST_REPEATED = 0.4  # of the rows: two whole frames repeat half of them, and far fewer repeats are a slip
_MOST_FRAMES_PER_REPEAT = 2  # with more, a typical frame holds under half of the measurements
_DECIBELS = ("db", "dbm", "dbw", "dbfs")
_AMPLITUDES = ("", "linear", "v", "mv", "a.u.")
VOCABULARY = Vocabulary(
    [
        Meaning("tx(ant|antenna)?(id|index|idx|name)?|transmitter|from", {"*": "tx"}),
        Meaning("rx(ant|antenna)?(id|index|idx|name)?|receiver|to", {"*": "rx"}),
        Meaning(
            "drives?|levels?|drivelevel", dict.fromkeys(_AMPLITUDES, "drive") | dict.fromkeys(_DECIBELS, "drive_db")
        ),
        Meaning("(gain)?(re|real)|i", {"*": "re"}),
        Meaning("(gain)?(im|imag)|q", {"*": "im"}),
        Meaning("gains?|z", {"": "gain", "linear": "gain"}),
        Meaning(
            "(gain)?(mag|magnitude|abs|amplitude)", dict.fromkeys(_AMPLITUDES, "magnitude") | {"db": "magnitude_db"}
        ),
        Meaning("gain", {"db": "magnitude_db"}),
        Meaning("(gain)?(phase|angle)", {"deg": "phase_deg", "rad": "phase_rad"}),
        Meaning("energy", {"": "energy", "linear": "energy"}),
        Meaning("operatingdrive", dict.fromkeys(_AMPLITUDES, "operating_drive")),
        Meaning("frames?(id|index|idx)?|repeat|repetition", {"*": "frame"}),
        Meaning("subcarriers?(id|index|idx)?|sc|tone|freq|frequency", {"*": "subcarrier"}),
        Meaning("nrcalcapture", {"*": "nrcal_capture"}),
    ],
    "A capture needs tx, rx, and either re and im or a complex gain. It may have drive, frame and subcarrier.",
)
ALL_COLUMNS = ("tx", "rx", "drive", "re", "im", "energy", "operating_drive")
# The roles in a file without headings, by its number of columns.
UNNAMED = {
    4: ("tx", "rx", "drive", "gain"),
    5: ("tx", "rx", "drive", "re", "im"),
    7: ALL_COLUMNS,
}


@dataclass(frozen=True, eq=False)
class MeasuredArray:
    name: str
    antennas: Array  # (M,) the numbers that the file gives them
    captures: dict[float | None, Frames]  # by subcarrier; None where the file names none
    operating_drive: Array | None  # (M,) in the unit of the levels
    notes: tuple[str, ...]
    repair: bool = True  # it stays with the capture, which the page calibrates again whenever a slider moves
    names: dict[int, str] = field(default_factory=dict)  # by number, if the file gives names
    unmeasured: tuple[int, ...] = ()  # in the file, but not in both directions, and so not among `antennas`
    # Each subcarrier's `Survey`, or why it has none. No setting changes them, so they are made once.
    surveys: dict[float | None, Any] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def labels(self) -> Array:
        """What the notes call each antenna, (M,)."""
        return np.array([self.names.get(number, str(number)) for number in self.antennas.tolist()])


class _Measurements(NamedTuple):
    table: Table  # with a row for each measurement
    forms: tuple[str, ...]  # the roles that hold its gain: re and im, a complex gain, or a magnitude and a phase


def _unfolded(table: Table, forms: tuple[str, ...]) -> Table:
    """gain[tx, rx, level, subcarrier, frame] and its companions as columns. Antennas are numbered from 1."""
    shape = table.fields[forms[0]].values.shape
    if shape[0] != shape[1] or any(table.fields[role].values.shape != shape for role in forms):
        raise table.error(f"{forms[0]} must have the shape (antennas, antennas, levels), not {shape}.")
    axes = [role for role in ("drive", "drive_db", "subcarrier", "frame") if table.has(role)]
    sizes = tuple(table.fields[role].values.size for role in axes)
    if [size for size in sizes if size > 1] != [size for size in shape[2:] if size > 1]:
        raise table.unclear(
            f"{forms[0]} has the shape {shape}. Each axis after the two of the antennas needs a vector as long: "
            "drive, subcarrier or frame, in that order."
        )
    tx, rx, *places = np.indices((*shape[:2], *sizes), np.int32).reshape(2 + len(sizes), -1)
    columns = {"tx": tx + 1, "rx": rx + 1} | {role: table.fields[role].values.ravel() for role in forms}
    columns |= {role: table.fields[role].values.ravel()[place] for role, place in zip(axes, places, strict=True)}
    has_levels = bool(table.first("drive", "drive_db"))
    wanted = {"energy": (shape[0], sizes[0] if has_levels else 1), "operating_drive": (shape[0], 1)}
    for role in filter(table.has, wanted):
        values = table.fields[role].values
        if values.squeeze().shape != tuple(size for size in wanted[role] if size != 1):
            raise table.error(f"{role} must have the shape {wanted[role]}, not {values.shape}.")
        columns[role] = values.reshape(wanted[role])[tx, places[0] if wanted[role][1] > 1 else 0]
    return replace(
        table,
        fields={role: Field(getattr(table.fields.get(role), "name", role), values) for role, values in columns.items()},
    )


def _table(data: Data, selection: Selection) -> _Measurements:
    table = read_table(data, VOCABULARY, selection)
    if version := re.search(r"nrcal-capture (\d{1,6})", " ".join(table.sheet.preamble)):
        check_version(table.name, int(version[1]), VERSION)
    if table.has("nrcal_capture"):
        check_version(table.name, table.real("nrcal_capture").max().item(), VERSION)
        table = replace(table, sheet=replace(table.sheet, fields=table.others("nrcal_capture")))
    if len(table.unnamed) == 1 and table.unnamed[0].values.ndim > 1:
        table = table.named("gain")
    elif len(table.unnamed) in UNNAMED:
        table = table.named(*UNNAMED[len(table.unnamed)])
    polar = table.first("magnitude", "magnitude_db") or "", table.first("phase_deg", "phase_rad") or ""
    forms = next((roles for roles in (("re", "im"), ("gain",), polar) if table.has(*roles)), ())
    if forms and not table.has("tx") and table.fields[forms[0]].values.ndim > 1:
        table = _unfolded(table, forms)
    if not (forms and table.has("tx", "rx")):
        raise table.unclear("its headings do not say where the antennas and the gains are.")
    return _Measurements(table, forms)


def _gains(table: Table, forms: tuple[str, ...]) -> Array:
    """NaN for an empty cell."""
    if forms == ("gain",):
        gain = table.values("gain", gaps=True)
        if not np.iscomplexobj(gain):
            raise table.error("the gains have no phase. Give re and im, or complex numbers such as 1+2i.")
        return np.where(np.isfinite(gain), gain, np.nan)
    first, second = (table.real(role, gaps=True) for role in forms)
    for role, values in zip(forms, (first, second), strict=True):
        if np.isnan(values).all():
            raise table.error(f"{role} has no number in any row, and a gain needs both {forms[0]} and {forms[1]}.")
    table.require(np.isnan(first) >= np.isnan(second), f"{forms[1]} is missing, though {forms[0]} is there.")
    table.require(
        np.isnan(second) | ~np.isnan(first) | (second == 0), f"{forms[0]} is missing, though {forms[1]} is there."
    )
    if forms[0] == "re":
        return first + 1j * second
    size = 10 ** (first.clip(-_MOST_GAIN_DB, _MOST_GAIN_DB) / 20) if forms[0] == "magnitude_db" else first
    table.require(~(size < 0), "a magnitude is never negative; for dB name it magnitude_db.")
    return size * np.exp(1j * (np.radians(second) if forms[1] == "phase_deg" else second))


def _per_cell(table: Table, name: str, cell: tuple[Array, ...], shape: tuple[int, ...], scope: str) -> Array:
    """A positive column that must not vary within a cell, as an array of the cells."""
    values, gathered = table.real(name).astype(float), np.zeros(shape)
    table.require((values > _SMALLEST) & (values < _LARGEST), f"{name} must be positive.")
    gathered[cell] = values
    table.require(
        np.isclose(gathered[cell], values, rtol=_SAME, atol=0), f"{name} must be the same in all rows {scope}."
    )
    return gathered


def _repeats(table: Table, roles: list[str], cell: Array) -> Array:
    """Each row's frame, from 0. Where the frames' numbers do not group the rows, a measurement's repeats count."""
    frames = table.real("frame") if table.has("frame") else np.zeros(cell.size)
    rows = pd.DataFrame({"cell": cell, "frame": frames})
    twice = rows.duplicated().to_numpy()
    if twice.any():
        others = [one for one in table.others(*roles) if one.values.shape == cell.shape]
        keys = {
            one.name: one.choices()
            for one in others
            if one.choices() and rows.assign(key=one.cells()).duplicated().sum() < twice.sum()
        }
        if keys:
            name, values = next(iter(keys.items()))
            raise Ambiguous(
                f"{table.name}: its rows repeat, and differ in {listed([shown(key) for key in keys])}.",
                f'Use --map "frame={name}" to average them, --map "subcarrier={name}" for a result each, '
                f'or --where "{name}=VALUE" to pick one of {listed(values, 12)}.',
                keys,
            )
        if twice.mean() < _LEAST_REPEATED:
            table.require(
                ~twice, "this transmitter, receiver and drive appear twice. Number the repeats in a column frame."
            )
    repeats = rows.sort_values("frame", kind="stable").groupby("cell").cumcount().sort_index().to_numpy()
    numbers, frame = np.unique(frames, return_inverse=True)
    return repeats if twice.any() or numbers.size > _MOST_FRAMES_PER_REPEAT * (repeats.max() + 1) else frame


def _absence_notes(numbers: Array, unmeasured: list[str]) -> tuple[str, ...]:
    """Gaps in the numbers that would hold the whole array, as from 104 to 201, are a way of numbering."""
    steps = pairwise([min(0, numbers[0] - 1), *numbers.tolist()])
    missing = [number for low, high in steps if high - low <= numbers.size for number in range(low + 1, high)]
    missing = missing if len(missing) < numbers.size else []
    kinds = {"have no rows": missing, "were not measured both sending and receiving": unmeasured}
    return tuple(
        f"These antennas {kind}, so they are not calibrated: {listed(which)}." for kind, which in kinds.items() if which
    )


def read_capture(
    data: Data, selection: Selection | None = None, most_antennas: int = PARAMETERS["antennas"].bounds[1]
) -> MeasuredArray:
    table, forms = _table(data, selection or Selection())
    roles = [
        role
        for role in table.fields
        if role != "nrcal_capture" and (role in forms or not role.startswith(("re", "im", "gain", "mag", "phase")))
    ]
    if table.has("drive", "drive_db"):
        roles.remove("drive")
    notes = table.check_used(*roles)
    gain = _gains(table, forms)
    ends, names = ends_of(table)
    if table.has("drive_db"):
        drive = 10 ** (np.clip(table.real("drive_db"), -_MOST_DRIVE_DB, _MOST_DRIVE_DB) / 20)
    else:
        drive = table.real("drive") if table.has("drive") else np.ones(gain.size)
        notes += (
            () if table.has("drive") else ("With no drive column there is one level, so the calibration is linear.",)
        )
    table.require(
        (drive > _SMALLEST) & (drive < _LARGEST), "drive must be a positive rms amplitude; for dB name it drive_db."
    )

    antennas, levels = np.unique(ends).astype(int), np.unique(drive).astype(float)
    tones, tone = np.unique(
        table.real("subcarrier") if table.has("subcarrier") else np.zeros(gain.size), return_inverse=True
    )
    (tx, rx), level = np.searchsorted(antennas, ends), np.searchsorted(levels, drive)
    most_levels, shape = PARAMETERS["levels"].bounds[1], (tones.size, antennas.size, levels.size, antennas.size)
    if antennas.size > most_antennas or levels.size > most_levels or tones.size > MOST_SUBCARRIERS:
        raise table.error(
            f"it has {antennas.size} antennas, {levels.size} distinct drive levels and {tones.size} subcarriers. "
            f"The limits are {most_antennas}, {most_levels} and {MOST_SUBCARRIERS}."
        )
    repeat = _repeats(table, roles, np.ravel_multi_index((tone, tx, level, rx), shape))
    if (repeat.max() + 1) * np.prod(shape, dtype=float) > MOST_MEASUREMENTS:
        raise table.error(f"antennas² × levels × subcarriers × frames may be at most {MOST_MEASUREMENTS:,}.")
    gains = np.zeros((repeat.max() + 1, *shape), np.complex64)  # by frame, subcarrier, tx, level and rx
    is_given = (tx != rx) & ~np.isnan(gain)
    gain = np.where(is_given, gain, 0)
    # A power of two brings any unit within single precision and changes no digit.
    gains[repeat, tone, tx, level, rx] = gain / 2.0 ** np.frexp(float(np.abs(gain).max()))[1]

    energy = np.broadcast_to(levels**2, shape[1:3])
    if table.has("energy"):
        energy = _per_cell(table, "energy", (tx, level), shape[1:3], "of one transmitter and drive")
    operating = None
    if table.has("operating_drive"):
        operating = _per_cell(table, "operating_drive", (tx,), shape[1:2], "of one transmitter")
    heard = gains.any(axis=(0, 1, 3))
    if heard.any() and not (heard & heard.T).any():
        raise table.error(
            "no pair was measured in both directions. Calibration needs at least two antennas that both send and "
            "receive, so add the rows in which tx and rx change places."
        )
    # An antenna whose rows hold 0 may be dead, but one that lacks the rows was not tried.
    kept = np.logical_and(*(np.bincount(end[is_given], minlength=antennas.size) > 0 for end in (tx, rx)))
    if kept.sum() < 2:
        raise table.error("calibration needs at least two antennas that both send and receive.")
    unmeasured = tuple(antennas[~kept].tolist())
    notes += _absence_notes(antennas, [names.get(number, str(number)) for number in unmeasured])
    if unmeasured:
        gains, energy = gains[:, :, kept][..., kept], energy[kept]
        operating = None if operating is None else operating[kept]
    if repeat.any():
        notes += (f"Up to {len(gains)} frames of each measurement were combined.",)
    keys = tones.tolist() if table.has("subcarrier") else [None]
    captures = {key: Frames(gains[:, s], levels, energy) for s, key in enumerate(keys)}
    return MeasuredArray(table.name, antennas[kept], captures, operating, notes, names=names, unmeasured=unmeasured)
