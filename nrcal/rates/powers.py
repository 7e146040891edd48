"""What every method returns."""

from dataclasses import dataclass, replace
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
    # Simulations only: the four powers above with one group of draws left out, (4, G, K).
    replicates: Array | None = None
    notes: tuple[str, ...] = ()
    # The OFDM simulation only, which measures them on its own samples.
    costs: Costs | None = None
    spectrum: Spectrum | None = None
    # The waveform simulations only: what they measure when they fit each user's gain in each draw.
    fitted_in_each_draw: "Powers | None" = None

    @cached_property
    def impairment(self) -> Array:
        return self.self_interference + self.multiuser_interference + self.distortion

    def sindr(self, rho: float) -> Array:
        return self.signal / (self.impairment + 1 / rho)

    def rate(self, rho: float) -> float:
        return float(np.log2(1 + self.sindr(rho)).sum()) / self.signal.size

    def with_pilots(self, downlink_pilots: bool = True) -> "Powers":
        """With downlink pilots a user knows its gain in each draw, so the gain's fluctuation carries signal too."""
        if not downlink_pilots:
            return self
        known = self.fitted_in_each_draw or self
        signal, own = _as_signal(known.signal, known.self_interference)
        replicates = known.replicates
        if replicates is not None:
            replicates = np.stack([*_as_signal(*replicates[:2]), *replicates[2:]])
        labelled = replace(known, notes=self.notes, costs=self.costs, spectrum=self.spectrum)
        return replace(labelled, signal=signal, self_interference=own, replicates=replicates)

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


def _as_signal(signal: Array, self_interference: Array) -> tuple[Array, Array]:
    return signal + self_interference, np.zeros_like(signal)
