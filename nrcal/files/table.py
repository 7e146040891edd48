"""A sheet whose parts have roles: from their headings, or from the user. A meaning is never guessed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import Ambiguous, listed, shown
from .headings import Meaning, meaning_of, split_heading
from .load import Data, load
from .selection import Selection, field_named, find_field, names_of, narrowed
from .sheet import Field, Sheet


class Vocabulary(NamedTuple):
    meanings: Sequence[Meaning]
    expected: str  # a sentence on the roles that a file needs

    @property
    def roles(self) -> list[str]:
        return list(dict.fromkeys(role for meaning in self.meanings for role in meaning.roles.values()))


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    vocabulary: Vocabulary
    fields: Mapping[str, Field]  # by role
    stated: frozenset[str] = frozenset()  # the roles whose unit the file or the user gave
    notes: tuple[str, ...] = ()
    chosen: tuple[str, ...] = ()  # the names of the parts by which the user picked rows

    @property
    def name(self) -> str:
        return self.sheet.source.name

    def has(self, *roles: str) -> bool:
        return self.fields.keys() >= set(roles)

    def first(self, *roles: str) -> str | None:
        return next(filter(self.has, roles), None)

    def rows(self, count: int) -> Array:
        return np.arange(1, count + 1) if self.sheet.rows is None else self.sheet.rows

    def error(self, cause: str, index: int | None = None) -> ValueError:
        return self.sheet.source.error(cause, None if index is None else int(self.rows(index + 1)[index]))

    def require(self, good: Array, cause: str) -> None:
        if not good.all():
            raise self.error(cause, int(good.argmin()))

    def unclear(self, cause: str) -> Ambiguous:
        return Ambiguous(
            f"{self.name}: {cause} {self.vocabulary.expected}",
            f"{names_of(self.sheet)}. Say which is which with --map ROLE=NAME, or columns={{ROLE: NAME}} in Python.",
        )

    def values(self, role: str, gaps: bool = False) -> Array:
        """A vector of finite numbers. With `gaps`, NaN and empty cells pass as NaN."""
        field = self.fields[role]
        if field.values.ndim > 1:
            raise self._matrix(field)
        for index in np.flatnonzero(~(np.abs(field.values) < np.float64(1e100))).tolist():
            cell = str(field.values[index]) if field.texts is None else field.texts[index]
            if cell is None:
                raise self.error(f"expected {len(self.sheet.fields)} values, but found {self._width(index)}.", index)
            if not (gaps and (not cell.strip() or "nan" in cell.casefold())):
                cause = f"is {shown(cell.strip())}, which is not a usable number" if cell.strip() else "is empty"
                raise self.error(f"{role} {cause}.", index)
        return field.values

    def real(self, role: str, gaps: bool = False) -> Array:
        values = self.values(role, gaps)
        self.require(np.nan_to_num(values.imag) == 0, f"{role} must be a real number.")
        return values.real

    def check_used(self, *roles: str) -> tuple[str, ...]:
        """Refuses parts that do not fit together, and gives the notes, with one on the columns left unused."""
        used = [self.fields[role] for role in roles]
        if set("".join(one.marks for one in used)) == set(",."):
            raise self.error(
                "the numbers use both commas and points, so one may separate thousands. "
                "Save them with one decimal mark and no thousands separator."
            )
        if len({self.values(role, gaps=True).size for role in roles}) > 1:
            lengths = ", ".join(f"{one.name} has {one.values.size}" for one in used)
            raise self.error(f"the arrays must be equally long, but {lengths}.")
        ignored = [
            shown(one.name) for one in self.others(*roles) if not (one.name.isdecimal() or one.name in self.chosen)
        ]
        return self.notes + ((f"{self.name}: these were not used: {listed(ignored, 8)}.",) if ignored else ())

    def noting_choice(self, choice: Mapping[str, object]) -> "Table":
        parts = " and ".join(f"{shown(name)} = {value}" for name, value in choice.items())
        note = f"{self.name}: the data with {parts} were chosen."
        return replace(self, notes=(*self.notes, note)) if choice else self

    def others(self, *roles: str) -> list[Field]:
        used = {self.fields[role].name for role in roles}
        return [one for one in self.sheet.fields if one.name not in used]

    @property
    def unnamed(self) -> list[Field]:
        """The filled columns of a table that has neither headings nor roles."""
        is_bare = not (self.sheet.has_header or self.fields)
        return [one for one in self.sheet.fields if is_bare and (one.texts is None or any(one.cells(1)))]

    def named(self, *roles: str) -> "Table":
        note = f"{self.name} has no header, so its columns were taken as {', '.join(roles)}."
        notes = (*self.notes, note) if len(roles) > 1 else self.notes
        return replace(self, fields=dict(zip(roles, self.unnamed, strict=True)), notes=notes)

    def _width(self, index: int) -> int:
        return sum(
            one.texts is None or one.texts[index] is not None or one.values[index] == one.values[index]
            for one in self.sheet.fields
        )

    def _matrix(self, field: Field) -> ValueError:
        shape = field.values.shape
        if len(shape) > 2:
            return self.error(f"{field.name} has the shape {shape}, and must be a vector or a matrix.")
        keys = {one.name: one.choices() for one in self.sheet.fields if one.values.shape == (min(shape),)}
        keys = {
            name: values
            for name, values in keys.items()
            if values and all(name != one.name for one in self.fields.values())
        }
        lines = {
            name: list(map(str, range(1, count + 1)))
            for name, count in zip(("row", "column"), shape, strict=True)
            if count <= 1000
        }
        by_key = "".join(f", or --where {name}=VALUE ({listed(values, 8)})" for name, values in keys.items())
        return Ambiguous(
            f"{self.name}: {field.name} is a {shape[0]}×{shape[1]} matrix, so it may hold several sweeps.",
            f"Pick one with --where row=N or --where column=N{by_key}.",
            lines | keys,
        )


def _heading(field: Field, sheet: Sheet) -> tuple[str, str]:
    """A variable's own name counts, without the structs around it."""
    return field.name.rpartition(".")[2] if sheet.rows is None else field.name, field.unit


