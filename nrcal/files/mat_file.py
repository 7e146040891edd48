"""MATLAB files of any version. A struct's fields are named with dots, as in `PA.Pout` and `runs(2).Pin`."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import mat_struct

from ..arrays import Array
from .sheet import Sheet, sheet_of_arrays
from .source import UNPACKED_LIMIT, Source, check_parts, check_unpacked, parsing

HDF5_MARK = b"\x89HDF"
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # version 5's types of element
_CONTAINERS, _SPARSE, _OPAQUE = (1, 2, 3), 5, 17  # its classes of array; the containers are cell, struct and object
_MOST_CHUNKS = 100_000  # of one HDF5 dataset; each takes kilobytes to read, even if it is not stored
_DEEPEST = 50  # in HDF5, a container can hold itself
_NUMERIC = ("double", "single", "int", "uint")

Named = Iterator[tuple[str, Array]]


@dataclass
class _Budget:
    """What a file has asked for so far. It is charged before anything is allocated."""

    source: Source
    variables: int = 0
    size: int = 0

    def charge(self, variables: int = 0, size: int = 0) -> None:
        self.variables += variables
        self.size += size
        self.check_room(0)
        check_unpacked(self.source, self.size)

    def check_room(self, variables: int) -> None:
        check_parts(self.source, self.variables + variables, "variables, fields and cells")


def _numbered(name: str, number: int, count: int) -> str:
    return name if count == 1 else f"{name}({number})"


def _flattened(name: str, value: Any) -> Named:
    if isinstance(value, mat_struct):
        for key in value._fieldnames:
            yield from _flattened(f"{name}.{key}", getattr(value, key))
    elif type(value) is np.ndarray and value.dtype == object:
        for number, item in enumerate(value.ravel("F"), 1):
            yield from _flattened(_numbered(name, number, value.size), item)
    elif type(value) is np.ndarray:
        yield name, value


def _charge_arrays(budget: _Budget, element: bytes, order: str) -> None:
    """SciPy allocates whatever shape an array claims, at any depth, so the claims are checked first."""
    at = others = 0
    while at + 8 <= len(element):
        kind, size = struct.unpack_from(f"{order}II", element, at)
        at += 8
        if kind != _MATRIX:
            at += 0 if kind >> 16 else size + -size % 8  # a small element lies within its tag
            if (others := others + 1) > 16:  # an array has flags, a shape, names and a few blocks of values
                raise budget.source.error("it is damaged, or is not a MAT file.")
            continue
        others = 0
        budget.charge(variables=1)
        if size:
            flags, _, shape_kind, shape_bytes = struct.unpack_from(f"{order}4I", element, at + 8)
            if flags & 0xFF in (_SPARSE, _OPAQUE):
                continue
            shape = (
                (shape_bytes,) if shape_kind >> 16 else np.frombuffer(element, f"{order}u4", shape_bytes // 4, at + 24)
            )
            count = math.prod(map(int, shape[:64]))  # NumPy has no more axes
            if flags & 0xFF in _CONTAINERS:
                budget.check_room(count)
            budget.charge(size=8 * count)


def _single_variables(source: Source) -> Iterator[bytes]:
    """Each variable as a file of its own, so that one that SciPy cannot read, such as a `string`, costs no other."""
    data, at, unpacked = source.data, _HEADER_BYTES, 0
    if not data.startswith(b"MATLAB"):  # version 4 has plain matrices only
        yield data
        return
    budget, order = _Budget(source), "<" if data[126:128] == b"IM" else ">"
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        element, at = data[at : at + 8 + size], at + 8 + size
        if at > len(data) + 7:
            raise source.error("it is cut short.")
        if kind == _COMPRESSED:
            element = zlib.decompressobj().decompress(element[8:], UNPACKED_LIMIT + 1)
        unpacked += len(element)
        check_unpacked(source, unpacked)
        if element[:4] != struct.pack(f"{order}I", _MATRIX):
            raise source.error("it is damaged, or is not a MAT file.")
        _charge_arrays(budget, element, order)
        yield data[:_HEADER_BYTES] + element


def _classic(source: Source) -> Named:
    for data in list(_single_variables(source)):  # all are checked before any is loaded
        try:
            with warnings.catch_warnings(action="ignore"):
                loaded = loadmat(io.BytesIO(data), struct_as_record=False)
        except Exception as problem:
            if data is source.data or isinstance(problem, MemoryError):
                raise
            continue
        for name, value in loaded.items():
            if not name.startswith("__"):
                yield from _flattened(name, value)


def _check_chunks(source: Source, dataset: Any) -> None:
    """HDF5 unpacks each chunk whole, however little of it is used and whatever size it claims."""
    count = math.prod(-(-side // step) for side, step in zip(dataset.shape, dataset.chunks, strict=True))
    size = math.prod(dataset.chunks) * dataset.dtype.itemsize
    check_unpacked(source, count * size)
    if count > _MOST_CHUNKS:
        raise source.error(f"a variable is stored in over {_MOST_CHUNKS:,} chunks, which is the limit.")

    def check(chunk: Any) -> None:
        packed = dataset.id.read_direct_chunk(chunk.chunk_offset)[1]
        too_many = 2 * size + 1000  # other filters may add a few bytes
        with suppress(zlib.error):  # a chunk may be stored as it is
            if len(zlib.decompressobj().decompress(packed, too_many)) == too_many:
                raise source.error("it unpacks to more than it declares, so it is damaged.")

    if dataset.compression == "gzip":
        dataset.id.chunk_iter(check)


def _hdf5(source: Source) -> Named:
    import h5py

    budget = _Budget(source)

    def is_stored_here(item: Any) -> bool:
        """Outside storage, like a link, could lead to another file."""
        return isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)

    def has_references(item: Any) -> bool:
        return is_stored_here(item) and bool(h5py.check_ref_dtype(item.dtype))

    def read(item: Any) -> Array:
        budget.charge(size=item.size * max(item.dtype.itemsize, 8))
        if item.chunks:
            _check_chunks(source, item)
        return np.asarray(item[()])

    def references(item: Any) -> Array:
        budget.check_room(item.size)
        return read(item).ravel()  # the axes are stored in reverse, so this is MATLAB's order

    def walk_group(name: str, group: Any, depth: int) -> Named:
        budget.check_room(len(group))
        keys = [key for key in group if key[0] != "#" and isinstance(group.get(key, getlink=True), h5py.HardLink)]
        for key in keys:
            item = group[key]
            # A struct array has a list of references for each field. Unlike a cell, that list has no class.
            if name and "MATLAB_class" not in item.attrs and has_references(item):
                for number, reference in enumerate(references(item), 1):
                    yield from walk(f"{_numbered(name, number, item.size)}.{key}", file[reference], depth + 1)
            else:
                yield from walk(f"{name}.{key}".lstrip("."), item, depth + 1)

    def walk(name: str, item: Any, depth: int) -> Named:
        budget.charge(variables=1 if name else 0)
        if depth > _DEEPEST:
            raise source.error(f"its structs and cells are nested over {_DEEPEST} deep, which is the limit.")
        kind = np.asarray(item.attrs.get("MATLAB_class", "double")).astype(str).item()
        if "MATLAB_empty" in item.attrs or "MATLAB_sparse" in item.attrs:
            return
        if isinstance(item, h5py.Group):
            yield from walk_group(name, item, depth)
        elif has_references(item):
            for number, reference in enumerate(references(item), 1):
                yield from walk(_numbered(name, number, item.size), file[reference], depth + 1)
        elif is_stored_here(item) and item.size and kind.startswith(_NUMERIC) and not item.dtype.hasobject:
            values = read(item)
            values = values["real"] + 1j * values["imag"] if values.dtype.names == ("real", "imag") else values
            yield name, values.T if "MATLAB_class" in item.attrs else values

    with h5py.File(io.BytesIO(source.data)) as file:
        yield from walk("", file, 0)


def read_mat(source: Source) -> Sheet:
    is_hdf5 = HDF5_MARK in (source.data[:4], source.data[512:516])
    with parsing(source, "a MAT file"):
        arrays = dict((_hdf5 if is_hdf5 else _classic)(source))
    check_unpacked(source, sum(8 * array.size for array in arrays.values()))
    return sheet_of_arrays(source, arrays)
