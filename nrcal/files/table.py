"""A sheet whose parts have roles: from their headings, or from the user. A meaning is never guessed."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from ..arrays import Array
from ..errors import Ambiguous, BadRow, listed, shown
from .headings import Heading, Meaning, is_definite, meaning_of, role_for, split_heading
from .load import Data, load
from .selection import Instruction, Selection, cut_parts, field_named, find_field, names_of, narrowed
from .sheet import RECALCULATE, UNCOMPUTED, Field, Sheet
from .source import Source

_NO_READING = re.compile(r"\D*|#DIV/0!")  # any other text with a digit may be a mistyped number
_SCPI_NO_READING = (9.9e37, 9.91e37)  # what instruments send for an overload, and for no number
# An upload's sheet lasts here while a table or an error's traceback holds it, so its preview need not parse it again.
_PARSED: WeakValueDictionary[tuple[Source, str, str], Sheet] = WeakValueDictionary()


class Unreadable(ValueError):
    """A file that gave no sheet, so that there is nothing to preview."""


class UnreadableRow(BadRow, Unreadable):
    """One row kept the file from giving a sheet."""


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
    whole: Sheet | None = None  # before rows were picked; holding it keeps it in `_PARSED`
    instructions: tuple[Instruction, ...] = ()
    unsettled: tuple[tuple[str, str], ...] = ()  # roles that were not mapped and are unclear, each with the cause

    @property
    def name(self) -> str:
        return self.sheet.source.name

    def has(self, *roles: str) -> bool:
        return self.fields.keys() >= set(roles)

    def first(self, *roles: str) -> str | None:
        return next(filter(self.has, roles), None)

    def heading(self, field: Field) -> Heading:
        return split_heading(*_heading(field, self.sheet))

    def rows(self, count: int) -> Array:
        return np.arange(1, count + 1) if self.sheet.rows is None else self.sheet.rows

    def error(self, cause: str, index: int | None = None) -> ValueError:
        if index is None:
            return self.sheet.source.error(cause)
        row = int(self.rows(index + 1)[index])
        return BadRow(str(self.sheet.source.error(cause, row)), row)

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
        for index, cell in self._faulty_cells(field):
            if not (gaps and cell is not None and (not cell.strip() or "nan" in cell.casefold())):
                raise self._faulty(role, index, cell)
        return field.values

    def readings(self, role: str, skipped: Array) -> Array:
        """Real numbers, and NaN where nothing was read: an empty cell, a word such as "off", or an overload.

        A row that is marked in `skipped` is never refused.
        """
        field = self.fields[role]
        faulty = [(index, cell) for index, cell in self._faulty_cells(field) if not skipped[index]]
        if faulty and len(faulty) == field.values.size:
            raise ValueError(str(self._faulty(role, *faulty[0])))  # not a `BadRow`, as skipping one could not help
        for index, cell in faulty:
            is_gap = cell is None or _NO_READING.fullmatch(cell.strip()) or cell.split() == field.name.split()
            if not is_gap or cell == UNCOMPUTED or (cell and self._is_other_heading(cell, field)):
                raise self._faulty(role, index, cell)
        self.require(skipped | (np.nan_to_num(field.values.imag) == 0), f"{role} must be a real number.")
        values = field.values.real
        is_code = np.isclose(np.abs(values)[:, None], _SCPI_NO_READING, rtol=1e-6).any(axis=1)
        return np.where(np.isfinite(values) & ~is_code, values, np.nan)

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
        if matrices := [one for one in used if one.values.ndim > 1]:
            raise self._matrix(matrices[0])
        if len({one.values.size for one in used}) > 1:
            lengths = ", ".join(f"{one.name} has {one.values.size}" for one in used)
            raise self.error(f"the arrays must be equally long, but {lengths}.")
        return self.notes_for(*roles) + self.unused_note(*roles)

    def unused_note(self, *roles: str) -> tuple[str, ...]:
        ignored = [
            shown(one.name) for one in self.others(*roles) if not (one.name.isdecimal() or one.name in self.chosen)
        ]
        return (f"{self.name}: these were not used: {listed(ignored, 8)}.",) if ignored else ()

    def notes_for(self, *roles: str) -> tuple[str, ...]:
        """The notes, with one for each of the user's choices that does not touch the roles that are read."""
        parts = {self.fields[role].name for role in roles}
        return self.notes + tuple(
            f"{one.file}: {one.words} has no effect, as it applies to nothing that is read from these data."
            for one in self.instructions
            if parts.isdisjoint(one.parts) and set(roles).isdisjoint(one.roles)
        )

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

    def _faulty_cells(self, field: Field) -> list[tuple[int, str | None]]:
        if field.values.ndim > 1:
            raise self._matrix(field)
        places = np.flatnonzero(~(np.abs(field.values) < np.float64(1e100))).tolist()
        return [(at, str(field.values[at]) if field.texts is None else field.texts[at]) for at in places]

    def _faulty(self, role: str, index: int, cell: str | None) -> ValueError:
        if cell is None:
            return self.error(f"expected {len(self.sheet.fields)} values, but found {self._width(index)}.", index)
        if cell == UNCOMPUTED:
            return self.error(f"{role} is {RECALCULATE}", index)
        cause = f"is {shown(cell.strip())}, which is not a usable number" if cell.strip() else "is empty"
        return self.error(f"{role} {cause}.", index)

    def _is_other_heading(self, cell: str, field: Field) -> bool:
        """A second table below the first may have other columns or units, so its rows must not pass as the first's."""
        heading, own = split_heading(cell), self.heading(field)
        if is_definite(unit := split_heading("", cell).unit):
            return unit != own.unit
        is_heading = is_definite(heading.unit) or (
            heading.words != "x" and meaning_of(heading, self.vocabulary.meanings)
        )
        return bool(is_heading) and cell.split() != field.name.split()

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


