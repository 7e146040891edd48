"""Any file, array or DataFrame as a sheet."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .array_file import NPY_MARK, read_npy, read_npz
from .mat_file import HDF5_MARK, read_mat
from .other_formats import refuse_other_formats
from .recording.raw import PERHAPS_RAW, RAW, read_raw
from .recording.sigmf_files import is_sigmf, with_neighbour
from .recording.sigmf_samples import read_sigmf
from .recording.wav import is_wav, read_wav
from .sheet import Field, Sheet, sheet_of_array, sheet_of_arrays
from .source import Source, SourceLike, open_source
from .text_table import Recogniser, numbers_of, read_text_table
from .workbook import workbook_text

Data: TypeAlias = SourceLike | pd.DataFrame | Mapping[str, Any] | np.ndarray


def _of_frame(frame: pd.DataFrame) -> Sheet:
    has_header, fields = not isinstance(frame.columns, pd.RangeIndex), []
    for number, (name, column) in enumerate(frame.items(), 1):
        heading = " ".join(map(str, name)) if isinstance(name, tuple) else str(name if has_header else number)
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufc":
            fields.append(Field(heading, column.to_numpy(complex if column.dtype.kind == "c" else float)))
        else:
            fields.append(Field(heading, *numbers_of([str(cell) for cell in column])))
    source = Source("The DataFrame", b"")
    if frame.empty:
        raise source.error("it is empty.")
    return Sheet(source, fields, np.arange(1, len(frame) + 1), has_header)


def _of_memory(data: Any) -> Sheet:
    if isinstance(data, pd.DataFrame):
        return _of_frame(data)
    source = Source("The arrays" if isinstance(data, Mapping) else "The array", b"")
    try:
        arrays = {
            str(name): np.asarray(array) for name, array in (data if isinstance(data, Mapping) else {"": data}).items()
        }
    except ValueError:
        raise source.error("its rows must be equally long.") from None
    return sheet_of_arrays(source, arrays) if isinstance(data, Mapping) else sheet_of_array(source, arrays[""])


def _is_binary(data: bytes) -> bool:
    """Text has no control codes but white space, and the zeros of UTF-16."""
    codes = np.frombuffer(data[:1_000_000], np.uint8)
    return bool((((codes > 0) & (codes < 9)) | ((codes > 13) & (codes < 32))).mean() > 0.002)


def load(data: Data, recognise: Recogniser, sheet: str | None = None, skip: Collection[int] = ()) -> Sheet:
    """`recognise` helps to find a table's header among its titles, and `sheet` picks a sheet or a SigMF segment."""
    if not isinstance(data, str | os.PathLike | Source):
        return _of_memory(data)
    source = open_source(data)
    name, start = source.name.lower(), source.data[:100]
    if is_sigmf(source):
        # Only a caller who gave a path lets a second file be read. An upload is a `Source`.
        source = source if isinstance(data, Source) else with_neighbour(source, Path(data))
        return replace(read_sigmf(source, sheet), is_part=True)
    if is_wav(source):
        return read_wav(source)
    if start.startswith(NPY_MARK) or name.endswith(".npy"):
        return read_npy(source)
    if name.endswith(".npz") or (start.startswith(b"PK") and b".npy" in start):
        return read_npz(source)
    if name.endswith(".mat") or start.startswith((b"MATLAB 5", b"MATLAB 7", HDF5_MARK)):
        return read_mat(source)
    refuse_other_formats(source)
    if name.endswith(RAW) or (name.endswith(PERHAPS_RAW) and _is_binary(source.data)):
        return read_raw(source)
    if start.startswith(b"PK\x03\x04") and b"xl/" in source.data:
        return replace(read_text_table(workbook_text(source, sheet), recognise, skip), is_part=True)
    return read_text_table(source, recognise, skip)
