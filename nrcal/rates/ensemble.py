"""Real zero forcing on batches of fading draws, shared by all links with the same receive gains."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array, power
from ..cache import cached
from ..link import Link
from ..precoding import AMPLIFIER_GAIN
from ..scenario import Settings
from ..streams import BLOCK, fading
from .powers import Powers

GROUPS = 50  # of draws, for the jackknife


class Block(NamedTuple):
    """T draws. The precoder is W = diag(1/r)·beams·diag(1/(b·√φ))/√β, and channel·beams = I."""

    channel: Array  # (T, K, M) unit Rayleigh fading
    beams: Array  # (T, M, K)
    cost: Array  # (T, K) diagonal of the inverse Gram matrix: the power that each beam takes


@cached
def _zero_force(seed: int, block: int, users: int, antenna_gain: bytes) -> tuple[Array, Array]:
    gain = np.frombuffer(antenna_gain, np.float32)
    channel = fading(seed, block, users, gain.size)
    matched = channel.conj()
    matched *= gain
    matched = matched.transpose(0, 2, 1)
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

    def blocks(self) -> Iterator[Block]:
        for index in range(self.block_count):
            used = min(BLOCK, self.trials - index * BLOCK)
            beams, cost = _zero_force(self.seed, index, self.users, self.antenna_gain)
            channel = fading(self.seed, index, self.users, beams.shape[1])
            yield Block(channel[:used], beams[:used], cost[:used])


def channel_error(block: Block, deviation: Array) -> Array:
    """channel·diag(deviation)·beams, (T, K, K).

    Zero forcing passes the antennas' common gain exactly. Sending only each one's deviation from it
    keeps the rounding of single precision relative to the mismatch, not to the signal.
    """
    return (block.channel * deviation.astype(np.complex64)) @ block.beams


def common_gain(link: Link) -> complex:
    return complex(np.average(link.mismatch, weights=power(link.rx)))


@dataclass
class Tally:
    """Sums of per-draw statistics by group of draws, so that memory does not grow with the trials."""

    sums: Array  # (G, S, K)
    counts: Array  # (G,)

    @classmethod
    def empty(cls, ensemble: Ensemble, statistics: int) -> Self:
        groups = min(GROUPS, ensemble.trials)
        return cls(np.zeros((groups, statistics, ensemble.users)), np.zeros(groups))

    def add(self, statistics: list[Array]) -> None:
        """Each statistic is (T, K)."""
        groups = (int(self.counts.sum()) + np.arange(len(statistics[0]))) % len(self.counts)
        self.sums[groups] += np.stack(statistics, axis=1)
        self.counts[groups] += 1

    def means(self) -> Array:
        """(S, 1 + G, K): over all draws first, then with each group left out."""
        total, count = self.sums.sum(axis=0), self.counts.sum()
        left_out = (total - self.sums) / (count - self.counts)[:, None, None]
        return np.concatenate([total[None] / count, left_out]).swapaxes(0, 1)


def simulated_powers(link: Link, signal: Array, own: Array, others: Array, distortion: Array) -> Powers:
    """From terms of shape (1 + G, K) on the unit channel to powers at the users."""
    reach = AMPLIFIER_GAIN * link.hardware.downlink_gain
    signal, own, others, distortion = (reach * term for term in (signal, own, others, distortion))
    replicates = np.stack([signal[1:], (own + others + distortion)[1:]])
    return Powers(signal[0].copy(), own[0].copy(), others[0].copy(), distortion[0].copy(), replicates)