def _role_in_unit(role: str, field: Field, sheet: Sheet, vocabulary: Vocabulary) -> str:
    """The file knows its own unit best, so the role is changed to fit it, or refused."""
    heading = split_heading(*_heading(field, sheet))
    kin = [meaning for meaning in vocabulary.meanings if role in meaning.roles.values()]
    if not is_definite(heading.unit) or any(role_for(heading.unit, meaning) == role for meaning in kin):
        return role
    if converted := role_for(heading.unit, meaning_of(heading, kin) or kin[0]):
        return converted
    fitting = list(dict.fromkeys(one.roles[heading.unit] for one in vocabulary.meanings if heading.unit in one.roles))
    raise Ambiguous(
        f"{sheet.source.name}: {shown(field.name)} cannot be {role}, because its heading says {shown(heading.unit)}. "
        + (f"The roles for that are {listed(fitting)}. " if fitting else "")
        + "If the heading is wrong, correct it in the file."
    )


def _mapped(sheet: Sheet, vocabulary: Vocabulary, columns: Mapping[str, object]) -> tuple[dict[str, Field], set[str]]:
    """The columns by role, and the roles that the user wants no column for."""
    fields: dict[str, Field] = {}
    declined = set()
    roles = {role.casefold(): role for role in vocabulary.roles}
    for given, name in columns.items():
        if (role := roles.get(str(given).casefold())) is None:
            raise ValueError(f"{shown(given)} is not a role. The roles are {', '.join(vocabulary.roles)}.")
        if name is None or (str(name).casefold() == "none" and find_field(sheet, name) is None):
            declined.add(role)
            continue
        field = field_named(sheet, name)
        if (role := _role_in_unit(role, field, sheet, vocabulary)) in fields:
            raise Ambiguous(
                f"{sheet.source.name}: both {shown(fields[role].name)} and {shown(field.name)} mean {role}."
            )
        fields[role] = field
    return fields, declined


