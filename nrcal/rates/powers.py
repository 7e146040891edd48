"""What every method returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Array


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
