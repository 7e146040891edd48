"""What every method returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array, decibels

_HIGHEST_ACLR_DB = 150  # beyond this lies rounding


class Costs(NamedTuple):
    radiated_db: float  # Σ E|t_m·f_m(x_m)|² over ρ
    efficiency: float  # class B: (π/4)·Σ E|f_m|² / Σ A_m·E|f_m|
    aclr_db: float

    @classmethod
    def of(cls, radiated: float, efficiency: float, leakage: float) -> Self:
        return cls(float(decibels(radiated)), float(efficiency), min(-float(decibels(leakage)), _HIGHEST_ACLR_DB))


class Spectrum(NamedTuple):
    frequencies: Array  # in bandwidths from the centre, rising
    density: Array  # of the radiated power, over its mean within the signal's band


@dataclass(frozen=True, eq=False)
class Powers:
    """Received powers at ρ = 1, each (K,)."""

    signal: Array
    self_interference: Array
    multiuser_interference: Array
    distortion: Array
    # Simulations only: signal and total impairment with one group of draws left out, (2, G, K).
    replicates: Array | None = None
    notes: tuple[str, ...] = ()
    # The OFDM simulation only, which measures them on its own samples.
    costs: Costs | None = None
    spectrum: Spectrum | None = None

    @cached_property
    def impairment(self) -> Array:
        return self.self_interference + self.multiuser_interference + self.distortion

    def sindr(self, rho: float) -> Array:
        return self.signal / (self.impairment + 1 / rho)

    def rate(self, rho: float) -> float:
        return float(np.log2(1 + self.sindr(rho)).sum()) / self.signal.size

    @classmethod
    def of_formula(
        cls,
        shares: Array,
        signal: Array,
        interference: Array,
        distortion: Array,
        notes: tuple[str, ...] = (),
    ) -> Self:
        """Every stream leaks alike, so a user's own part of the interference is its share of the power."""
        own = interference * np.minimum(shares, 1)  # a lone user's share may round to over 1
        return cls(signal, own, interference - own, distortion, notes=notes)
