"""What any file holds, before its parts are given a meaning: named columns or variables."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from .source import Source

_MOST_CHOICES = 200
UNCOMPUTED = "#UNCOMPUTED!"  # stands for a workbook's formula whose value was never stored
RECALCULATE = "a formula with no stored value. Open the workbook in a spreadsheet program, recalculate it and save it."


@dataclass(frozen=True, eq=False)
class Field:
    name: str  # a heading, a variable, or a column's number from 1
    values: Array  # NaN where a cell is no number; a variable may have any shape
    texts: Array | None = None  # the cells that are no numbers, at their places; None for one that is missing
    unit: str = ""  # from a row of units
    marks: str = ""  # the decimal marks that its numbers use

    def kept(self, keep: Array) -> "Field":
        return replace(self, values=self.values[keep], texts=None if self.texts is None else self.texts[keep])

    def cells(self, most: int | None = None) -> list[str]:
        """As a user would type them."""
        values = self.values.ravel()[:most].tolist()
        texts = [None] * len(values) if self.texts is None else self.texts[:most]
        return [
            f"{v.real if not v.imag else v:.10g}" if v == v else (t or "").strip()
            for v, t in zip(values, texts, strict=True)
        ]

    def as_labels(self) -> "Field":
        """A label that is written only on the first row of each group holds for the rows below it."""
        if self.texts is None:
            return self
        filled = ~np.isnan(self.values) | np.array([bool(text and text.strip()) for text in self.texts])
        if not filled[0] or (filled[1:] & filled[:-1]).any():
            return self
        return self.kept(np.flatnonzero(filled)[filled.cumsum() - 1])

    def choices(self) -> list[str]:
        """Its distinct values, if they are few."""
        if self.values.ndim > 1 or np.unique(self.values).size > _MOST_CHOICES:
            return []
        found = list(dict.fromkeys(self.cells()))
        return found if len(found) <= _MOST_CHOICES else []


@dataclass(frozen=True, eq=False)
class Sheet:
    source: Source
    fields: list[Field]
    rows: Array | None = None  # of a table: each record's row in the file, from 1
    has_header: bool = True
    preamble: tuple[str, ...] = ()
    sample_rate: float | None = None  # Hz, where the file tells it
    notes: tuple[str, ...] = ()
    is_part: bool = False  # of a workbook or a SigMF recording, whose parts `sheet` chooses among


def sheet_of_arrays(source: Source, arrays: dict[str, Array], notes: tuple[str, ...] = ()) -> Sheet:
    """Numeric arrays alone are kept. A vector loses its axes of length 1."""
    fields = []
    for name, array in arrays.items():
        if array.dtype.kind in "iufc" and array.size:
            array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
            fields.append(Field(name, array.ravel() if array.size == max(array.shape, default=1) else array))
    if not fields:
        raise source.error("it holds no array of numbers.")
    return Sheet(source, fields, notes=notes)


def sheet_of_array(source: Source, array: Array) -> Sheet:
    """One array with no name. A matrix is a table, whose longer side runs down."""
    if array.dtype.names:
        return sheet_of_arrays(source, {name: array[name] for name in array.dtype.names})
    (field,) = sheet_of_arrays(source, {"1": array}).fields
    values = field.values
    if values.ndim > 2 or (values.ndim == 2 and (min(values.shape) > 64 or values.shape[0] == values.shape[1])):
        return Sheet(source, [field], has_header=False)
    columns = np.atleast_2d(values.T if values.shape[0] >= values.shape[-1] else values)
    fields = [Field(str(number), column) for number, column in enumerate(columns, 1)]
    return Sheet(source, fields, np.arange(1, columns.shape[1] + 1), False)
