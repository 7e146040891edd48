"""Monte Carlo: real zero forcing on fading draws, with Bussgang amplifiers and independent distortion."""

from collections.abc import Generator

import numpy as np

from ..arrays import Array, power
from ..link import Link
from ..streams import BLOCK
from .ensemble import Ensemble, Tally, channel_error, common_gain, simulated_powers, split_error
from .powers import Powers

_MANY_LINKS = 8
_LEFT_OVER = 1e-5  # of a link's deviations, by norm: hundreds of times below the standard error
_MOST_ERRORS = 2**21  # held at a time


def _few_patterns(deviations: Array) -> tuple[Array | None, Array]:
    """Weights (L, R) and patterns (R, M) whose product is `deviations`; no weights if that saves nothing.

    The channel error is linear in the deviations, and along a sweep they mix a few patterns. So
    only those go through the channel.
    """
    if len(deviations) >= _MANY_LINKS:
        sizes = np.maximum(np.linalg.norm(deviations, axis=1, keepdims=True), 1e-300)
        left, values, patterns = np.linalg.svd(deviations / sizes, full_matrices=False)
        rank = max(int((values > _LEFT_OVER).sum()), 1)
        if rank < 0.7 * len(deviations):
            return (sizes * left[:, :rank] * values[:rank]).astype(np.complex64), patterns[:rank]
    return None, deviations


def monte_carlo(links: list[Link], ensemble: Ensemble) -> Generator[float, None, list[Powers]]:
    """The paper's Definition 2, each expectation a sample mean. The links share their users. Yields progress."""
    size = max(_MOST_ERRORS // (BLOCK * ensemble.users**2), 1)
    groups = [links[start : start + size] for start in range(0, len(links), size)]
    patterns = [_few_patterns(np.stack([link.mismatch - common_gain(link) for link in g])) for g in groups]
    radiated = np.stack([power(link.distortion * link.rx) * link.load.drive**2 for link in links], axis=1)
    radiated = (radiated / len(radiated)).astype(np.float32)
    stream_power = 1 / links[0].hardware.uplink_gain

    def statistics(index: int) -> tuple[list[Array], Array]:
        block, parts = ensemble.block(index), []
        for weights, deviations in patterns:
            errors = np.stack([channel_error(block, deviation) for deviation in deviations])
            parts.append(split_error(errors if weights is None else np.tensordot(weights, errors, 1), stream_power))
        own, others = (np.concatenate(part).swapaxes(0, 1) for part in zip(*parts, strict=True))
        distortion = (np.ascontiguousarray(power(block.channel)) @ radiated).swapaxes(1, 2)
        return [own.real, own.imag, power(own), others, distortion], block.cost

    tally, costs = Tally.empty(ensemble, 5, len(links)), Tally.empty(ensemble, 1)
    for done, (found, cost) in enumerate(ensemble.map(statistics), 1):
        tally.add(found)
        costs.add([cost])
        yield done / ensemble.block_count
    beta = (costs.means()[0] @ stream_power)[:, None]  # the measured mean of tr(WW*), which normalises the power
    means = tally.means()
    return [_powers(link, means[:, :, column], beta) for column, link in enumerate(links)]


def _powers(link: Link, means: Array, beta: Array) -> Powers:
    real, imaginary, own_power, others, distortion = means
    stream_power = 1 / link.hardware.uplink_gain
    error = real + 1j * imaginary
    signal = power(common_gain(link) + error) * stream_power / beta
    own = np.maximum(own_power - power(error), 0) * stream_power / beta
    return simulated_powers(link, signal, own, others / beta, distortion)
