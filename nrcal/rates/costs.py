"""What a link's rate costs: radiated power, efficiency and leakage into the next channel.

Each antenna's input is a Gaussian signal whose power fades with its channels. The costs are averaged over that fading.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, decibels
from ..work.cache import CACHE
from .emission import Emission, emission_of
from .link import Link
from .powers import Costs, Powers
from .spectrum import memory_densities, memory_parts, order_densities, order_parts


class _Mean(NamedTuple):
    """An `Emission`, averaged over the fading."""

    linear: float
    orders: Array
    lag: Array
    radiated: float
    efficiency: float

    @property
    def within(self) -> float:
        return self.linear + self.orders @ order_parts().within + self.lag @ memory_parts().within


def _averaged(link: Link, found: Emission) -> _Mean:
    law, sent = link.fading_law, link.sent_power_law
    return _Mean(
        linear=float(law.by_power @ found.linear),
        orders=(law.by_power @ found.orders).clip(0),
        lag=np.zeros(2) if found.lag is None else law.by_power @ found.lag.scattered,
        radiated=float(sent.by_power @ (found.linear + found.orders.sum(axis=1))),  # memory only moves power about
        efficiency=np.pi / 4 * (sent.by_power @ found.output) / (sent.by_amplitude @ found.supply),
    )


def _mean_emission(link: Link) -> _Mean:
    return CACHE.remembered((_Mean, link), lambda: _averaged(link, emission_of(link)))


def emission_keeping_costs(link: Link) -> Emission:
    """The whole emission. It is too large to keep, so its mean is kept now, which saves `costs_of` the same work."""
    found = emission_of(link)
    CACHE.remembered((_Mean, link), _averaged, link, found)
    return found


def costs_of(link: Link, powers: Powers | None = None) -> Costs:
    """By formula, unless the simulation behind `powers` measured them."""
    if powers is not None and powers.costs is not None:
        return powers.costs
    mean = _mean_emission(link)
    beside = mean.orders @ order_parts().beside + mean.lag @ memory_parts().beside
    return Costs.of(mean.radiated, mean.efficiency, beside / mean.within)


def spectrum_db(link: Link, frequencies: Array, with_signal: bool = True) -> Array:
    """The radiated power density at frequencies in bandwidths, over its mean within the signal's band."""
    mean = _mean_emission(link)
    distortion = mean.orders @ order_densities(frequencies) + mean.lag @ memory_densities(frequencies)
    return decibels((with_signal * mean.linear * (np.abs(frequencies) <= 0.5) + distortion) / mean.within)


def distortion_in_band(link: Link) -> float:
    """The share of the radiated distortion that falls within the signal's band, memory left out."""
    orders = _mean_emission(link).orders
    return float(orders @ order_parts().within / max(orders.sum(), 1e-300))
