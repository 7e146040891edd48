"""What calamine does not tell of a workbook's sheets: their true size before they are read, and their faulty cells."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from .sheet import UNCOMPUTED
from .source import Source, check_unpacked

_PIECE_BYTES = 2**20  # a search holds Python's lock, so each must be short
_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED = re.compile(rb"""<c\s(?:[^<>]*?\s)??r=["']([A-Z]{1,3})(\d{1,9})[^<>]*(?<!/)>(?!</c>)""")
_SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<v>(\d{1,9})""")
_FORMULA_OR_ERROR = re.compile(
    rb"""(?P<tag><c\s[^<>]*>)\s*(?P<formula><f\b[^<>]*(?:/>|>[^<]*</f>))?\s*"""
    rb"""(?:<v\s*/>|<v>(?P<value>[^<]*)</v>)?\s*</c>"""
)


class Survey(NamedTuple):
    height: int  # from A1 to the last filled cell, whatever size the sheet states
    width: int
    faulty: dict[int, list[tuple[int, str]]]  # by row from 0: the column and the text of each error or bare formula


def _column(letters: bytes) -> int:
    """A is 1."""
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))


def _pieces(archive: ZipFile, path: str, closing: bytes) -> Iterator[bytes]:
    """XML without namespace prefixes, cut only after a `closing` tag."""
    rest = b""
    with archive.open(path) as stream:
        while more := stream.read(max(_PIECE_BYTES, len(rest))):
            text = rest + more
            whole, tag, rest = (_PREFIX.sub(rb"\1", text) if b":" in text else text).rpartition(closing)
            yield whole + tag
    yield rest


def _faulty_cells(piece: bytes, zero_is_stale: bool) -> Iterator[tuple[int, int, str]]:
    if not re.search(rb"""<f\b|t=["']e["']""", piece):
        return
    for cell in _FORMULA_OR_ERROR.finditer(piece):
        tag, value = cell["tag"].replace(b"'", b'"'), cell["value"]
        if b't="e"' in tag:
            text = (value or b"#N/A").decode()
        elif cell["formula"] and ((not value and b't="str"' not in tag) or (value == b"0" and zero_is_stale)):
            text = UNCOMPUTED
        else:
            continue
        if place := _FILLED.match(tag):
            yield int(place[2]) - 1, _column(place[1]) - 1, text


def _sheet_paths(archive: ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    members = {name.lower(): name for name in archive.namelist()}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")).lower()
        if "worksheets/" in target:
            paths[sheet.attrib["name"]] = members[target[1:] if target.startswith("/") else f"xl/{target}"]
    return paths


def surveys(source: Source, archive: ZipFile, wanted: str | None) -> dict[str, Survey]:
    """Of the `wanted` sheet if there is one so named, or else of all."""
    paths = _sheet_paths(archive)
    # XlsxWriter stores 0 for every formula, and asks for a recalculation when the workbook is opened.
    zero_is_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    text_sizes = [
        len(text)
        for path in archive.namelist()
        if path.lower() == "xl/sharedstrings.xml"
        for piece in _pieces(archive, path, b"</si>")
        for text in re.split(rb"<si\b", piece)[1:]
    ]
    found, text_size = {}, 0
    for name in [wanted] if wanted in paths else paths:
        height, width, faulty = 0, 0, defaultdict(list)
        for piece in _pieces(archive, paths[name], b"</c>"):
            if places := _FILLED.findall(piece):
                height = max(height, *map(int, {row for _, row in places}))
                width = max(width, *map(_column, {letters for letters, _ in places}))
            for row, column, text in _faulty_cells(piece, zero_is_stale):
                faulty[row].append((column, text))
            text_size += sum(text_sizes[int(index)] for index in _SHARED.findall(piece))
            check_unpacked(source, text_size)  # a shared text is copied into every cell that uses it
        found[name] = Survey(height, width, faulty)
    return found
