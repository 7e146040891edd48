"""All that a base station can know. A trained scheme is handed `Measurements` and nothing else."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..model.precoding import Load, precoder_load

MOST_SUBCARRIERS = 4096  # in a capture: the largest FFT in 5G NR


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
    # (M,) the drives measured on a user's own channels, over those that Rayleigh fading would give
    drive_correction: Array | None = None
    regularisation: float = 0.0  # of the precoder
    path_compensation: float = 1.0

    def load(self, antenna_gain: Array) -> Load:
        """How the precoder would spread, if channel weights made the antennas' gains these, (..., M)."""
        load = precoder_load(antenna_gain, self.user_gain.size, self.regularisation)
        if self.drive_correction is None:
            return load
        drive = load.drive * self.drive_correction
        return load._replace(drive=drive / np.sqrt((drive**2).mean(axis=-1, keepdims=True)))

    @cached_property
    def drive(self) -> Array:
        """σ_m/σ_x without channel weights, (M,)."""
        return self.load(self.antenna_gain).drive


@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    """The public attributes are `factors`, `levels`, `drive`, `capture` and `noise`. Their arrays are copies."""

    pilots: MismatchEstimate
    uplink: Uplink
    order: int  # Π, a choice of the base station's own
    symbol_variance: float  # of |s|², in the alphabet that it sends
    _noise: float | None
    _send_pilots: Callable[[], Capture]

    def __repr__(self) -> str:
        return f"Measurements(factors={self.pilots.factors.shape}, levels={self.pilots.levels})"

    @property
    def key(self) -> tuple[Hashable, ...]:
        return self.pilots, self.uplink, self.order, self.symbol_variance, self._noise

    @property
    def factors(self) -> Array:
        """Each antenna's transmit gain over its receive gain at each level, up to one common constant, (M, N)."""
        return self.pilots.factors.copy()

    @property
    def levels(self) -> Array:
        """The pilots' rms drives in units of σ_x, (N,)."""
        return self.pilots.levels.copy()

    @property
    def drive(self) -> Array:
        """Each antenna's rms drive in units of σ_x, with all weights and coefficients at 1, (M,)."""
        return self.uplink.drive.copy()

    @cached_property
    def capture(self) -> Capture:
        """The raw results of the training. They take M²·N numbers, so they are made only if asked for."""
        capture = self._send_pilots()
        return Capture(capture.gains, capture.levels.copy(), capture.energy.copy())

    @property
    def noise(self) -> float:
        """The noise power over the total transmit power, 1/ρ."""
        if self._noise is None:
            raise ValueError("To read measured.noise, define the scheme with uses_noise=True.")
        return self._noise
