"""The one reader of tables of numbers, as people, spreadsheets and MATLAB save them."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import shown
from .source import Source, decode

_DELIMITERS = ("\t", ";", "|", ",", " ")
_PREAMBLE_ROWS = 200
_CHUNK_ROWS = 20_000
_COMMENT = re.compile(r"%|#(?![A-Z#][A-Z0-9/#]*[!?]?([,;|\t]|$))")  # but #N/A is a spreadsheet's faulty cell
_UNIT = re.compile(r"[(\[](.*?)[)\]]")
_UNIT_WORDS = frozenset({"", "-", "db", "dbm", "dbw", "w", "mw", "v", "mv", "deg", "degrees", "°", "rad"})
_EMPTY_ROW = ' \t,;|"\xa0'


class Column(NamedTuple):
    """The headings that mean this column, in lower case and without punctuation, and its allowed units."""

    headings: str
    units: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    source: Source
    columns: dict[str, Array]  # named by their position, "0", "1", …, where the file has no header
    rows: Array  # each record's row in the file, from 1
    has_header: bool
    preamble: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def error(self, cause: str, index: int | None = None) -> ValueError:
        return self.source.error(cause, None if index is None else int(self.rows[index]))

    def real(self, name: str) -> Array:
        values = self.columns[name]
        if np.any(values.imag):
            raise self.error(f"{name} must be a real number.", int(np.flatnonzero(values.imag)[0]))
        return values.real

    def named(self, *names: str) -> "Table":
        """A table with no header, its columns named in order."""
        note = f"{self.source.name} has no header, so its columns were taken as {', '.join(names)}."
        columns = dict(zip(names, self.columns.values(), strict=True))
        return Table(self.source, columns, self.rows, True, self.preamble, (*self.notes, note))


def column_for(heading: str, vocabulary: Mapping[str, Column]) -> str | None:
    """A unit in brackets may be part of the name, as in "drive (dB)", or merely follow it."""
    for text in (heading, _UNIT.sub("", heading)):
        key = re.sub(r"[\W_]", "", text.casefold())
        for name, column in vocabulary.items():
            if key in column.headings.split():
                return name
    return None


def _cells(lines: Sequence[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":  # MATLAB pads the sign within a complex number
        lines = [" ".join(re.sub(r"(?<=\d) +([+-]) +", r"\1", line).split()) for line in lines]
    for line in lines:
        if '"' in line:
            yield next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.split(delimiter)


def _number(cell: str) -> complex | None:
    text = re.sub(r"\s*([+-])\s*", r"\1", cell.strip().lstrip("'").replace("−", "-")).replace(",", ".").lower()
    if text.lstrip("+-") in ("i", "j"):  # a heading, though Python reads it as √−1
        return None
    if text.startswith("(") and not text.endswith(("i)", "j)")):  # to accountants, a negative number
        return None
    try:
        return complex(re.sub(r"\*?i(\)?)$", r"j\1", text).replace("+-", "-"))
    except ValueError:
        return None


def _width(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


def _find_header(lines: list[str], vocabulary: Mapping[str, Column]) -> tuple[int, str] | None:
    """The row and delimiter that give the most known headings; of equals, the last, as titles come first."""
    best, found = 0, None
    for delimiter in reversed(_DELIMITERS):
        for index, cells in enumerate(_cells(lines, delimiter)):
            if delimiter == " " and re.search(r"[,;|]", lines[index]):  # the spaces lie within its headings
                continue
            known = {column_for(cell, vocabulary) for cell in cells[:100]} - {None}
            filled = sum(bool(cell.strip()) for cell in cells)
            plausible = len(known) >= 2 or (len(known) == 1 and filled == 1)
            if plausible and len(known) >= best and not any(_number(cell) is not None for cell in cells[:100]):
                best, found = len(known), (index, delimiter)
    return found


def _find_numbers(source: Source, lines: list[str], rows: list[int], expected: str) -> tuple[int, str]:
    """Where a table with no header starts, and its delimiter."""
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            (cells,) = _cells([line], delimiter)
            filled = [cell for cell in cells if cell.strip()]
            if not filled or any(_number(cell) is None for cell in filled):
                continue
            if len(filled) == 1 and "," in line and delimiter != "," and not line.rstrip().endswith(("i", "j")):
                continue  # "1,2" is two values
            if delimiter == "," and re.search(r"\d +[-+]?\d", line):
                continue
            above = [cell for cell in next(_cells([lines[index - 1]], delimiter)) if cell.strip()]
            if index and len(above) == len(filled) > 1:
                if any(_number(cell) is not None for cell in above):
                    return index - 1, delimiter  # a faulty first row, to be reported as such
                names = ", ".join(shown(cell.strip()) for cell in above[:8])
                raise source.error(f"the columns {names} are not known. {expected}", rows[index - 1])
            return index, delimiter
    raise source.error(f"no table of numbers was found. {expected}")


def _header_columns(
    source: Source, headings: list[str], units: list[str], vocabulary: Mapping[str, Column], row: int
) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, heading in enumerate(headings):
        if (name := column_for(heading, vocabulary)) is None:
            continue
        if name in positions:
            raise source.error(f"two columns mean {name}; remove one.", row)
        positions[name] = position
        allowed = vocabulary[name].units
        for unit in [*_UNIT.findall(heading), *units[position : position + 1]]:
            if allowed and _plain_unit(unit) not in ("", "-", *allowed):
                raise source.error(f"{shown(heading)} must be in {allowed[0]}, not {shown(unit)}.", row)
    return positions


def _plain_unit(text: str) -> str:
    return text.strip(" ()[]").casefold()


def _convert(source: Source, cells: list[str], rows: list[int], name: str) -> Array:
    try:
        values: Array = np.array([cell.replace(",", ".") for cell in cells], dtype=float)
    except ValueError:
        values = np.array([np.nan if (number := _number(cell)) is None else number for cell in cells])
    if not (good := np.abs(values) < 1e100).all():
        index = int(good.argmin())
        cell = cells[index].strip()
        cause = f"is {shown(cell)}, which is not a usable number" if cell else "is empty"
        raise source.error(f"{name} {cause}.", rows[index])
    return values


def _check_decimal_marks(source: Source, records: list[list[str]], rows: list[int], positions: list[int]) -> None:
    marked = {
        mark: next((n for n, record in enumerate(records) if any(mark in record[p] for p in positions)), None)
        for mark in ",."
    }
    if marked[","] is not None and marked["."] is not None:
        raise source.error(
            "the numbers use both commas and points, so one may separate thousands. "
            "Save them with one decimal mark and no thousands separator.",
            rows[max(marked[","], marked["."])],
        )


def read_table(source: Source, vocabulary: Mapping[str, Column], expected: str) -> Table:
    """Find the header among any titles, and read the known columns. `expected` describes them."""
    text = re.split(r"\r\n?|\n", decode(source).replace("\xa0", " "))
    rows = [row for row, line in enumerate(text, 1) if line.strip(_EMPTY_ROW)]
    lines = [text[row - 1] for row in rows]
    if not lines:
        raise source.error("the file is empty.")
    head = [line[:10_000] for line in lines[:_PREAMBLE_ROWS]]
    notes: tuple[str, ...] = ()
    if header := _find_header(head, vocabulary):
        first, delimiter = header
        headings, *below = _cells(lines[first : first + 2], delimiter)
        has_units = bool(below) and all(_plain_unit(cell) in _UNIT_WORDS for cell in below[0])
        positions = _header_columns(source, headings, below[0] if has_units else [], vocabulary, rows[first])
        ignored = [shown(h.strip()) for p, h in enumerate(headings) if h.strip() and p not in positions.values()]
        if ignored:
            notes = (f"{source.name}: these columns were not used: {', '.join(ignored[:8])}.",)
        start, width = first + 1 + has_units, _width(headings)
    else:
        first, delimiter = start, _ = _find_numbers(source, head, rows, expected)
        (cells,) = _cells([lines[start]], delimiter)
        width = _width(cells)
        positions = {str(n): p for n, p in enumerate(range(_leading_blanks(cells), width))}
        if delimiter == "," and "." not in "".join(head[start:]) and re.search(r",0\d", "".join(head[start:])):
            raise source.error("commas seem to separate both values and decimals. Use semicolons between values.")
    data = [(row, line) for row, line in zip(rows[start:], lines[start:], strict=True) if not _COMMENT.match(line)]
    if not data:
        raise source.error("there is a header, but no rows of numbers.")
    chunks = (data[at : at + _CHUNK_ROWS] for at in range(0, len(data), _CHUNK_ROWS))
    parts = [_read_rows(source, chunk, delimiter, positions, width) for chunk in chunks]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in positions}
    return Table(source, columns, np.array([row for row, _ in data]), bool(header), tuple(lines[:first]), notes)


def _leading_blanks(cells: list[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell.strip())


def _read_rows(
    source: Source, chunk: list[tuple[int, str]], delimiter: str, positions: dict[str, int], width: int
) -> dict[str, Array]:
    rows, lines = [row for row, _ in chunk], [line for _, line in chunk]
    records = list(_cells(lines, delimiter))
    needed = max(positions.values()) + 1
    for row, record in zip(rows, records, strict=True):
        if len(record) < needed or (len(record) > width and _width(record) > width):
            hint = " Decimal commas need semicolons between values." if delimiter == "," and len(record) > width else ""
            raise source.error(f"expected {width} values, but found {_width(record)}.{hint}", row)
    if delimiter != "," or any('"' in line for line in lines):
        _check_decimal_marks(source, records, rows, list(positions.values()))
    return {
        name: _convert(source, [r[p] for r in records], rows, f"column {p + 1}" if name.isdigit() else name)
        for name, p in positions.items()
    }