def _mapped(sheet: Sheet, vocabulary: Vocabulary, columns: Mapping[str, object]) -> dict[str, Field]:
    fields, roles = {}, {role.casefold(): role for role in vocabulary.roles}
    for given, name in columns.items():
        if (role := roles.get(str(given).casefold())) is None:
            raise ValueError(f"{shown(given)} is not a role. The roles are {', '.join(vocabulary.roles)}.")
        field = field_named(sheet, name)
        unit = split_heading(*_heading(field, sheet)).unit
        by_unit = next(meaning.roles for meaning in vocabulary.meanings if role in meaning.roles.values())
        fields[by_unit.get(unit, role) if unit else role] = field  # the file knows its own unit best
    return fields


def table_of(sheet: Sheet, vocabulary: Vocabulary, columns: Mapping[str, object]) -> Table:
    fields = _mapped(sheet, vocabulary, columns)
    table, stated = Table(sheet, vocabulary, fields, notes=sheet.notes), set(fields)
    taken = {one.name for one in fields.values()}
    settled = {
        role
        for meaning in vocabulary.meanings
        if stated & set(meaning.roles.values())
        for role in meaning.roles.values()
    }
    found: dict[str, Field] = {}
    for field in sheet.fields if sheet.has_header else ():
        heading = split_heading(*_heading(field, sheet))
        if field.name in taken or (meaning := meaning_of(heading, vocabulary.meanings)) is None:
            continue
        if settled & set(meaning.roles.values()):
            continue
        if (role := meaning.roles.get(heading.unit, meaning.roles.get("*"))) is None:
            if columns:
                continue
            units = " or ".join(filter(None, meaning.roles)) or "no unit"
            raise table.unclear(f"{shown(field.name)} must be in {units}, not {shown(heading.unit)}.")
        if role in found:
            if columns:  # it may not be needed
                settled.add(role)
                del found[role]
                continue
            raise table.unclear(f"both {shown(found[role].name)} and {shown(field.name)} mean {role}.")
        found[role] = field
        if heading.unit:
            stated.add(role)
    return replace(table, fields=found | fields, stated=frozenset(stated))


def load_sheet(data: Data, vocabulary: Vocabulary, selection: Selection) -> Sheet:
    chosen = {" ".join(str(name).casefold().split()) for name in (*selection.columns.values(), *selection.where)}

    def recognise(text: str) -> object:
        meaning, plain = meaning_of(split_heading(text), vocabulary.meanings), " ".join(text.casefold().split())
        return meaning.pattern if meaning else plain if plain in chosen else None

    sheet = selection.where.get("sheet")
    return load(data, recognise, None if sheet is None else str(sheet))


def read_table(data: Data, vocabulary: Vocabulary, selection: Selection, own: Sequence[str] = ()) -> Table:
    """`own` are names in `where` that the caller deals with, unless the file has such a column."""
    sheet = load_sheet(data, vocabulary, selection)
    where = {
        name: value for name, value in selection.where.items() if name not in ("sheet", *own) or find_field(sheet, name)
    }
    table = table_of(narrowed(sheet, where), vocabulary, selection.columns)
    keys = {name: key.name for name in where if (key := find_field(sheet, name))}
    table = replace(table, chosen=tuple(keys.values()))
    return table.noting_choice({keys.get(name, str(name)): value for name, value in where.items()})
