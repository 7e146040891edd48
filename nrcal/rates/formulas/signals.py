"""What the refined formula needs to know of the signal: single symbols, or OFDM."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...model.band import Band, beamformed_part, power_swing
from ..costs import emission_keeping_costs
from ..emission import SLEW, Lag
from ..fading_power import rayleigh_law
from ..link import Link
from ..spectrum import memory_parts, order_parts
from ..total_power import total_power_law


class Signal(NamedTuple):
    totals: Array  # (I,) values of the total power P
    weights: Array  # (K, I) for E[|s_k|²·f(P)]
    along: Array  # (K, I) the same for the term F − S
    beamformed_part: float = 1.0  # a factor on the beamformed distortion
    in_band: Array | float = 1.0  # (I,) the part of the scattered distortion that falls within the band
    lag: Array | float = 0.0  # (I,) the distortion that memory scatters within the band, on the scale of S
    beamformed_lag: Array | float = 0.0  # (K,) and that which it beams at each user, on the scale of |α|²


def narrowband_signal(link: Link, shares: Array) -> Signal:
    law = total_power_law(shares, link.modulation)
    return Signal(law.totals, law.weights, law.weights)


def _beamformed_lag(link: Link, band: Band, lag: Lag, shares: Array, weights: Array) -> Array:
    """To third order: (π²/3)·memory²·(Σq² + q_k²)·(2·|E[(p − 1)·v]|² + |E[p·v]|²)/P², with v beamformed like α."""
    beamforming = link.linear_mismatch * link.load.aim
    mean, by_power = lag.mean @ beamforming, lag.by_power @ beamforming
    size = weights @ (2 * power(by_power - mean) + power(by_power)) / (weights @ link.fading_law.totals**2)
    multipath = power_swing(band.delay_spread) * beamformed_part(band.delay_spread) / beamformed_part(0)
    return SLEW * band.memory**2 * (shares @ shares + shares**2) * size * multipath * memory_parts().within[0]


def ofdm_signal(link: Link, band: Band, shares: Array) -> Signal:
    law, emission = rayleigh_law(shares, band.delay_spread), emission_keeping_costs(link)
    in_band = emission.orders @ order_parts().within / np.maximum(emission.orders.sum(axis=1), 1e-300)
    signal = Signal(law.law.totals, law.weights, law.along, beamformed_part(band.delay_spread), in_band)
    if emission.lag is None:
        return signal
    beamformed = _beamformed_lag(link, band, emission.lag, shares, law.weights)
    return signal._replace(lag=emission.lag.scattered @ memory_parts().within, beamformed_lag=beamformed)
