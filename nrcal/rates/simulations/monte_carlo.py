"""Monte Carlo: real zero forcing on fading draws, with Bussgang amplifiers and independent distortion."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ..link import Link
from ..powers import Powers
from .ensemble import Block, Ensemble, channel_error, split_error
from .tally import Tally, simulated_powers

_MANY_LINKS = 8  # with fewer, finding their patterns costs more than it saves
_LEFT_OVER = 1e-4  # of a link's deviations, by norm; it moves a rate by under 1e-4 bit/s/Hz
_MOST_PATTERNS, _MOST_PATTERNS_PER_LINK = 12, 0.7  # the work grows with the square of their number


class _Statistics(NamedTuple):
    """Of one fading draw, for L links. Each is (T, L, K), unless stated."""

    gain_error: Array  # of the user's own stream, from the common gain
    gain_error_power: Array
    from_others: Array  # the power that the other users' streams leak
    unseen: Array  # the power of all streams through the part of the channel that the estimate misses
    distortion: Array
    cost: Array  # (T, 1, K) the power that each beam takes


def _few_patterns(deviations: Array) -> tuple[Array | None, Array]:
    """Weights (L, R) and patterns (R, M + 1) whose product is `deviations`; no weights if that saves nothing.

    The channel error is linear in the deviations, and along a sweep they mix a few patterns. So only those go through
    the channel.
    """
    if len(deviations) >= _MANY_LINKS:
        sizes = np.maximum(np.linalg.norm(deviations, axis=1, keepdims=True), 1e-300)
        left, values, patterns = np.linalg.svd(deviations / sizes, full_matrices=False)
        rank = max(int((values > _LEFT_OVER).sum()), 1)
        if rank <= min(_MOST_PATTERNS_PER_LINK * len(deviations), _MOST_PATTERNS):
            return sizes * left[:, :rank] * values[:rank], patterns[:rank]
    return None, deviations


def _errors(block: Block, weights: Array | None, patterns: Array, stream_power: Array) -> tuple[Array, Array]:
    """`split_error` of every link, each (T, L, K)."""
    if weights is None:
        own, others = zip(
            *(split_error(channel_error(block, one[:-1], one[-1]), stream_power) for one in patterns), strict=True
        )
        return np.stack(own, axis=1), np.stack(others, axis=1)
    errors = np.stack([channel_error(block, one[:-1], one[-1]) for one in patterns], axis=2)  # (T, K, R, K)
    diagonal = weights @ errors.diagonal(axis1=1, axis2=3)
    scale = stream_power.max()
    errors *= np.sqrt(stream_power / scale * (1 - np.eye(stream_power.size)), dtype=np.float32)[:, None]
    # The interference is a quadratic form in the weights.
    form = (errors @ errors.conj().swapaxes(2, 3)).reshape(*errors.shape[:2], -1)
    products = (weights[:, :, None] * weights[:, None].conj()).reshape(len(weights), -1)
    return diagonal, scale * np.maximum((products @ form.swapaxes(1, 2)).real, 0)


def monte_carlo(links: list[Link], ensemble: Ensemble) -> Generator[float, None, list[Powers]]:
    """The paper's Definition 2, each expectation a sample mean. The links share their users. Yields progress."""
    # The common gain comes last. It matters only where the beams do not invert the channel.
    misses = ensemble.block(0).miss is not None
    deviations = [np.append(link.mismatch - link.common_gain, link.common_gain * misses) for link in links]
    weights, patterns = _few_patterns(np.stack(deviations))
    radiated = np.stack([power(link.distortion * link.rx) * link.load.drive**2 for link in links], axis=1)
    radiated = (radiated / len(radiated)).astype(np.float32)
    stream_power = links[0].stream_power

    def statistics(index: int) -> _Statistics:
        block = ensemble.block(index)
        own, others = _errors(block, weights, patterns, stream_power)
        distortion = (np.ascontiguousarray(power(block.channel)) @ radiated).swapaxes(1, 2)
        unseen = np.zeros(own.shape)
        if links[0].has_unseen_channel:  # that part is independent, so it takes the total power as it comes
            sent = (power(block.beams) @ stream_power) @ power(np.stack([link.mismatch for link in links], axis=1))
            unseen = sent[..., None] * links[0].blur
            distortion = distortion + radiated.sum(axis=0)[:, None] * links[0].blur
        return _Statistics(own, power(own), others, unseen, distortion, block.cost[:, None])

    tally = Tally[_Statistics](ensemble.trials)
    for done, found in enumerate(ensemble.map(statistics), 1):
        tally.add(found)
        yield done / ensemble.block_count
    means = tally.means()
    return [_powers(link, means, column) for column, link in enumerate(links)]


def _powers(link: Link, means: _Statistics, column: int) -> Powers:
    stream_power, error = link.stream_power, means.gain_error[:, column]
    beta = means.cost @ stream_power  # the measured mean of tr(WW*), which normalises the power
    fluctuation = np.maximum(means.gain_error_power[:, column] - power(error), 0) * stream_power
    shares, unseen = np.minimum(link.shares, 1), means.unseen[:, column]
    return simulated_powers(
        link,
        signal=power(link.common_gain + error) * stream_power / beta,
        own=(fluctuation + shares * unseen) / beta,
        others=(means.from_others[:, column] + (1 - shares) * unseen) / beta,
        distortion=means.distortion[:, column],
    ).with_pilots(link.downlink_pilots)
