"""The powers of the pilots within a burst. A memoryless amplifier ignores their phases."""

import numpy as np

from ...arrays import Array
from ...model.streams import Stream, generator


def shaped_powers(count: int) -> Array:
    """The means of `count` equal-probability slices of the unit exponential law."""
    survival = np.linspace(1, 0, count + 1)
    tail_mean = survival - survival * np.log(survival.clip(1e-300))
    return -count * np.diff(tail_mean)


def pilot_powers(kind: str, count: int, antennas: int, burst: int, seed: int) -> Array:
    """Powers relative to the burst's level: (M, Q) for random pilots, else (1, Q)."""
    if kind == "shaped":
        return shaped_powers(count)[None]
    if kind == "constant":
        return np.ones((1, count))
    # Whole tiles of pilots, so that a longer burst extends a shorter one.
    tiles = [
        generator(seed, Stream.PILOT_POWERS, burst, tile).standard_exponential((antennas, 16))
        for tile in range(-(-count // 16))
    ]
    return np.hstack(tiles)[:, :count]
