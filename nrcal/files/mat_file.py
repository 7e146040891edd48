"""MATLAB files of any version. A struct's fields are named with dots, as in `PA.Pout` and `runs(2).Pin`."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import mat_struct

from ..arrays import Array
from .sheet import Sheet, sheet_of_arrays
from .source import UNPACKED_LIMIT, Source, check_unpacked, parsing

HDF5_MARK = b"\x89HDF"
_HEADER_BYTES, _COMPRESSED = 128, 15
_MOST_VARIABLES = 2000
_NUMERIC = ("double", "single", "int", "uint")

Named = Iterator[tuple[str, Array]]


def _flattened(name: str, value: Any) -> Named:
    if isinstance(value, mat_struct):
        for key in value._fieldnames:
            yield from _flattened(f"{name}.{key}", getattr(value, key))
    elif type(value) is np.ndarray and value.dtype == object:
        for number, item in enumerate(value.ravel("F"), 1):
            yield from _flattened(name if value.size == 1 else f"{name}({number})", item)
    elif type(value) is np.ndarray:
        yield name, value


def _single_variables(source: Source) -> Iterator[bytes]:
    """Each variable as a file of its own, so that one that SciPy cannot read, such as a `string`, costs no other."""
    data, at, unpacked = source.data, _HEADER_BYTES, 0
    if not data.startswith(b"MATLAB"):  # version 4 has plain matrices only
        yield data
        return
    while at < len(data):
        kind, size = struct.unpack_from("<II" if data[126:128] == b"IM" else ">II", data, at)
        element, at = data[at : at + 8 + size], at + 8 + size
        if at > len(data) + 7:
            raise source.error("it is cut short.")
        unpacked += (
            len(zlib.decompressobj().decompress(element[8:], UNPACKED_LIMIT + 1)) if kind == _COMPRESSED else size
        )
        check_unpacked(source, unpacked)
        yield data[:_HEADER_BYTES] + element


def _classic(source: Source) -> Named:
    for data in _single_variables(source):
        try:
            with warnings.catch_warnings(action="ignore"):
                loaded = loadmat(io.BytesIO(data), struct_as_record=False)
        except Exception:
            if data is source.data:
                raise
            continue
        for name, value in loaded.items():
            if not name.startswith("__"):
                yield from _flattened(name, value)


def _hdf5(source: Source) -> Named:
    import h5py

    unpacked = 0

    def walk(name: str, item: Any, depth: int) -> Named:
        nonlocal unpacked
        unpacked += 1000 + (max(item.nbytes, 8 * item.size) if isinstance(item, h5py.Dataset) else 0)
        check_unpacked(source, unpacked)
        kind = np.asarray(item.attrs.get("MATLAB_class", "double")).astype(str).item()
        if depth > 8 or "MATLAB_empty" in item.attrs or "MATLAB_sparse" in item.attrs:
            return
        if isinstance(item, h5py.Group):
            for key in item:  # links and outside storage could lead to other files
                if not key.startswith("#") and isinstance(item.get(key, getlink=True), h5py.HardLink):
                    yield from walk(f"{name}.{key}".lstrip("."), item[key], depth + 1)
        elif item.external or item.is_virtual:
            return
        elif h5py.check_ref_dtype(item.dtype):
            for number, reference in enumerate(np.ravel(item[()]), 1):
                yield from walk(f"{name}({number})", item.file[reference], depth + 1)
        elif kind.startswith(_NUMERIC):
            values = np.asarray(item[()])
            values = values["real"] + 1j * values["imag"] if values.dtype.names == ("real", "imag") else values
            yield name, values.T if "MATLAB_class" in item.attrs else values

    with h5py.File(io.BytesIO(source.data)) as file:
        yield from walk("", file, 0)


def read_mat(source: Source) -> Sheet:
    is_hdf5 = HDF5_MARK in (source.data[:4], source.data[512:516])
    with parsing(source, "a MAT file"):
        arrays = dict(islice((_hdf5 if is_hdf5 else _classic)(source), _MOST_VARIABLES))
    check_unpacked(source, sum(8 * array.size for array in arrays.values()))
    return sheet_of_arrays(source, arrays)
