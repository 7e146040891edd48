"""A recording's samples as a sheet, in no more precision than they came in."""

import numpy as np

from ...arrays import Array
from ..sheet import Field, Sheet
from ..source import UNPACKED_LIMIT, Source

MOST_SAMPLES = UNPACKED_LIMIT // 16  # as many as fit the limit in double precision
_MOST_CHANNELS = 64


def check_samples(source: Source, count: int, channels: int) -> None:
    if not count:
        raise source.error("it holds no samples.")
    if channels > _MOST_CHANNELS:
        raise source.error(f"it has {channels} channels, and the limit is {_MOST_CHANNELS}.")
    if count * channels > MOST_SAMPLES:
        raise source.error(f"it holds {count * channels:,} samples, and the limit is {MOST_SAMPLES:,}.")


def sheet_of_samples(source: Source, samples: Array, rate: float | None = None, notes: tuple[str, ...] = ()) -> Sheet:
    """`samples` has a column for each channel."""
    fields = [Field(str(number), channel) for number, channel in enumerate(samples.T, 1)]
    rows = np.arange(1, len(samples) + 1, dtype=np.int32)
    return Sheet(source, fields, rows, has_header=False, sample_rate=rate, notes=notes)
