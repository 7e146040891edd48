"""The one reader of tables of text, as people, instruments, spreadsheets and MATLAB save them."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import compress

import numpy as np

from ..arrays import Array
from ..errors import BadRow
from .headings import is_unit
from .sheet import RECALCULATE, UNCOMPUTED, Field, Sheet
from .source import Source, decode

Recogniser = Callable[[str], object]  # what a heading means, or None

_DELIMITERS = ("\t", ";", "|", ",", " ")
_PREAMBLE_ROWS = 200
_CHUNK_ROWS = 20_000
_MOST_COLUMNS = 1000
_COMMENT = re.compile(r"[%!]|END\s*$|#(?![A-Z#][A-Z0-9/#]*[!?]?([,;|\t]|$))")  # but #N/A is a spreadsheet's faulty cell
_WORD = re.compile(r"[^\W\d]{2}")
_EMPTY_ROW = ' \t,;|"\xa0'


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


def _headings(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^[#%!] *", "", line)
    if delimiter == " " and '"' not in line:
        if re.search(r"\S  +\S", line):  # aligned columns, whose headings may hold single spaces
            return re.split(r"  +", line.strip())
        return re.split(r" (?![(\[])", line.strip())
    return next(_cells([line], delimiter))


def _find_header(lines: list[str], recognise: Recogniser) -> tuple[int, str] | None:
    """The row and delimiter that give the most known headings; of equals, the last, as titles come first."""
    best, found = 0, None
    for delimiter in reversed(_DELIMITERS):
        for index, line in enumerate(lines):
            if delimiter == " " and re.search(r"[,;|\t]", line):  # the spaces lie within its headings
                continue
            cells = _headings(line, delimiter)[:100]
            if any(_number(cell) is not None for cell in cells):
                continue
            known = set(map(recognise, cells)) - {None}
            if len(known) >= max(best, min(2, sum(bool(cell.strip()) for cell in cells)), 1):
                best, found = len(known), (index, delimiter)
    return found


def _is_record(line: str, delimiter: str, with_text: bool) -> bool:
    filled = [cell for cell in next(_cells([line], delimiter)) if cell.strip()]
    count = sum(_number(cell) is not None for cell in filled)
    if len(filled) == 1 and "," in line and delimiter != "," and not line.rstrip().endswith(("i", "j")):
        return False  # "1,2" is two values
    if with_text:
        return count >= 2 and delimiter != " "
    return 0 < count == len(filled) and not (delimiter == "," and re.search(r"\d +[-+]?\d", line))


def _find_numbers(source: Source, lines: list[str]) -> tuple[int | None, int, str]:
    """Where no heading is known: the header's row if there is one, the first record's, and the delimiter."""
    places = (
        (index, delimiter)
        for with_text in (False, True)
        for index, line in enumerate(lines)
        for delimiter in _DELIMITERS
        if _is_record(line, delimiter, with_text)
    )
    if (place := next(places, None)) is None:
        raise source.error("no table of numbers was found.")
    start, delimiter = place
    width = _width(next(_cells([lines[start]], delimiter)))
    for above in range(start - 1, -1, -1):
        cells = _headings(lines[above], delimiter)
        if above and all(map(is_unit, cells)):
            continue
        # A last column may be empty in most records. With spaces between the cells, a wider line is a title.
        is_wider = _width(cells) > width > 1 and delimiter != " "
        if not (is_wider or _width(cells) == width > 1):
            break
        if all(_number(cell) is None for cell in cells):
            return above, start, delimiter
        if is_wider and any(_number(cell) is None for cell in cells[:width]):
            break
        start = above  # a faulty record, to be reported as such
    return None, start, delimiter


def numbers_of(cells: Sequence[str | None]) -> tuple[Array, Array | None]:
    """NaN for a cell that is no usable number, and then the cells themselves too."""
    try:
        values: Array = np.array([(cell or "").replace(",", ".") for cell in cells], dtype=float)
    except ValueError:
        values = np.array([np.nan if (number := _number(cell or "")) is None else number for cell in cells])
    good = np.abs(values) < 1e100
    values = np.where(good, values, np.nan)
    return values if values.imag.any() else values.real, None if good.all() else np.where(
        good, np.array(None), np.array(cells, object)
    )


def _plain_rows(lines: list[str], delimiter: str, width: int) -> list[Field] | None:
    """The quick way, for rows of nothing but real numbers with decimal points."""
    try:
        values = np.loadtxt(lines, delimiter=delimiter.strip(" ") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    if values.shape != (len(lines), width) or not (np.abs(values) < 1e100).all():
        return None
    marks = "." * any("." in line for line in lines)
    return [Field("", column, marks=marks) for column in values.T]


def _read_rows(
    source: Source, rows: Array, lines: list[str], delimiter: str, width: int, skip: Collection[int]
) -> list[Field]:
    if plain := _plain_rows(lines, delimiter, width):
        return plain
    records = list(_cells(lines, delimiter))
    for row, record in zip(rows.tolist(), records, strict=True):
        if len(record) > width and _width(record) > width and row not in skip:
            hint = " Decimal commas need semicolons between values." if delimiter == "," else ""
            raise BadRow(str(source.error(f"expected {width} values, but found {_width(record)}.{hint}", row)), row)
    fields = []
    for position in range(width):
        cells = [record[position] if position < len(record) else None for record in records]
        values, texts = numbers_of(cells)
        # A remark's punctuation is no decimal mark.
        joined = "".join(cell for cell in cells if cell and (texts is None or not _WORD.search(cell)))
        fields.append(Field("", values, texts, marks="".join(mark for mark in ",." if mark in joined)))
    return fields


def _joined(name: str, unit: str, parts: Sequence[Field]) -> Field:
    texts = None
    if any(part.texts is not None for part in parts):
        texts = np.concatenate(
            [np.full(part.values.size, None) if part.texts is None else part.texts for part in parts]
        )
    return Field(
        name, np.concatenate([part.values for part in parts]), texts, unit, "".join(part.marks for part in parts)
    )


def _lines(source: Source) -> tuple[Array, list[str]]:
    """The rows that are not empty, with their numbers. A quoted heading over several lines counts as one."""
    text = decode(source).replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    for index in range(min(len(text), _PREAMBLE_ROWS)):
        for last in range(index + 1, min(index + 100, len(text))) if text[index].count('"') % 2 else ():
            whole = " ".join(text[index : last + 1])
            if not whole.count('"') % 2:
                text[index : last + 1] = [whole, *[""] * (last - index)]
                break
    is_filled = [bool(line.strip(_EMPTY_ROW)) for line in text]
    if not any(is_filled):
        raise source.error("the file is empty.")
    return np.flatnonzero(is_filled) + 1, list(compress(text, is_filled))


def read_text_table(source: Source, recognise: Recogniser, skip: Collection[int] = ()) -> Sheet:
    """Find the header among any titles, and read every column. A faulty cell matters only if its column is used.

    The rows in `skip` are read too, but may have too many cells.
    """
    rows, lines = _lines(source)
    head = [line[:10_000] for line in lines[:_PREAMBLE_ROWS]]
    header: int | None
    if found := _find_header(head, recognise):
        header, delimiter = found
    elif uncomputed := [row for row, line in zip(rows, head, strict=False) if UNCOMPUTED in line]:
        raise source.error(f"it has {RECALCULATE}", uncomputed[0])  # such a row might pass for a title
    else:
        header, start, delimiter = _find_numbers(source, head)
    units: list[str] = []
    if header is None:
        (cells,) = _cells([lines[start]], delimiter)
        names = [""] * _width(cells)
        if delimiter == "," and "." not in "".join(head[start:]) and re.search(r",0\d", "".join(head[start:])):
            raise source.error("commas seem to separate both values and decimals. Use semicolons between values.")
    else:
        names = [" ".join(name.split()) for name in _headings(lines[header], delimiter)]
        names = names[: _width(names)]
        below = _headings(lines[header + 1], delimiter) if header + 1 < len(lines) else []
        units = below if all(map(is_unit, below)) else []
        start = header + 1 + bool(units)
    if len(names) > _MOST_COLUMNS:
        raise source.error(f"it has {len(names)} columns, and the limit is {_MOST_COLUMNS}. Let the samples run down.")
    is_record = [not _COMMENT.match(line) for line in lines[start:]]
    rows, data = rows[start:][is_record], list(compress(lines[start:], is_record))
    if not data:
        raise source.error("there is a header, but no rows of numbers.")
    parts = [
        _read_rows(source, rows[at : at + _CHUNK_ROWS], data[at : at + _CHUNK_ROWS], delimiter, len(names), skip)
        for at in range(0, len(data), _CHUNK_ROWS)
    ]
    fields = [
        _joined(
            name or str(position + 1),
            units[position] if position < len(units) else "",
            [part[position] for part in parts],
        )
        for position, name in enumerate(names)
    ]
    preamble = tuple(lines[: start if header is None else header])
    return Sheet(source, fields, rows, header is not None, preamble)
