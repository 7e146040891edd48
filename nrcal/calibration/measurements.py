"""All that a base station can know. A trained scheme is handed `Measurements` and nothing else."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..arrays import Array
from ..model.precoding import zero_forcing_load


@dataclass(frozen=True, eq=False)
class Capture:
    """The results of over-the-air training."""

    gains: Array  # (M, N, M) by transmitter, level and receiver; 0 where nothing was measured
    levels: Array  # (N,) rms drives, rising
    energy: Array  # (M, N) pilot energy behind each row of gains; 0 for a level not sent


@dataclass(frozen=True, eq=False)
class MismatchEstimate:
    """A capture reduced to each antenna's mismatch factor, up to one constant for the whole array."""

    factors: Array  # (M, N) μ_m at each level
    levels: Array  # (N,)
    energy: Array  # (M, N)
    against_first: Array  # (M,) z[m → 0]/z[0 → m] at the first level; 1 where that pair is missing


@dataclass(frozen=True, eq=False)
class Uplink:
    """The mean uplink power from user k at antenna m is antenna_gain[m]·user_gain[k]."""

    antenna_gain: Array  # (M,)
    user_gain: Array  # (K,)
    blur: Array  # (K,) the power of each user's estimation error, over that of its channel

    @cached_property
    def drive(self) -> Array:
        """σ_m/σ_x under plain zero forcing, (M,)."""
        return zero_forcing_load(self.antenna_gain, self.user_gain.size).drive


class Measurements(NamedTuple):
    pilots: MismatchEstimate
    uplink: Uplink
    order: int  # Π, a choice of the base station's own
    noise: float  # over the total transmit power, 1/ρ
    symbol_variance: float = 1.0  # of |s|², in the alphabet that it sends
