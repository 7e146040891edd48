"""Real zero forcing on batches of fading draws, shared by all links with the same receive gains."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ...arrays import Array, power
from ...cache import CACHE
from ...model.settings import Settings
from ...model.streams import BLOCK, fading
from ..link import Link
from ..powers import Powers

GROUPS = 50  # of draws, for the jackknife
_SMALL_CHANNEL = 6000  # K·M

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
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            for start in indices[::32]:
                yield from pool.map(work, indices[start : start + 32])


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


def common_gain(link: Link) -> complex:
    return complex(link.load.antenna_gain @ link.mismatch / link.load.antenna_gain.sum())


@dataclass
class Tally:
    """Sums of per-draw statistics by group of draws, so that memory does not grow with the trials."""

    sums: Array  # (G, S, ..., K)
    counts: Array  # (G,)

    @classmethod
    def empty(cls, ensemble: Ensemble, *shape: int) -> Self:
        groups = min(GROUPS, ensemble.trials)
        return cls(np.zeros((groups, *shape, ensemble.users)), np.zeros(groups))

    def add(self, statistics: list[Array]) -> None:
        """Each of the S statistics is (T, ..., K)."""
        groups = (int(self.counts.sum()) + np.arange(len(statistics[0]))) % len(self.counts)
        self.sums[groups] += np.stack(statistics, axis=1)
        self.counts[groups] += 1

    def means(self) -> Array:
        """(S, 1 + G, ..., K): over all draws first, then with each group left out."""
        total, count = self.sums.sum(axis=0), self.counts.sum()
        left_out = (total - self.sums) / (count - self.counts).reshape(-1, *[1] * total.ndim)
        return np.concatenate([total[None] / count, left_out]).swapaxes(0, 1)


def simulated_powers(link: Link, signal: Array, own: Array, others: Array, distortion: Array) -> Powers:
    """From terms of shape (1 + G, K) on the unit channel to powers at the users."""
    signal, own, others, distortion = (link.reach * term for term in (signal, own, others, distortion))
    replicates = np.stack([signal[1:], (own + others + distortion)[1:]])
    return Powers(signal[0].copy(), own[0].copy(), others[0].copy(), distortion[0].copy(), replicates)
