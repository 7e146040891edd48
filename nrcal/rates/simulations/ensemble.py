"""Real zero forcing on batches of fading draws, shared by all links with the same receive gains."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ...arrays import Array, power
from ...cache import CACHE
from ...model.settings import Settings
from ...model.streams import BLOCK, fading
from ..link import Link

_SMALL_CHANNEL = 6000  # K·M; above this, BLAS itself uses all the cores
_MOST_THREADS, _BLOCKS_AHEAD = 4, 32  # finished blocks wait in memory until their turn

T = TypeVar("T")


class Block(NamedTuple):
    """T draws. The precoder is W = diag(1/r)·beams·diag(1/(b·√φ))/√β, and channel·beams = I."""

    channel: Array  # (T, K, M) unit Rayleigh fading
    beams: Array  # (T, M, K)
    cost: Array  # (T, K) diagonal of the inverse Gram matrix: the power that each beam takes


def _zero_force(channel: Array, antenna_gain: bytes) -> tuple[Array, Array]:
    gain = np.frombuffer(antenna_gain, np.float32)
    conjugating = np.column_stack([gain, -gain]).ravel()  # scales and conjugates in one real product
    matched = (channel.view(np.float32) * conjugating).view(np.complex64).transpose(0, 2, 1)
    inverse = np.linalg.inv(channel @ matched)
    return matched @ inverse, inverse.diagonal(axis1=1, axis2=2).real.astype(float)


class Ensemble(NamedTuple):
    """The draws behind a simulation. Links with equal ensembles are simulated together."""

    seed: int
    trials: int
    modulation: str
    users: int
    antenna_gain: bytes

    @classmethod
    def of(cls, link: Link, settings: Settings) -> Self:
        gain = power(link.rx).astype(np.float32).tobytes()
        return cls(settings.seed, settings.trials, settings.modulation, settings.users, gain)

    @property
    def block_count(self) -> int:
        return -(-self.trials // BLOCK)

    def block(self, index: int) -> Block:
        used = min(BLOCK, self.trials - index * BLOCK)
        channel = fading(self.seed, index, self.users, len(self.antenna_gain) // 4)
        beams, cost = CACHE.remembered(
            (self.seed, index, self.users, self.antenna_gain), _zero_force, channel, self.antenna_gain
        )
        return Block(channel[:used], beams[:used], cost[:used])

    def map(self, work: Callable[[int], T]) -> Iterator[T]:
        """The work on each block's index, in order, on several cores where that pays.

        BLAS spreads only large matrices over the cores. A caller that is itself a worker thread
        already shares them with others.
        """
        indices = range(self.block_count)
        is_small = self.users * len(self.antenna_gain) // 4 <= _SMALL_CHANNEL
        if not is_small or threading.current_thread() is not threading.main_thread():
            yield from map(work, indices)
            return
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            for start in indices[::_BLOCKS_AHEAD]:
                yield from pool.map(work, indices[start : start + _BLOCKS_AHEAD])


def channel_error(block: Block, deviation: Array) -> Array:
    """channel·diag(deviation)·beams, (T, K, K).

    Zero forcing passes the antennas' common gain exactly. Sending only each one's deviation from it
    keeps the rounding of single precision relative to the mismatch, not to the signal.
    """
    return (block.channel * deviation.astype(np.complex64)) @ block.beams


def split_error(error: Array, stream_power: Array) -> tuple[Array, Array]:
    """From errors (..., K, K): each user's own gain error, and the power that it gets from the other streams."""
    own = error.diagonal(axis1=-2, axis2=-1).astype(complex)
    scale = stream_power.max()
    from_others = (stream_power / scale * (1 - np.eye(stream_power.size))).astype(np.float32).repeat(2, axis=1)
    parts = error.view(np.float32)
    return own, scale * np.einsum("...ki,...ki,ki->...k", parts, parts, from_others).astype(float)
