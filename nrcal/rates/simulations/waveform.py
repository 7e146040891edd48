"""The ground truth: symbols through the real amplifiers and the channel, with no Bussgang assumption."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, power, read_only
from ...model.streams import BLOCK, Stream, complex_normal, fading, generator, random_symbols
from ...work.cache import CACHE, cached
from ...work.steps import completed
from ..link import Link
from ..powers import Powers
from .ensemble import Block, Ensemble, channel_error, split_error
from .ofdm import Reception, input_scale, ofdm_symbols, ofdm_waveform
from .tally import Tally, shared_out, simulated_powers

SYMBOLS = 16  # per user and fading draw
_NORMALISING = 0.3  # the part of the progress bar for the first pass, which measures the precoder's power


class Statistics(NamedTuple):
    """Of one fading draw, each (T, K). The error e_k is what user k gets, less the common gain times its stream."""

    correlation: Array  # the mean of e_k·s_k* over the symbols
    error_power: Array  # of |e_k|²
    sent_power: Array  # of |s_k|²
    unexplained: Array  # the part of E|e_k|² that no gain explains in this draw
    # These five only serve to name the causes of the error; its total does not depend on them.
    gain_error: Array  # of the user's own stream, through the linear part of the amplifiers
    gain_error_power: Array
    from_others: Array  # the power that the other users' streams leak through that part
    unseen: Array  # the power through the part of the channel that the estimate misses
    distortion: Array  # the power that the linear part does not explain
    cost: Array  # the power that each beam takes


@cached
def _symbols(seed: int, block: int, users: int, modulation: str) -> Array:
    """(BLOCK, K, SYMBOLS), unit power."""
    symbols = random_symbols(generator(seed, Stream.SYMBOLS, block), modulation, users, BLOCK, SYMBOLS)
    return read_only(np.ascontiguousarray(symbols.transpose(1, 0, 2)))


class _Burst(NamedTuple):
    """One block's symbols on their way to the amplifiers, which is all that the links share."""

    number: int
    block: Block
    symbols: Array  # (T, K, S)
    streams: Array  # (T, K, S) scaled to the users' shares of a total power of 1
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
    excess = link.excess_gain(burst.precoded_power.swapaxes(1, 2) * input_scale(link)).swapaxes(1, 2)
    gain = np.multiply(excess, link.linear_mismatch.astype(np.complex64)[:, None], order="C")
    gain += (link.linear_mismatch - link.common_gain).astype(np.complex64)[:, None]
    gain *= burst.precoded
    unseen: Array | float = 0.0
    if link.has_unseen_channel:
        channel = fading(link.seed, burst.number, link.blur.size, link.rx.size, Stream.UNSEEN_FADING)[: len(gain)]
        unseen = np.sqrt(link.blur)[:, None] * (channel @ (gain + np.complex64(link.common_gain) * burst.precoded))
    seen = burst.block.channel @ gain
    if burst.block.miss is not None:
        seen += np.complex64(link.common_gain) * (burst.block.miss @ burst.streams)
    return seen, unseen


def _stream_power(link: Link, costs: list[Array]) -> Array:
    """(|b_k|²·φ_k)^−ν/β, with β measured on the draws themselves, (K,)."""
    return link.stream_power / (np.concatenate(costs).mean(axis=0) @ link.stream_power)


def waveform(links: list[Link], ensemble: Ensemble) -> Generator[float, None, list[Powers]]:
    """The useful gain is the regression of y_k on s_k over all draws and symbols. Yields its progress.

    The links must share their users and their band.
    """
    if links[0].band is not None:
        return (yield from ofdm_waveform(links, ensemble))
    costs = []
    for cost in _costs(ensemble):
        costs.append(cost)
        yield _NORMALISING * len(costs) / ensemble.block_count
    stream_power = _stream_power(links[0], costs)

    def statistics(index: int) -> list[Statistics]:
        burst = _burst(ensemble, index, stream_power)
        return [_statistics(link, burst, stream_power) for link in links]

    tallies = [Tally[Statistics](ensemble.trials) for _ in links]
    for done, by_link in enumerate(ensemble.map(statistics), 1):
        for tally, found in zip(tallies, by_link, strict=True):
            tally.add(found)
        yield _NORMALISING + (1 - _NORMALISING) * done / ensemble.block_count
    return [_powers(link, tally.means(), stream_power) for link, tally in zip(links, tallies, strict=True)]


