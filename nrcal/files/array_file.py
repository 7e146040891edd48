"""Named numeric arrays from NPZ and MAT files. Nothing is ever unpickled."""

import io
import math
import zipfile

import numpy as np
from scipy.io import loadmat, whosmat

from ..arrays import Array
from ..errors import shown
from .source import SIZE_LIMIT, Source

UNPACKED_LIMIT = 4 * SIZE_LIMIT


class _Refused(Exception):
    pass


def holds_arrays(source: Source) -> bool:
    name = source.name.lower()
    return name.endswith((".npz", ".mat")) or source.data.startswith(b"MATLAB") or b".npy" in source.data[:100]


def _check_unpacked(size: int) -> None:
    if size > UNPACKED_LIMIT:
        raise _Refused(f"it unpacks to {size / 1e6:.0f} MB, and the limit is {UNPACKED_LIMIT // 10**6} MB.")


def _from_npz(stream: io.BytesIO) -> dict[str, Array]:
    arrays = {}
    with zipfile.ZipFile(stream) as archive:
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            try:
                arrays[member.removesuffix(".npy")] = np.lib.format.read_array(archive.open(member), allow_pickle=False)
            except ValueError:
                raise _Refused(f"{shown(member)} is not a plain array; pickled objects are never read.") from None
    return arrays


def _from_mat(stream: io.BytesIO) -> dict[str, Array]:
    if stream.getvalue().startswith(b"MATLAB 7.3"):
        raise _Refused("MAT version 7.3 is not supported. Save it with the option -v7.")
    numeric = [entry for entry in whosmat(stream) if entry[2].startswith(("double", "single", "int", "uint"))]
    _check_unpacked(sum(16 * math.prod(shape) for _, shape, _ in numeric))
    names = [name for name, _, _ in numeric]
    loaded = loadmat(stream, variable_names=names)
    return {name: loaded[name] for name in names}


def read_arrays(source: Source) -> dict[str, Array]:
    is_zip = source.data.startswith(b"PK")
    try:
        arrays = (_from_npz if is_zip else _from_mat)(io.BytesIO(source.data))
    except _Refused as refusal:
        raise source.error(str(refusal)) from None
    except Exception:  # a damaged file raises almost any type from within SciPy, zlib or zipfile
        raise source.error("it is damaged, or is not an NPZ or MAT file.") from None
    return {name: array for name, array in arrays.items() if array.dtype.kind in "iufc"}
