"""A calibrated link: all that a rate method needs, with the SNR left out.

At a fixed IBO every received power scales with ρ, so one link serves a whole SNR sweep.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, power
from ..cache import CACHE
from ..calibration.result import Calibration
from ..calibration.schemes.scheme import Scheme
from ..model.channels import Channels
from ..model.hardware import Hardware, Radio
from ..model.precoding import AMPLIFIER_GAIN, Load, zero_forcing_load
from ..model.settings import Settings
from ..model.streams import Stream, generator
from .simulations.ensemble import Ensemble, MeasuredDrive

# A quadrature for a Gaussian signal: amplitudes over the rms, and the part of its power at each.
AMPLITUDES = (np.arange(112) + 0.5) / 20  # up to 5.6, beyond which lies 10⁻¹² of the power
POWER_WEIGHTS = AMPLITUDES**3 * np.exp(-(AMPLITUDES**2))
POWER_WEIGHTS /= POWER_WEIGHTS.sum()


@dataclass(frozen=True, eq=False)
class Link:
    radio: Radio
    scheme: Scheme
    calibration: Calibration
    modulation: str
    delta2: float  # the statistics behind the hardware, for the formulas that use only those
    theta_deg: float
    csi_error: float
    drift_deg: float
    seed: int  # of the drift
    channels: Channels | None  # a user's own, in place of Rayleigh fading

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
        """The power of each user's channel estimate, which zero forcing inverts, (K,)."""
        return self.hardware.uplink_gain * (1 + self.blur)

    @cached_property
    def reach(self) -> Array:
        """a0·|u_k|²·φ_k·γ_k: the power gain to each user along its estimate, (K,)."""
        return AMPLIFIER_GAIN * self.hardware.downlink_gain / (1 + self.blur)

    @cached_property
    def rx(self) -> Array:
        """The receive gains as the precoder sees them, (M,)."""
        return self.hardware.rx * self.calibration.channel_weights

    @cached_property
    def load(self) -> Load:
        load = zero_forcing_load(power(self.rx), self.hardware.path_gain.size)
        return load if self.channels is None else load._replace(drive=self.measured_drive.drive)

    @cached_property
    def measured_drive(self) -> MeasuredDrive:
        return self.ensemble(0).measured_drive(1 / self.estimate_gain)

    @property
    def has_unseen_channel(self) -> bool:
        """Whether a simulation must draw the part of the channel that the estimate misses."""
        return bool(self.csi_error) and self.channels is None

    def ensemble(self, trials: int) -> Ensemble:
        """A user's own channels are always used whole."""
        gain, users = power(self.rx).astype(np.float32).tobytes(), self.hardware.path_gain.size
        if self.channels is None:
            return Ensemble(self.seed, trials, self.modulation, users, gain)
        draws = len(self.channels.fading)
        return Ensemble(self.seed, draws, self.modulation, users, gain, self.channels, self.blur.tobytes())

    @cached_property
    def drive(self) -> Array:
        """Each antenna's rms drive |c_m|·σ_m/σ_x, before any predistorter, (M,)."""
        return np.abs(self.calibration.coefficients) * self.load.drive

    @cached_property
    def linear_mismatch(self) -> Array:
        """c_m·t_m/r_m: the mismatch that small signals meet, (M,)."""
        return self.calibration.coefficients * self.tx / self.rx

    def excess_gain(self, input_power: Array) -> Array:
        """G − 1 of each antenna's predistorter and amplifier together, at input powers (..., M) in units of σ_x²."""
        to_saturation, amplifier = (self.radio.saturation**-2).astype(input_power.dtype), self.radio.amplifier
        if self.calibration.predistorter is None:
            return amplifier.excess_gain(input_power * to_saturation)
        before = self.calibration.predistorter.gain(input_power)
        return before * (1 + amplifier.excess_gain(input_power * power(before) * to_saturation)) - 1

    def bussgang(self, drive: Array) -> tuple[Array, Array]:
        """That pair's gain μ and distortion over input power, at Gaussian drives (M,)."""
        if self.calibration.predistorter is None:
            return self.radio.bussgang(drive)
        excess = self.excess_gain(AMPLITUDES[:, None] ** 2 * drive**2)
        mean = POWER_WEIGHTS @ excess
        return 1 + mean, POWER_WEIGHTS @ power(excess - mean)

    def input_power(self, scale: float = 1) -> float:
        """What the amplifiers are given in all, over ρ, if the coefficients are multiplied by `scale`."""
        inputs, inverse = (scale * self.drive) ** 2, self.calibration.predistorter
        if inverse is not None:
            inputs = inputs * (POWER_WEIGHTS @ power(inverse.gain(AMPLITUDES[:, None] ** 2 * inputs)))
        return float(inputs.mean())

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


_FROM_SETTINGS = [field.name for field in fields(Link) if field.name in Settings._fields]


def link_with(
    settings: Settings, radio: Radio, scheme: Scheme, calibration: Calibration, channels: Channels | None
) -> Link:
    """Equal parts give the same object, so that later stages find their results in the cache."""
    parts: dict[str, Any] = {name: getattr(settings, name) for name in _FROM_SETTINGS}
    return CACHE.remembered(
        (link_with, radio, scheme, calibration, channels, *parts.values()),
        lambda: Link(radio=radio, scheme=scheme, calibration=calibration, channels=channels, **parts),
    )
