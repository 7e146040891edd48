"""The user's choices of columns and rows: `columns`, `where` and `skip`, or --map, --where and --skip."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from ..errors import Ambiguous, listed, shown
from .sheet import RECALCULATE, UNCOMPUTED, Field, Sheet
from .text_table import numbers_of

_SLICE = re.compile(r"(.+)[(\[] *(?:: *, *(\d+)|(\d+) *, *:) *[)\]]")
_ROW_RANGE = re.compile(r" *([0-9]{1,7}) *(?:[-–] *([0-9]{1,7}) *)?")
_MOST_SKIPPED = 10**6
SIDES = ("input:", "output:")  # before a role or a name in `where`, each keeps the choice to its own file


def _rows_in(text: str) -> Iterable[int]:
    for part in text.split(","):
        if not (found := _ROW_RANGE.fullmatch(part)) or int(found[2] or found[1]) < int(found[1]):
            raise ValueError(f"The rows to skip are written like 3,17-20, not {shown(text)}.")
        yield from range(int(found[1]), int(found[2] or found[1]) + 1)


def _row_numbers(skip: Any) -> tuple[int, ...]:
    given = _rows_in(skip) if isinstance(skip, str) else skip if np.iterable(skip) else [skip]
    rows = list(islice(given, _MOST_SKIPPED + 1))
    if len(rows) > _MOST_SKIPPED:
        raise ValueError(f"At most {_MOST_SKIPPED:,} rows can be skipped.")
    for row in rows:
        if isinstance(row, bool) or not isinstance(row, int | np.integer) or not 1 <= row < 10**9:
            raise ValueError(f"skip takes row numbers from 1, such as [3, 17], not {shown(row)}.")
    return tuple(sorted(set(map(int, rows))))


def as_ranges(rows: Iterable[int]) -> str:
    """As --skip takes them."""
    runs = [[row for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda one: one[1] - one[0])]
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


@dataclass(frozen=True)
class Selection:
    columns: Mapping[str, Any] = field(default_factory=dict)  # role: name
    where: Mapping[Any, Any] = field(default_factory=dict)  # name: value
    skip: Collection[int] = ()  # rows of the file, from 1

    @classmethod
    def of(cls, columns: Mapping[str, Any] | None, where: Mapping[Any, Any] | None, skip: Any = None) -> "Selection":
        for name, given in (("columns", columns), ("where", where)):
            if not isinstance(given, Mapping | None):
                raise ValueError(f"{name} must be a dict, not {shown(given)}.")
        return cls(dict(columns or {}), dict(where or {}), () if skip is None else _row_numbers(skip))


def shared(choices: Mapping[Any, Any]) -> dict[Any, Any]:
    return {name: value for name, value in choices.items() if not str(name).startswith(SIDES)}


def own(choices: Mapping[Any, Any], side: str) -> dict[Any, Any]:
    return {str(name).removeprefix(side): value for name, value in choices.items() if str(name).startswith(side)}


@contextmanager
def reading(side: str) -> Iterator[None]:
    """Marks a fault for `side_of`. The two files may have the same name, so its words cannot tell."""
    try:
        yield
    except ValueError as problem:
        vars(problem)["side"] = side
        if isinstance(problem, Ambiguous):
            problem.args = (f"{problem} To choose for this file alone, write {side}ROLE=NAME or {side}NAME=VALUE.",)
        raise


def side_of(problem: ValueError) -> str | None:
    return vars(problem).get("side")


class Instruction(NamedTuple):
    """One entry of a selection. It has an effect only if one of its roles, or one of its parts, is read."""

    file: str
    words: str
    roles: Collection[str] = ()
    parts: Collection[str] = ()  # names of columns or variables


def _squeezed(name: str) -> str:
    return "".join(name.casefold().split())


def names_of(sheet: Sheet) -> str:
    if sheet.rows is None:
        return "Its variables are " + listed(
            [f"{shown(one.name)} ({'×'.join(map(str, one.values.shape))})" for one in sheet.fields]
        )
    if not sheet.has_header:
        return f"Its columns are numbered 1 to {len(sheet.fields)}"
    return "Its columns are " + listed([f"{number} {shown(one.name)}" for number, one in enumerate(sheet.fields, 1)])


def find_field(sheet: Sheet, name: Any) -> Field | None:
    """By heading, variable or number from 1. `Pout(:,2)` is a matrix's second column, and `Pout(2,:)` a row."""
    text, is_number = str(name).strip(), isinstance(name, int | np.integer) and sheet.has_header
    for same in () if is_number else (lambda one: one.name == text, lambda one: _squeezed(one.name) == _squeezed(text)):
        if len(found := list(filter(same, sheet.fields))) == 1:
            return found[0]
    if text.isdecimal():
        lone = sheet.fields[0]
        if len(sheet.fields) == 1 and lone.values.ndim == 2:
            return _line(sheet, lone, 1, text)
        return sheet.fields[int(text) - 1] if 1 <= int(text) <= len(sheet.fields) else None
    if (part := _SLICE.fullmatch(text)) and (whole := find_field(sheet, part[1])) and whole.values.ndim == 2:
        return _line(sheet, whole, 1 if part[2] else 0, part[2] or part[3])
    return None


