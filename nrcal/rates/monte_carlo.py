"""Monte Carlo: real zero forcing on fading draws, with Bussgang amplifiers and independent distortion."""

from collections.abc import Generator

import numpy as np

from ..arrays import Array, power
from ..link import Link
from .ensemble import Ensemble, Tally, channel_error, common_gain, simulated_powers
from .powers import Powers


def split_error(error: Array, stream_power: Array) -> tuple[Array, Array]:
    """Each user's own gain error, and the power that it gets from the other streams, both (T, K)."""
    own = error.diagonal(axis1=1, axis2=2).astype(complex)
    from_others = stream_power * (1 - np.eye(stream_power.size))
    return own, np.einsum("tki,ki->tk", power(error), from_others)


def monte_carlo(links: list[Link], ensemble: Ensemble) -> Generator[float, None, list[Powers]]:
    """The paper's Definition 2, each expectation a sample mean. Yields its progress."""
    tallies = [Tally.empty(ensemble, 6) for _ in links]
    deviations = [link.mismatch - common_gain(link) for link in links]
    radiated = np.stack([power(link.distortion * link.rx) * link.load.drive**2 for link in links], axis=1)
    radiated = (radiated / len(radiated)).astype(np.float32)
    for index, block in enumerate(ensemble.blocks()):
        distortion = np.ascontiguousarray(power(block.channel)) @ radiated
        for column, (link, deviation, tally) in enumerate(zip(links, deviations, tallies, strict=True)):
            own, others = split_error(channel_error(block, deviation), 1 / link.hardware.uplink_gain)
            tally.add([own.real, own.imag, power(own), others, distortion[..., column], block.cost])
        yield (index + 1) / ensemble.block_count
    return [_powers(link, tally) for link, tally in zip(links, tallies, strict=True)]


def _powers(link: Link, tally: Tally) -> Powers:
    real, imaginary, own_power, others, distortion, cost = tally.means()
    stream_power = 1 / link.hardware.uplink_gain
    beta = (cost @ stream_power)[:, None]  # the measured mean of tr(WW*), which normalises the power
    error = real + 1j * imaginary
    signal = power(common_gain(link) + error) * stream_power / beta
    own = np.maximum(own_power - power(error), 0) * stream_power / beta
    return simulated_powers(link, signal, own, others / beta, distortion)
