"""A calibrated link: all that a rate method needs, with the SNR left out.

At a fixed IBO every received power scales with ρ, so one link serves a whole SNR sweep.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, power
from ..calibration.result import Calibration
from ..calibration.schemes.scheme import Scheme
from ..model.band import Band
from ..model.channels import Channels
from ..model.hardware import Hardware, Radio
from ..model.precoders import beam_scale
from ..model.precoding import Load, power_shares, precoder_load, reach_of
from ..model.streams import Stream, generator
from .fading_power import FadingLaw, law_of_samples, rayleigh_law
from .quadrature import AMPLITUDES, POWER_WEIGHTS
from .simulations.ensemble import Ensemble, MeasuredDrive
from .total_power import total_power_law


@dataclass(frozen=True, eq=False)
class Link:
    radio: Radio
    scheme: Scheme
    calibration: Calibration
    modulation: str
    delta2: float  # the statistics behind the hardware, for the formulas that use only those
    theta_deg: float
    csi_error: float
    drift_deg: float  # with the random walk since the calibration
    downlink_pilots: bool
    path_compensation: float
    seed: int  # of the drift
    channels: Channels | None  # a user's own, in place of Rayleigh fading
    band: Band | None  # None without OFDM
    regularisation: float  # of the precoder; 0 for zero forcing

    @property
    def hardware(self) -> Hardware:
        return self.radio.hardware

    @cached_property
    def tx(self) -> Array:
        """The transmit gains in service, after their drift, (M,)."""
        if not self.drift_deg:
            return self.hardware.tx
        turns = generator(self.seed, Stream.DRIFT).standard_normal(self.hardware.tx.size)
        return self.hardware.tx * np.exp(1j * np.radians(self.drift_deg) * turns)

    @cached_property
    def blur(self) -> Array:
        """The true channel is the estimate's direction, plus an unseen part with this much of its power, (K,)."""
        return self.hardware.blur(self.csi_error)

    @cached_property
    def estimate_gain(self) -> Array:
        """The power of each user's channel estimate, which the precoder inverts, (K,)."""
        return self.hardware.uplink_gain * (1 + self.blur)

    @cached_property
    def stream_power(self) -> Array:
        """(|b_k|²φ_k)^−ν: each stream's power, before the common normalisation, (K,)."""
        return 1 / self.estimate_gain**self.path_compensation

    @cached_property
    def shares(self) -> Array:
        """q_k: the same, scaled to sum to 1, (K,)."""
        return power_shares(self.estimate_gain, self.path_compensation)

    @cached_property
    def reach(self) -> Array:
        """The power gain to each user along its estimate, (K,). Every method takes it from here."""
        return reach_of(self.hardware.downlink_gain, self.blur)

    @cached_property
    def rx(self) -> Array:
        """The receive gains as the precoder sees them, (M,)."""
        return self.hardware.rx * self.calibration.channel_weights

    @cached_property
    def load(self) -> Load:
        load = precoder_load(power(self.rx), self.hardware.path_gain.size, self.regularisation)
        return load if self.channels is None else load._replace(drive=self.measured_drive.drive)

    @cached_property
    def measured_drive(self) -> MeasuredDrive:
        return self.ensemble(0).measured_drive(self.shares)

    @property
    def beam_cost(self) -> float:
        """The mean power that the simulated precoder spends on a stream of unit power."""
        if self.channels is not None:
            return self.measured_drive.beam_cost
        return float(self.load.beam_cost[0]) * beam_scale(self.regularisation, self.rx.size) ** 2

    @cached_property
    def fading_law(self) -> FadingLaw:
        """Of each antenna's power, as its channels fade."""
        if self.channels is not None:
            return law_of_samples(self.measured_drive.fading_power)
        return rayleigh_law(self.shares, self.band.delay_spread if self.band else 0).law

    @property
    def has_unseen_channel(self) -> bool:
        """Whether a simulation must draw the part of the channel that the estimate misses."""
        return bool(self.csi_error) and self.channels is None

    @cached_property
    def sent_power_law(self) -> FadingLaw:
        """The same for the samples that are really sent. Without OFDM, an alphabet's power swings less than that."""
        law, shares = self.fading_law, self.shares
        if self.band is not None or self.channels is not None or self.modulation == "gaussian":
            return law
        symbols = total_power_law(shares, self.modulation)
        return law.reweighted(symbols.totals, shares @ symbols.weights)

    def ensemble(self, trials: int) -> Ensemble:
        ensemble = Ensemble.of(self.seed, trials, self.modulation, self.blur.size, self.rx, self.regularisation)
        if self.channels is None:
            return ensemble
        user_gain = np.sqrt(self.estimate_gain) * np.exp(1j * np.angle(self.hardware.user_tx))
        return ensemble.on(self.channels, self.blur, self.rx, user_gain)

    @cached_property
    def drive(self) -> Array:
        """Each antenna's rms drive |c_m|·σ_m/σ_x, before any predistorter, (M,)."""
        return np.abs(self.calibration.coefficients) * self.load.drive

    @cached_property
    def linear_mismatch(self) -> Array:
        """c_m·t_m/r_m: the mismatch that small signals meet, (M,)."""
        return self.calibration.coefficients * self.tx / self.rx

    def stage_gains(self, input_power: Array) -> tuple[Any, Array]:
        """The predistorter's gain D, and G − 1 of the amplifier behind it, at input powers (..., M) over σ_x²."""
        to_saturation, amplifier = (self.radio.saturation**-2).astype(input_power.dtype), self.radio.amplifier
        if self.calibration.predistorter is None:
            return 1, amplifier.excess_gain(input_power * to_saturation)
        inverse = self.calibration.predistorter.gain(input_power)
        return inverse, amplifier.excess_gain(input_power * power(inverse) * to_saturation)

    def excess_gain(self, input_power: Array, earlier_power: Array | None = None) -> Array:
        """G − 1 of predistorter and amplifier together. With memory, the amplifier follows `earlier_power`."""
        inverse, excess = self.stage_gains(input_power if earlier_power is None else earlier_power)
        if self.calibration.predistorter is None:
            return excess
        if earlier_power is not None:
            inverse = self.calibration.predistorter.gain(input_power)
        return inverse * (1 + excess) - 1

    def bussgang(self, drive: Array) -> tuple[Array, Array]:
        """That pair's gain μ and distortion over input power, at Gaussian drives (M,)."""
        if self.calibration.predistorter is None:
            return self.radio.bussgang(drive)
        excess = self.excess_gain(AMPLITUDES[:, None] ** 2 * drive**2)
        mean = POWER_WEIGHTS @ excess
        return 1 + mean, POWER_WEIGHTS @ power(excess - mean)

    @cached_property
    def _bussgang(self) -> tuple[Array, Array]:
        return self.bussgang(self.drive)

    @property
    def mismatch(self) -> Array:
        """d_m = g_m/r_m, (M,). Reciprocity holds when all are equal."""
        return self.linear_mismatch * self._bussgang[0]

    @cached_property
    def common_gain(self) -> complex:
        """The mean of the d_m, weighted by the receive gains."""
        return complex(self.load.antenna_gain @ self.mismatch / self.load.antenna_gain.sum())

    @property
    def distortion(self) -> Array:
        """e_m, the distortion's amplitude on the scale of `mismatch`, (M,)."""
        return self.linear_mismatch * np.sqrt(self._bussgang[1])
