"""Raw complex64, as GNU Radio writes it."""

import numpy as np

from ..sheet import Sheet
from ..source import Source
from .samples import sheet_of_samples

RAW = (".cf32", ".fc32", ".cfile", ".c64", ".complex64", ".complex")
PERHAPS_RAW = (".bin", ".dat", ".raw", ".iq")


def read_raw(source: Source) -> Sheet:
    if not len(source.data) % 8:
        parts = np.frombuffer(source.data, "<f4")
        with np.errstate(invalid="ignore"):
            sizes = np.abs(parts[parts != 0])
            # Integers or doubles, read as floats, have exponents all over the range.
            is_plausible = (
                sizes.size and sizes.max() < 1e12 and np.quantile(sizes, 0.05) > max(1e-12 * sizes.max(), 1e-30)
            )
        if is_plausible:
            return sheet_of_samples(source, parts.view("<c8")[:, None])
    raise source.error("it is not raw complex64 (32-bit floats, I then Q). For another sample type, use SigMF or NPY.")
