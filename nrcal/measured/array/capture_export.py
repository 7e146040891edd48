"""Simulated training, written as a capture."""

import io

import numpy as np

from ...arrays import Array
from ...calibration.measurements import Capture
from .capture_file import ALL_COLUMNS, VERSION


def capture_csv(capture: Capture, operating_drive: Array) -> bytes:
    """A row for each transmitter, level and receiver. Nine digits hold single precision exactly."""
    lines = [f"# nrcal-capture {VERSION}\n{','.join(ALL_COLUMNS)}\n"]
    for m, by_level in enumerate(capture.gains):
        for n, row in enumerate(by_level):
            drive, tail = f"{capture.levels[n]:.9g}", f"{capture.energy[m, n]:.7g},{operating_drive[m]:.8g}\n"
            lines.append(
                "".join(
                    f"{m + 1},{i + 1},{drive},{z.real:.9g},{z.imag:.9g},{tail}"
                    for i, z in enumerate(row.tolist())
                    if i != m
                )
            )
    return "".join(lines).encode()


def capture_npz(capture: Capture, operating_drive: Array) -> bytes:
    """The file's order of axes is gain[tx, rx, level], where a `Capture` has the level in the middle."""
    stream = io.BytesIO()
    np.savez(
        stream,
        nrcal_capture=VERSION,
        gain=capture.gains.transpose(0, 2, 1),
        drive=capture.levels,
        energy=capture.energy,
        operating_drive=operating_drive,
    )
    return stream.getvalue()
