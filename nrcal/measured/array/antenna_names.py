"""The antennas of a capture's rows, by number or by name."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...files.table import Table

_MOST_NUMBER = 1e9  # fits a 32-bit integer
_NAME = re.compile(r"(?!nan$|n/a$)\w[\w .,:/#()+-]{0,39}")  # so that no spreadsheet takes one for a formula
_PORTS = re.compile(r"tx?[ _-]?(\d{1,9})"), re.compile(r"rx?[ _-]?(\d{1,9})")


class Ends(NamedTuple):
    numbers: Array  # (2, rows) of the transmitters and the receivers
    names: dict[int, str]  # by number; empty if the file gives numbers


def _natural(name: str) -> list[str]:
    """A key that sorts A2 before A10."""
    return [part.zfill(40) if part.isdecimal() else part for part in re.split(r"(\d+)", name)] + [name]


def _numbered(names: list[str]) -> list[int]:
    """A01 is antenna 1, if all names differ in such a number alone. Others are counted from 1."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", name) for name in names]
    numbers = [int(one[2]) for one in parts if one]
    is_series = len({(one[1], one[3]) for one in parts if one}) == 1 and len(set(numbers)) == len(names)
    return numbers if is_series else list(range(1, len(names) + 1))


def _named(table: Table, cells: Array) -> Ends:
    """`cells` holds the texts of tx and rx, (2, rows). Neither case nor the spaces around a name count."""
    codes, texts = pd.factorize(cells.ravel())
    codes, texts = codes.reshape(cells.shape), [" ".join(text.split()) for text in texts]
    keys = [text.casefold() for text in texts]
    table.require(
        np.array([bool(_NAME.fullmatch(key)) for key in keys])[codes].all(axis=0),
        "tx and rx must each name an antenna, such as A01. A name starts with a letter or a digit, "
        "and has up to 40 letters, digits, spaces and simple marks.",
    )
    sides = [{keys[code] for code in np.unique(side)} for side in codes]
    if sides[0].isdisjoint(sides[1]):
        ports = {key: port.fullmatch(key) for port, side in zip(_PORTS, sides, strict=True) for key in side}
        if not all(ports.values()):
            raise table.error("no name is in both tx and rx. Give each antenna the same name in both columns.")
        number = {key: int(port[1]) for key, port in ports.items() if port}  # TX3 and RX3 are one antenna
        return Ends(np.array([number[key] for key in keys])[codes], {})
    names = sorted(set(keys), key=_natural)
    number = dict(zip(names, _numbered(names), strict=True))
    spelling = dict(zip(keys[::-1], texts[::-1], strict=True))  # the first in the file
    return Ends(np.array([number[key] for key in keys])[codes], {number[key]: spelling[key] for key in names})


def ends_of(table: Table) -> Ends:
    """A mix of words and numbers is more likely a slip than a choice of names, so it is refused."""
    fields = [table.fields[role] for role in ("tx", "rx")]
    is_text = [np.isnan(one.values) for one in fields]
    if all(one.texts is not None and text.mean() > 0.5 for one, text in zip(fields, is_text, strict=True)):
        table.require(is_text[0] & is_text[1], "tx or rx is a number here, but the other antennas have names.")
        return _named(table, np.array([one.cells() for one in fields], object))
    numbers = np.stack([table.real("tx"), table.real("rx")])
    table.require(
        ((numbers == np.round(numbers)) & (np.abs(numbers) < _MOST_NUMBER)).all(axis=0),
        "tx and rx must be whole antenna numbers, or names such as A01.",
    )
    return Ends(numbers, {})