def simulated(link: Link, ensemble: Ensemble) -> Powers:
    """One link's waveform simulation, run to its end. A batch finds it in the cache."""
    return CACHE.remembered(("waveform", ensemble, link), lambda: completed(waveform([link], ensemble))[0])


def _statistics(link: Link, burst: _Burst, stream_power: Array) -> Statistics:
    seen, unseen = _received_error(link, burst)
    error = seen.astype(complex) + unseen
    linear = channel_error(burst.block, link.mismatch - link.common_gain, link.common_gain)
    own, others = split_error(linear, stream_power)
    correlation, error_power = (error * burst.symbols.conj()).mean(axis=2), power(error).mean(axis=2)
    sent_power = power(burst.symbols).mean(axis=2, dtype=float)
    return Statistics(
        correlation=correlation,
        error_power=error_power,
        sent_power=sent_power,
        # The mean of |e_i·s_j − e_j·s_i|²/2 over pairs of symbols. A gain fitted to so few would absorb distortion too.
        unexplained=np.maximum(error_power * sent_power - power(correlation), 0) * SYMBOLS / (SYMBOLS - 1),
        gain_error=own,
        gain_error_power=power(own),
        from_others=others,
        unseen=power(np.asarray(unseen)).mean(axis=2) if link.has_unseen_channel else np.zeros(own.shape),
        distortion=power(seen - linear @ burst.streams).mean(axis=2),
        cost=burst.block.cost,
    )


def _powers(link: Link, means: Statistics, stream_power: Array) -> Powers:
    """The gain is E[y_k·s_k*]/E|s_k|², and the rest is E|y_k − gain·s_k|², shared among its causes."""
    regression = means.correlation / means.sent_power
    beta = (means.cost @ stream_power)[:, None]  # 1, except with a group left out
    signal = power(link.common_gain * np.sqrt(stream_power) + regression) / beta
    rest = np.maximum(means.error_power - power(regression) * means.sent_power, 0) / beta
    shares = np.minimum(link.shares, 1)
    fluctuation = np.maximum(means.gain_error_power - power(means.gain_error), 0) * stream_power
    beside_own = means.from_others + (1 - shares) * means.unseen, means.distortion
    own, others, distortion = shared_out(rest, fluctuation + shares * means.unseen, *beside_own)
    powers = simulated_powers(link, signal=signal, own=own, others=others, distortion=distortion)
    others, distortion = shared_out(means.unexplained / means.sent_power / beta, *beside_own)
    fitted = simulated_powers(link, signal=signal, own=own, others=others, distortion=distortion)
    return replace(powers, fitted_in_each_draw=fitted).with_pilots(link.downlink_pilots)


def _narrowband_symbols(link: Link, ensemble: Ensemble, user: int) -> Iterator[Reception]:
    stream_power = _stream_power(link, list(_costs(ensemble)))
    for index in range(ensemble.block_count):
        burst = _burst(ensemble, index, stream_power)
        sent = burst.symbols[:, user]
        received = link.common_gain * burst.streams[:, user] + np.add(*_received_error(link, burst))[:, user]
        gain = (received * sent.conj()).sum(axis=1) / power(sent).sum(axis=1)
        yield Reception(sent, received, gain.repeat(SYMBOLS))


def constellation(link: Link, ensemble: Ensemble, rho: float, user: int) -> tuple[Array, Array]:
    """One user's sent symbols, and the received ones with noise, divided by the gain that the user knows."""
    bursts = (_narrowband_symbols if link.band is None else ofdm_symbols)(link, ensemble, user)
    sent, received, gains = (np.concatenate(part).ravel().astype(complex) for part in zip(*bursts, strict=True))
    gain = gains if link.downlink_pilots else np.vdot(sent, received) / np.vdot(sent, sent)
    noise = complex_normal(generator(ensemble.seed, Stream.RECEIVER_NOISE, user), sent.size)
    return sent, (received + noise / np.sqrt(rho * link.reach[user])) / gain
