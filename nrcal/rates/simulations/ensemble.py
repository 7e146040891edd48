"""A real precoder on batches of fading draws, shared by all links with the same receive gains."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...arrays import Array, power
from ...errors import Inseparable
from ...model.channels import Channels
from ...model.precoders import Precoder, PrecoderFunction, matched_filters, own_beams, precoder_for
from ...model.streams import BLOCK, Stream, complex_normal, fading, generator
from ...work.cache import CACHE

_SMALL_CHANNEL = 6000  # K·M; above this, BLAS itself uses all the cores
_MOST_THREADS, _BLOCKS_AHEAD = 4, 32  # finished blocks wait in memory until their turn

_WORST_CONDITION = 1e10  # of the Gram matrix; beyond it, the rounding of the stored channels decides the beams
_LEAST_DRIVE = 1e-6  # for an antenna that a user's precoder leaves silent, as the schemes divide by the drive

T = TypeVar("T")


@cache  # finding the libraries takes longer than a small simulation
def _blas() -> Any:
    """What limits BLAS's threads, or None where work cannot be spread over threads, as in a browser."""
    try:
        from threadpoolctl import ThreadpoolController

        threading.Thread().start()
    except (ImportError, RuntimeError):
        return None
    return ThreadpoolController()


class Block(NamedTuple):
    """T draws. The precoder is W = diag(1/r)·beams·diag(1/(b·√φ))/√β."""

    channel: Array  # (T, K, M) fading of unit power
    beams: Array  # (T, M, K)
    cost: Array  # (T, K) the power that each beam takes
    miss: Array | None = None  # (T, K, K) channel·beams − I; None where the beams invert the channel

    def first(self, draws: int) -> "Block":
        miss = None if self.miss is None else self.miss[:draws]
        return Block(self.channel[:draws], self.beams[:draws], self.cost[:draws], miss)


def _rayleigh_block(channel: Array, antenna_gain: bytes, regularisation: float) -> tuple[Array, Array, Array | None]:
    precoder = precoder_for(channel, antenna_gain, regularisation)
    return precoder.beams, precoder.cost, precoder.miss


def _check_separable(estimate: Array, antenna_gain: bytes, first_draw: int, draws: int) -> None:
    strengths = np.linalg.eigvalsh(estimate @ matched_filters(estimate, antenna_gain))
    if (singular := strengths[:, 0] <= strengths[:, -1] / _WORST_CONDITION).any():
        index = first_draw + singular.argmax() * draws // len(estimate)
        raise Inseparable(
            f"Zero forcing cannot separate the users in the draw at index {index} of channels, because their "
            "channels are linearly dependent. Remove that draw, or serve fewer users."
        )


class MeasuredDrive(NamedTuple):
    drive: Array  # (M,) each antenna's rms drive, over the nominal one
    beam_cost: float  # the mean power that a beam takes
    fading_power: Array  # (D, M) each antenna's power in each draw, over its mean
    largest_draw: float  # the largest part of all the draws' power that one of them takes


