"""One sheet of an XLSX workbook as text, for the reader of tables."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, repeat
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook

from ..errors import Ambiguous, listed, shown
from .source import Source, check_unpacked, parsing
from .workbook_survey import Survey, surveys

_MOST_CELLS = 20 * 10**6  # calamine takes 32 bytes for each, even if it is empty, and aborts if memory runs out
_NUMBER = re.compile(r"[-+]?\d")


def _text(cell: Any) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).replace('"', "").split())


def _unmerged(rows: Iterator[list[Any]], sheet: CalamineSheet) -> Iterator[list[Any]]:
    """A cell that is merged down a column holds for each of its records. A merged heading stays one heading."""
    starts = defaultdict(list)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        starts[top].append((column, bottom))
    merged: dict[int, tuple[int, Any]] = {}  # by column: the last row, and the value
    for index, row in enumerate(rows):
        if merged and any(_NUMBER.match(str(cell)) for cell in row):
            merged = {column: cell for column, cell in merged.items() if index <= cell[0]}
            for column, (_, value) in merged.items():
                row[column] = value
        for column, bottom in starts.get(index, ()):
            if column < len(row):
                merged[column] = bottom, row[column]
        yield row


def _rows(sheet: CalamineSheet, survey: Survey) -> Iterator[list[Any]]:
    """From A1, equally long, and with the faulty cells that calamine leaves empty."""
    stored = sheet.iter_rows() if sheet.start else iter(())
    left = [""] * sheet.start[1] if sheet.start else []
    height, width = (last + 1 for last in sheet.end or (-1, -1))
    height, width = max(height, survey.height), max(width, survey.width)
    for index, cells in enumerate(islice(chain(stored, repeat([])), height)):
        row = left + cells + [""] * (width - len(left) - len(cells))
        for column, text in survey.faulty.get(index, ()):
            row[column] = text
        yield row


def _lines(source: Source, sheet: CalamineSheet, survey: Survey) -> Iterator[str]:
    size = 0
    for row in _unmerged(_rows(sheet, survey), sheet):
        line = "\t".join(map(_text, row))
        check_unpacked(source, size := size + len(line))
        yield line


def _opened(source: Source, book: CalamineWorkbook, name: str, survey: Survey) -> CalamineSheet:
    if survey.height * survey.width > _MOST_CELLS:
        raise source.error(
            f"the sheet {shown(name)} spans {survey.height:,} rows and {survey.width:,} columns, and the limit is "
            f"{_MOST_CELLS:,} cells. Delete any stray cells far from the table."
        )
    return book.get_sheet_by_name(name)


def _holds_numbers(source: Source, sheet: CalamineSheet, survey: Survey) -> bool:
    with_digits = (line for line in _lines(source, sheet, survey) if any(map(str.isdigit, line)))
    return len(survey.faulty) + len(list(islice(with_digits, 2))) >= 2


def workbook_text(source: Source, wanted: str | None) -> Source:
    with parsing(source, "an XLSX workbook"):
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            check_unpacked(source, sum(member.file_size for member in archive.infolist()))
            surveyed = surveys(source, archive, wanted)
        book, names = CalamineWorkbook.from_filelike(io.BytesIO(source.data)), []
        for name, survey in surveyed.items():
            if len(surveyed) > 1 and survey.height * survey.width > _MOST_CELLS:
                names.append(name)  # it is refused only if it is the one to read
                chosen = None
            elif _holds_numbers(source, sheet := _opened(source, book, name, survey), survey):
                names.append(name)
                chosen = sheet
        if not names:
            raise source.error(
                "no sheet holds numbers." if wanted is None else f"{shown(wanted)} is no sheet with numbers."
            )
        if len(names) > 1 or wanted not in (None, *names):
            raise Ambiguous(
                f"{source.name}: its sheets with numbers are {listed([shown(name) for name in names])}.",
                "Choose one with --where sheet=NAME.",
                {"sheet": names},
            )
        survey = surveyed[names[0]]
        lines = _lines(source, chosen or _opened(source, book, names[0], survey), survey)
        return Source(source.name, "\n".join(lines).encode())
