"""The ground truth: symbols through the real amplifiers and the channel, with no Bussgang assumption."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array, power, read_only
from ...cache import cached
from ...model.alphabets import alphabet
from ...model.streams import BLOCK, Stream, complex_normal, fading, generator
from ..link import Link
from ..powers import Powers
from .ensemble import Block, Ensemble, Tally, channel_error, common_gain, simulated_powers, split_error

SYMBOLS = 16  # per user and fading draw


@cached
def _symbols(seed: int, block: int, users: int, modulation: str) -> Array:
    """(BLOCK, K, SYMBOLS), unit power."""
    source = generator(seed, Stream.SYMBOLS, block)
    if modulation == "gaussian":
        symbols = complex_normal(source, users, BLOCK, SYMBOLS)
    else:
        symbols = source.choice(alphabet(modulation), (users, BLOCK, SYMBOLS)).astype(np.complex64)
    return read_only(np.ascontiguousarray(symbols.transpose(1, 0, 2)))


class _Burst(NamedTuple):
    """One block's symbols on their way to the amplifiers, which is all that the links share."""

    number: int
    block: Block
    symbols: Array  # (T, K, S)
    streams: Array  # (T, K, S) scaled for equal received power and a total power of 1
    precoded: Array  # (T, M, S) r_m times the antenna's input
    precoded_power: Array  # (T, M, S)


def _burst(ensemble: Ensemble, index: int, stream_power: Array) -> _Burst:
    block = ensemble.block(index)
    symbols = _symbols(ensemble.seed, index, ensemble.users, ensemble.modulation)[: len(block.cost)]
    streams = symbols * np.sqrt(stream_power, dtype=np.float32)[:, None]
    precoded = block.beams @ streams
    return _Burst(index, block, symbols, streams, precoded, np.ascontiguousarray(power(precoded)))


def _costs(ensemble: Ensemble) -> Iterator[Array]:
    return ensemble.map(lambda index: ensemble.block(index).cost)


def _received_error(link: Link, burst: _Burst) -> tuple[Array, Array | float]:
    """What the users get, less the common gain times their own streams, (T, K, S): along the estimate, and unseen."""
    to_input = (power(link.calibration.coefficients / link.rx) * link.rx.size).astype(np.float32)
    excess = link.excess_gain(burst.precoded_power.swapaxes(1, 2) * to_input).swapaxes(1, 2)
    gain = np.multiply(excess, link.linear_mismatch.astype(np.complex64)[:, None], order="C")
    gain += (link.linear_mismatch - common_gain(link)).astype(np.complex64)[:, None]
    gain *= burst.precoded
    unseen: Array | float = 0.0
    if link.csi_error:
        channel = fading(link.seed, burst.number, link.blur.size, link.rx.size, Stream.UNSEEN_FADING)[: len(gain)]
        unseen = np.sqrt(link.blur)[:, None] * (channel @ (gain + np.complex64(common_gain(link)) * burst.precoded))
    return burst.block.channel @ gain, unseen


def _stream_power(link: Link, costs: list[Array]) -> Array:
    """1/(|b_k|²·φ_k·β), with β measured on the draws themselves, (K,)."""
    unscaled = 1 / link.estimate_gain
    return unscaled / (np.concatenate(costs).mean(axis=0) @ unscaled)


def waveform(links: list[Link], ensemble: Ensemble) -> Generator[float, None, list[Powers]]:
    """The useful gain is the regression of y_k on s_k over all draws and symbols. Yields its progress.

    The links must share their users.
    """
    costs = []
    for cost in _costs(ensemble):
        costs.append(cost)
        yield 0.3 * len(costs) / ensemble.block_count
    stream_power = _stream_power(links[0], costs)

    def statistics(index: int) -> list[list[Array]]:
        burst = _burst(ensemble, index, stream_power)
        return [_statistics(link, burst, stream_power) for link in links]

    tallies = [Tally.empty(ensemble, 10) for _ in links]
    for done, by_link in enumerate(ensemble.map(statistics), 1):
        for tally, found in zip(tallies, by_link, strict=True):
            tally.add(found)
        yield 0.3 + 0.7 * done / ensemble.block_count
    return [_powers(link, tally, stream_power) for link, tally in zip(links, tallies, strict=True)]


def _statistics(link: Link, burst: _Burst, stream_power: Array) -> list[Array]:
    seen, unseen = _received_error(link, burst)
    error = seen.astype(complex) + unseen
    correlation = (error * burst.symbols.conj()).mean(axis=2)
    # The linear part only serves to name the causes of the error; the total does not depend on it.
    linear = channel_error(burst.block, link.mismatch - common_gain(link))
    own, others = split_error(linear, stream_power)
    if link.csi_error:
        others += power(np.asarray(unseen)).mean(axis=2)
    return [
        *(correlation.real, correlation.imag, power(error).mean(axis=2), power(burst.symbols).mean(axis=2)),
        *(own.real, own.imag, power(own), others, power(seen - linear @ burst.streams).mean(axis=2)),
        burst.block.cost,
    ]


def _powers(link: Link, tally: Tally, stream_power: Array) -> Powers:
    real, imaginary, error, sent, own_real, own_imaginary, own, others, distortion, cost = tally.means()
    regression = (real + 1j * imaginary) / sent
    signal = power(common_gain(link) * np.sqrt(stream_power) + regression)
    rest = np.maximum(error - power(regression) * sent, 0)
    own = np.maximum(own - own_real**2 - own_imaginary**2, 0) * stream_power
    beta = (cost @ stream_power)[:, None]  # 1, except with a group left out
    share = rest / np.maximum(own + others + distortion, 1e-300) / beta
    return simulated_powers(link, signal / beta, own * share, others * share, distortion * share)


def constellation(link: Link, ensemble: Ensemble, rho: float, user: int) -> tuple[Array, Array]:
    """One user's sent symbols, and the received ones with noise, divided by the useful gain."""
    stream_power = _stream_power(link, list(_costs(ensemble)))
    bursts = [
        (
            burst.symbols[:, user],
            common_gain(link) * burst.streams[:, user] + np.add(*_received_error(link, burst))[:, user],
        )
        for burst in (_burst(ensemble, index, stream_power) for index in range(ensemble.block_count))
    ]
    sent, received = (np.concatenate(part).ravel().astype(complex) for part in zip(*bursts, strict=True))
    received *= np.sqrt(rho * link.reach[user])
    gain = np.vdot(sent, received) / np.vdot(sent, sent)
    noise = complex_normal(generator(ensemble.seed, Stream.RECEIVER_NOISE, user), sent.size)
    return sent, (received + noise) / gain
