"""A user's file as bytes, within the size limit, and as text."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

SIZE_LIMIT = 50 * 10**6
UNPACKED_LIMIT = 4 * SIZE_LIMIT


class Source(NamedTuple):
    name: str
    data: bytes
    companion: "Source | None" = None  # the other file of a SigMF pair

    def error(self, cause: str, row: int | None = None) -> ValueError:
        return ValueError(f"{self.name}{'' if row is None else f', row {row}'}: {cause}")


SourceLike = str | os.PathLike[str] | Source


def check_size(name: str, size: int) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(f"{name}: the file has {size / 1e6:.1f} MB, and the limit is {SIZE_LIMIT // 10**6} MB.")


def check_unpacked(source: Source, size: int) -> None:
    if size > UNPACKED_LIMIT:
        raise source.error(f"it unpacks to over {UNPACKED_LIMIT // 10**6} MB, which is the limit.")


@contextmanager
def parsing(source: Source, kind: str) -> Iterator[None]:
    """Around a library's reader, from which a damaged file raises almost any type."""
    try:
        yield
    except Exception as problem:
        if isinstance(problem, ValueError) and str(problem).startswith(source.name):
            raise
        raise source.error(f"it is damaged, or is not {kind}.") from None


def open_source(file: SourceLike) -> Source:
    if not isinstance(file, Source):
        path = Path(file)
        try:
            check_size(path.name, path.stat().st_size)
            with path.open("rb") as stream:
                file = Source(path.name, stream.read(SIZE_LIMIT + 1))
        except OSError as problem:
            raise ValueError(f"{path}: cannot be read ({problem.strerror}).") from None
    check_size(file.name, len(file.data))
    if not file.data:
        raise file.error("the file is empty.")
    return file


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:400]
    if head.count(0) > len(head) / 4:  # UTF-16 without its mark: every other byte of a digit is zero
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def decode(source: Source) -> str:
    if source.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise source.error("this is an old spreadsheet or an archive, not text. Save the sheet as CSV or XLSX.")
    try:
        text = source.data.decode(_encoding(source.data))
    except UnicodeDecodeError:
        # Digits are the same in every legacy code page, so a wrong guess can only garble a title.
        text = source.data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise source.error("this is not a text file.")
    return text.replace("\ufeff", "").rstrip("\x1a")
