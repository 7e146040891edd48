"""NumPy's NPY and NPZ files. Nothing is ever unpickled."""

import io
import math

import numpy as np

from ..arrays import Array
from .sheet import Sheet, sheet_of_array, sheet_of_arrays
from .source import Source, check_unpacked, parsing, unzipped

NPY_MARK = b"\x93NUMPY"


def _array(source: Source, data: bytes) -> Array:
    stream = io.BytesIO(data)
    version = np.lib.format.read_magic(stream)
    shape, _, dtype = (
        np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    )(stream)
    if dtype.hasobject:
        raise source.error("it holds an object that is not a plain array; pickled objects are never read.")
    check_unpacked(source, math.prod(shape) * max(dtype.itemsize, 8))
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def read_npy(source: Source) -> Sheet:
    with parsing(source, "an NPY file"):
        return sheet_of_array(source, _array(source, source.data))


def read_npz(source: Source) -> Sheet:
    with parsing(source, "an NPZ file"):
        arrays = {name.removesuffix(".npy"): _array(source, data) for name, data in unzipped(source).items()}
        check_unpacked(source, sum(8 * array.size for array in arrays.values()))  # small integers become doubles
        return sheet_of_arrays(source, arrays)
