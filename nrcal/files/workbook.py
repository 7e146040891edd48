"""One sheet of an XLSX workbook as text, for the reader of tables."""

import io
import warnings
import zipfile
from typing import Any

from ..errors import Ambiguous, listed, shown
from .source import Source, check_unpacked, parsing


def _line(row: tuple[Any, ...]) -> str:
    return "\t".join("" if cell is None else " ".join(str(cell).replace('"', "").split()) for cell in row)


def workbook_text(source: Source, wanted: str | None) -> Source:
    import openpyxl

    with parsing(source, "an XLSX workbook"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            check_unpacked(source, sum(member.file_size for member in archive.infolist()))
        texts, size = {}, 0
        for sheet in openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # instruments write wrong ones
            lines, width = [], 0
            for row in sheet.iter_rows(values_only=True):
                width = max(width, len(row))  # blank cells that end a row are not stored
                lines.append(_line(row + (None,) * (width - len(row))) if row else "")
                check_unpacked(source, size := size + len(lines[-1]) + 8)
            if sum(any(map(str.isdigit, line)) for line in lines) >= 2:
                texts[sheet.title] = "\n".join(lines)
    if not texts:
        raise source.error("no sheet holds numbers. A formula needs its value saved with it.")
    if wanted is None and len(texts) == 1:
        (wanted,) = texts
    if wanted not in texts:
        names = listed([shown(name) for name in texts])
        raise Ambiguous(
            f"{source.name}: its sheets with numbers are {names}.",
            "Choose one with --where sheet=NAME.",
            {"sheet": list(texts)},
        )
    return Source(source.name, texts[wanted].encode())