def table_of(sheet: Sheet, vocabulary: Vocabulary, columns: Mapping[str, object]) -> Table:
    fields, declined = _mapped(sheet, vocabulary, columns)
    instructions = tuple(
        Instruction(sheet.source.name, f"mapping {role} to {shown(one.name)}", [role]) for role, one in fields.items()
    )
    table, stated = Table(sheet, vocabulary, fields, notes=sheet.notes, instructions=instructions), set(fields)
    taken = {one.name for one in fields.values()}
    settled = {
        role
        for meaning in vocabulary.meanings
        if (stated | declined) & set(meaning.roles.values())
        for role in meaning.roles.values()
    }
    found: dict[str, Field] = {}
    unsettled = []  # they may not be needed, so the reader of the roles decides whether to ask
    for field in sheet.fields if sheet.has_header else ():
        heading = split_heading(*_heading(field, sheet))
        if field.name in taken or (meaning := meaning_of(heading, vocabulary.meanings)) is None:
            continue
        if settled & set(meaning.roles.values()):
            continue
        if (role := role_for(heading.unit, meaning)) is None:
            if "*" not in meaning.roles:
                units = " or ".join(filter(None, meaning.roles)) or "no unit"
                cause = f"{shown(field.name)} must be in {units}, not {shown(heading.unit)}."
                unsettled.append((next(iter(meaning.roles.values())), cause))
            continue
        if role in found:
            unsettled.append((role, f"both {shown(found.pop(role).name)} and {shown(field.name)} mean {role}."))
            settled.add(role)
            continue
        found[role] = field
        if heading.unit:
            stated.add(role)
    if unsettled and not columns:
        raise table.unclear(unsettled[0][1])
    return replace(table, fields=found | fields, stated=frozenset(stated), unsettled=tuple(unsettled))


def load_sheet(data: Data, vocabulary: Vocabulary, selection: Selection) -> Sheet:
    chosen = {" ".join(str(name).casefold().split()) for name in (*selection.columns.values(), *selection.where)}

    def recognise(text: str) -> object:
        meaning, plain = meaning_of(split_heading(text), vocabulary.meanings), " ".join(text.casefold().split())
        return meaning.pattern if meaning else plain if plain in chosen else None

    sheet = selection.where.get("sheet")
    key = (data, vocabulary.expected, repr(selection)) if isinstance(data, Source) else None
    if key and (parsed := _PARSED.get(key)):
        return parsed
    try:
        skip = selection.skip if isinstance(selection.skip, range) else frozenset(selection.skip)
        parsed = load(data, recognise, None if sheet is None else str(sheet), skip)
    except Ambiguous:
        raise
    except BadRow as problem:
        raise UnreadableRow(*problem.args) from None
    except ValueError as problem:
        raise Unreadable(str(problem)) from None
    if key:
        _PARSED[key] = parsed
    return parsed


def read_table(
    data: Data, vocabulary: Vocabulary, selection: Selection, own: Mapping[str, Collection[str]] | None = None
) -> Table:
    """`own` has names in `where` that the caller applies to the given roles, unless the file has such a column."""
    whole = sheet = load_sheet(data, vocabulary, selection)
    instructions, keys, choice = [], [], {}
    for name, value in selection.where.items():
        instruction = Instruction(whole.source.name, f"choosing {shown(name)} = {shown(value)}")
        key = find_field(whole, name)
        if key is None and name == "sheet":
            instructions += [] if whole.is_part else [instruction]
        elif key is None and own and name in own:
            instructions.append(instruction._replace(roles=own[name]))
        else:
            before, sheet = sheet, narrowed(sheet, name, value)
            instructions.append(instruction._replace(parts=cut_parts(before, sheet)))
            keys += [key.name] if key else []
            choice[key.name if key else str(name)] = value
    table = table_of(sheet, vocabulary, selection.columns)
    table = replace(table, chosen=tuple(keys), whole=whole, instructions=(*instructions, *table.instructions))
    return table.noting_choice(choice)