class Ensemble(NamedTuple):
    """The draws behind a simulation. Links with equal ensembles are simulated together."""

    seed: int
    trials: int
    modulation: str
    users: int
    antenna_gain: bytes
    regularisation: float
    channels: Channels | None = None
    blur: bytes = b""  # of each user's estimate, where the channels are a user's own
    radios: bytes = b""  # r_m and then b_k·√φ_k, where the precoder is a user's own and may look at their phases

    @classmethod
    def of(cls, seed: int, trials: int, modulation: str, users: int, rx: Array, regularisation: float) -> "Ensemble":
        """Arrays are held as bytes, so that an ensemble can be a cache key."""
        return cls(seed, trials, modulation, users, power(rx).astype(np.float32).tobytes(), regularisation)

    def on(self, channels: Channels, blur: Array, rx: Array, user_gain: Array) -> "Ensemble":
        """A user's own channels are always used whole."""
        radios = b"" if channels.precoder is None else np.append(rx, user_gain).tobytes()
        return self._replace(trials=len(channels.fading), channels=channels, blur=blur.tobytes(), radios=radios)

    @property
    def antennas(self) -> int:
        return len(self.antenna_gain) // np.dtype(np.float32).itemsize

    @property
    def block_count(self) -> int:
        return -(-self.trials // BLOCK)

    def block(self, index: int) -> Block:
        key = self.seed, index, self.users, self.antenna_gain, self.regularisation
        if self.channels is not None:
            return CACHE.remembered(
                (*key, self.channels.serial, self.blur, self.radios), self._own_block, self.channels, index
            )
        channel = fading(self.seed, index, self.users, self.antennas)
        block = Block(channel, *CACHE.remembered(key, _rayleigh_block, channel, self.antenna_gain, self.regularisation))
        return block.first(self.trials - index * BLOCK)

    def _own_block(self, channels: Channels, index: int) -> Block:
        used = channels.fading[index * BLOCK :][:BLOCK, 0]
        channel, precoder = self.own_precoder(used, index * BLOCK, len(used))
        return Block(channel, precoder.beams, precoder.cost, precoder.miss)

    def own_precoder(self, channel: Array, first_draw: int, draws: int) -> tuple[Array, Precoder]:
        """For a user's channels (T, K, M), which are the true ones, so it is the estimate that gets an error added."""
        blur = np.frombuffer(self.blur)[:, None]
        estimate = channel.astype(complex, order="C")  # in double precision, as they may be strongly correlated
        if blur.any():
            error = complex_normal(generator(self.seed, Stream.ESTIMATE_ERROR, first_draw), *channel.shape)
            estimate = (estimate + np.sqrt(blur) * error) / np.sqrt(1 + blur)
        assert self.channels is not None
        if (function := self.channels.precoder) is not None:
            precoder = self._by_function(function, estimate, self.channels)
        else:
            if not self.regularisation:
                _check_separable(estimate, self.antenna_gain, first_draw, draws)
            precoder = precoder_for(estimate, self.antenna_gain, self.regularisation)
        # `Link.reach` is the gain along the estimate, which is lower than the true one by 1 + blur.
        channel = channel * np.sqrt(1 + blur, dtype=np.float32)
        if blur.any() or function is not None:
            precoder = precoder._replace(miss=channel @ precoder.beams - np.eye(self.users, dtype=np.float32))
        return channel, precoder

    def _by_function(self, function: PrecoderFunction, estimate: Array, channels: Channels) -> Precoder:
        """The function may use any scale. One factor for all draws brings its beams to that of the built-in ones."""
        rx, user_gain = np.split(np.frombuffer(self.radios, complex), [self.antennas])

        def cost_of_first_draw() -> float:
            return float(own_beams(function, channels.fading[0, :1].astype(complex), rx, user_gain)[1].mean())

        scale = 1 / (CACHE.remembered((channels.serial, self.radios), cost_of_first_draw) * power(rx).sum())
        beams, cost = own_beams(function, estimate, rx, user_gain)
        return Precoder(np.sqrt(scale) * beams, np.eye(self.users), scale * cost)

    def measured_drive(self, shares: Array) -> MeasuredDrive:
        """On a user's channels, for streams with these shares q_k of the power."""
        assert self.channels is not None
        fading, gain = self.channels.fading, np.frombuffer(self.antenna_gain, np.float32)
        if fading.shape[1] == 1:
            sent = np.concatenate(list(self.map(lambda index: power(self.block(index).beams) @ shares)))
        else:
            precoders = (self.own_precoder(draw, index, 1)[1] for index, draw in enumerate(fading))
            sent = np.stack([(power(one.beams) @ shares).mean(axis=0) for one in precoders])
        sent = sent / gain  # (D, M)
        mean = sent.mean(axis=0)
        largest = float(sent.sum(axis=1).max() / sent.sum())
        return MeasuredDrive(
            np.sqrt(mean / mean.mean()).clip(_LEAST_DRIVE), float(mean.sum()), sent / np.maximum(mean, 1e-300), largest
        )

    def map(self, work: Callable[[int], T], count: int | None = None) -> Iterator[T]:
        """The work on each block's index, or on each of `count` indices, in order, on several cores where that pays.

        BLAS spreads only large matrices over the cores. A caller that is itself a worker thread
        already shares them with others.
        """
        indices = range(self.block_count if count is None else count)
        is_small = self.users * self.antennas <= _SMALL_CHANNEL
        if not is_small or threading.current_thread() is not threading.main_thread() or _blas() is None:
            yield from map(work, indices)
            return
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            for start in indices[::_BLOCKS_AHEAD]:
                with _blas().limit(limits=1):  # its own threads would only fight these
                    finished = list(pool.map(work, indices[start : start + _BLOCKS_AHEAD]))
                yield from finished


def channel_error(block: Block, deviation: Array, common_gain: complex) -> Array:
    """channel·diag(common_gain + deviation)·beams − common_gain·I, (T, K, K).

    Zero forcing passes the antennas' common gain exactly. Sending only each one's deviation from it
    keeps the rounding of single precision relative to the mismatch, not to the signal.
    """
    error = (block.channel * deviation.astype(np.complex64)) @ block.beams
    return error if block.miss is None else error + np.complex64(common_gain) * block.miss


def split_error(error: Array, stream_power: Array) -> tuple[Array, Array]:
    """From errors (..., K, K): each user's own gain error, and the power that it gets from the other streams."""
    own = error.diagonal(axis1=-2, axis2=-1).astype(complex)
    scale = stream_power.max()
    from_others = (stream_power / scale * (1 - np.eye(stream_power.size))).astype(np.float32).repeat(2, axis=1)
    parts = error.view(np.float32)
    return own, scale * np.einsum("...ki,...ki,ki->...k", parts, parts, from_others).astype(float)
