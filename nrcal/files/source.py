"""A user's file as bytes, within the size limit, and as text."""

import codecs
import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

SIZE_LIMIT = 50 * 10**6
UNPACKED_LIMIT = 4 * SIZE_LIMIT
MOST_PARTS = 20_000  # variables or members; each costs time and memory even if it is empty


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


def check_parts(source: Source, count: int, parts: str) -> None:
    if count > MOST_PARTS:
        raise source.error(f"it holds over {MOST_PARTS:,} {parts}, which is the limit. Save only those you need.")


def unzipped(source: Source) -> dict[str, bytes]:
    """The files of a zip archive, within the limits even if it understates their sizes."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        check_parts(source, len(members), "members")
        check_unpacked(source, sum(member.file_size for member in members))
        # Python unpacks the other methods, or a `read` with no size, whole before it looks at the stated size.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise source.error("it is packed by an unusual method. Pack it with zip's usual one, deflate.")
        return {member.filename: archive.open(member).read(member.file_size) for member in members}


@contextmanager
def parsing(source: Source, kind: str) -> Iterator[None]:
    """Around a library's reader, from which a damaged file raises almost any type."""
    try:
        yield
    except MemoryError:  # the file is not to blame
        raise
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


def is_unicode(source: Source) -> bool:
    try:
        source.data.decode(_encoding(source.data))
    except UnicodeDecodeError:
        return False
    return True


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
