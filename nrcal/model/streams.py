"""Random streams from one seed.

Each draw keeps its first antennas and users as M and K grow, so curves glide when a slider moves.
"""

from enum import IntEnum

import numpy as np

from ..arrays import Array, read_only
from ..work.cache import PILOT_DRAWS, cached
from .alphabets import alphabet

BLOCK = 20  # fading draws made and processed together


class Stream(IntEnum):
    """The numbers are part of what a seed means: never change one."""

    HARDWARE = 0
    USERS = 1
    FADING = 2
    SYMBOLS = 3
    COUPLING = 4
    PILOT_NOISE = 5
    PILOT_POWERS = 6
    RECEIVER_NOISE = 7
    DRIFT = 8
    UNSEEN_FADING = 9
    MULTIPATH = 10
    UNSEEN_MULTIPATH = 11
    SUBCARRIER_SYMBOLS = 12
    ESTIMATE_ERROR = 13


def generator(seed: int, stream: Stream, *index: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), *index)))


def complex_normal(source: np.random.Generator, *shape: int) -> Array:
    """CN(0, 1) in single precision."""
    parts = source.standard_normal((*shape, 2), dtype=np.float32)
    parts *= np.float32(0.5**0.5)
    return parts.view(np.complex64)[..., 0]


def random_symbols(source: np.random.Generator, modulation: str, *shape: int) -> Array:
    """Of unit mean power, in single precision."""
    if modulation == "gaussian":
        return complex_normal(source, *shape)
    return source.choice(alphabet(modulation), shape).astype(np.complex64)


@cached
def fading(seed: int, block: int, users: int, antennas: int, stream: Stream = Stream.FADING) -> Array:
    """One block of Rayleigh channels, (BLOCK, K, M)."""
    channels = np.empty((BLOCK, users, antennas), np.complex64)
    for user in range(users):
        channels[:, user] = complex_normal(generator(seed, stream, block, user), antennas, BLOCK).T
    return read_only(channels)


def pair_matrix(seed: int, stream: Stream, index: int, antennas: int) -> Array:
    """CN(0, 1) for each ordered pair of antennas, (M, M). The coupling stream is symmetric."""
    rounded_up = -(-antennas // 128) * 128  # one draw serves many positions of the M slider
    key = seed, stream, index, rounded_up
    return PILOT_DRAWS.remembered(key, _pair_matrix, *key)[:antennas, :antennas]


def _pair_matrix(seed: int, stream: Stream, index: int, size: int) -> Array:
    values = complex_normal(generator(seed, stream, index), size * size)
    return read_only(values.take(_shells(size, stream is Stream.COUPLING)))


@cached
def _shells(size: int, symmetric: bool) -> Array:
    """Numbers the entries in shells around the corner, so that a larger matrix extends a smaller one."""
    row = np.arange(size, dtype=np.int32)[:, None]
    column = row.T
    return np.where(column <= row, row**2 + column, column**2 + row + (0 if symmetric else column + 1))
