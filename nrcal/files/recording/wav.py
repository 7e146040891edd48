"""WAV files whose channels are pairs of I and Q, as software radios record them."""

import io
import warnings

import numpy as np
from scipy.io import wavfile

from ..sheet import Sheet
from ..source import Source, check_parts, parsing
from .samples import check_samples, sheet_of_samples


class _Watched(io.BytesIO):
    """Notices a file that ends early, and stops SciPy from stepping through millions of empty chunks."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.data)
        self.source, self.reads, self.is_cut = source, 0, False

    def read(self, size: int | None = -1, /) -> bytes:
        self.reads += 1
        check_parts(self.source, self.reads // 2, "chunks")  # each has a name and a size
        data = super().read(size)
        self.is_cut |= len(data) < (size or 0)
        return data


def is_wav(source: Source) -> bool:
    is_marked = source.data.startswith((b"RIFF", b"RIFX", b"RF64")) and source.data[8:12] == b"WAVE"
    return is_marked or source.name.lower().endswith(".wav")


def read_wav(source: Source) -> Sheet:
    stream = _Watched(source)
    with parsing(source, "an uncompressed WAV file"), warnings.catch_warnings(action="ignore"):
        rate, stored = wavfile.read(stream)
    channels = 1 if stored.ndim == 1 else stored.shape[1]
    if channels % 2:
        raise source.error(f"I and Q need a channel each, but its number of channels is {channels}.")
    check_samples(source, len(stored), channels // 2)
    parts = stored.astype(np.promote_types(stored.dtype, np.float32))
    if stored.dtype.kind != "f":  # to a full scale of 1
        parts /= 2 ** (8 * stored.itemsize - 1)
        parts -= stored.dtype.kind == "u"
    notes = (f"{source.name} is shorter than its header says, so it may have been cut short.",) if stream.is_cut else ()
    return sheet_of_samples(source, parts.view(np.promote_types(parts.dtype, np.complex64)), rate or None, notes)
