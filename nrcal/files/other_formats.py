"""Instrument formats that are recognised but not read. The manual has a recipe for each."""

import re
from typing import NamedTuple

from .source import Source, decode

_HEAD_BYTES = 2**16  # room for the comments that instruments put first


class _Format(NamedTuple):
    name: str
    ending: str  # a pattern for the end of a file's name
    mark: str  # a pattern for the start of a line
    tool: str


# MDIF comes before Touchstone, whose option line it borrows.
_FORMATS = (
    _Format("a CITI", r"cti|citi", r"CITIFILE[ \t]+A\.\d", "scikit-rf"),
    _Format("an MDIF", r"mdif", r"BEGIN[ \t]+\w+[ \t\r]*\n(?:[ \t]*[!#].*\n){0,20}[ \t]*%", "scikit-rf"),
    _Format(
        "a Touchstone",
        r"s\d+p",
        r"\[Version\][ \t]+2\.|#[ \t]*[kMG]?Hz[ \t]+[SYZHG][ \t]+(?:DB|MA|RI)\b",
        "scikit-rf",
    ),
    _Format("a Rohde & Schwarz iq.tar", r"iq\.tar", r"<RS_IQ_TAR_FileFormat", "NumPy"),
)


def _head(source: Source) -> str:
    head = source.data[:_HEAD_BYTES]
    try:
        return decode(Source(source.name, head))
    except ValueError:
        return head.decode("latin-1")


def refuse_other_formats(source: Source) -> None:
    head = _head(source)
    marked = [one for one in _FORMATS if re.search(rf"^[ \t]*(?:{one.mark})", head, re.IGNORECASE | re.MULTILINE)]
    named = [one for one in _FORMATS if re.search(rf"\.(?:{one.ending})$", source.name, re.IGNORECASE)]
    if found := marked or named:
        raise source.error(
            f"this is {found[0].name} file, which nrcal does not read. A few lines of Python with {found[0].tool} "
            'convert it: see "Recipes for other formats" in docs/file-formats.md.'
        )