def field_named(sheet: Sheet, name: Any) -> Field:
    if (found := find_field(sheet, name)) is None:
        raise Ambiguous(f"{sheet.source.name}: {shown(name)} does not name one of its parts.", f"{names_of(sheet)}.")
    return found


def _line(sheet: Sheet, matrix: Field, axis: int, number: Any) -> Field:
    count = matrix.values.shape[axis]
    if not str(number).isdecimal() or not 1 <= int(number) <= count:
        raise sheet.source.error(f"{matrix.name} has {('rows', 'columns')[axis]} 1 to {count}, not {shown(number)}.")
    return replace(matrix, values=matrix.values.take(int(number) - 1, axis))


def _matches(sheet: Sheet, key: Field, value: Any) -> np.ndarray:
    if key.texts is not None and (key.texts == UNCOMPUTED).any():
        raise sheet.source.error(f"{shown(key.name)} has {RECALCULATE}")
    key, number = key.as_labels(), numbers_of([str(value)])[0][0]
    if number == number:
        keep = np.isclose(key.values.ravel(), number, rtol=2e-7, atol=0)  # single precision, as a MAT file may hold
        exact = key.values.ravel() == number
        keep = exact if exact.any() else keep
    else:
        keep = np.array([_squeezed(cell) == _squeezed(str(value)) for cell in key.cells()])
    if not keep.any():
        known = f" Its values are {listed(choices)}." if (choices := key.choices()) else ""
        raise Ambiguous(
            f"{sheet.source.name}: no row has {shown(key.name)} = {shown(value)}.{known}", "", {key.name: choices}
        )
    return keep


def _kept_variable(sheet: Sheet, one: Field, key: Field, keep: np.ndarray) -> Field:
    """A variable is cut along the one axis that is as long as the key."""
    if one.values.shape == key.values.shape:
        return replace(one, values=one.values.ravel()[keep])
    axes = [axis for axis, size in enumerate(one.values.shape) if size == keep.size]
    if len(axes) > 1 and one.values.ndim == 2:
        raise sheet.source.error(
            f"{one.name} is square, so {key.name} could name its rows or its columns. Use --where row=N or column=N."
        )
    if not axes:
        return one
    values = one.values.compress(keep, axes[-1])
    return replace(one, values=values.squeeze(axes[-1]) if keep.sum() == 1 else values)


def narrowed(sheet: Sheet, name: Any, value: Any) -> Sheet:
    """Only the rows that match. For matrices, `row` and `column` pick a line from 1, as `column` does in a table."""
    if name in ("row", "column") and find_field(sheet, name) is None:
        axis = int(name == "column")
        if any(one.values.ndim == 2 for one in sheet.fields):
            lines = [_line(sheet, one, axis, value) if one.values.ndim == 2 else one for one in sheet.fields]
            return replace(sheet, fields=lines)
        if name == "column" and sheet.rows is not None:
            return replace(sheet, fields=[field_named(sheet, value)])
    key = field_named(sheet, name)
    keep = _matches(sheet, key, value)
    if sheet.rows is None:
        return replace(sheet, fields=[_kept_variable(sheet, one, key, keep) for one in sheet.fields])
    return replace(sheet, fields=[one.kept(keep) for one in sheet.fields], rows=sheet.rows[keep])


def cut_parts(before: Sheet, after: Sheet) -> list[str]:
    """The names of the parts that `narrowed` acted on: all of a table's, or the variables that it cut."""
    if after.rows is not None:
        return [one.name for one in after.fields]
    return [new.name for old, new in zip(before.fields, after.fields, strict=True) if new is not old]
