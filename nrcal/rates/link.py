"""A calibrated link: all that a rate method needs, with the SNR left out.

At a fixed IBO every received power scales with ρ, so one link serves a whole SNR sweep.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, power
from ..cache import cached
from ..calibration.result import Calibration
from ..model.hardware import Hardware, Radio
from ..model.precoding import Load, zero_forcing_load
from ..model.settings import Settings


@dataclass(frozen=True, eq=False)
class Link:
    radio: Radio
    scheme: str
    calibration: Calibration
    modulation: str
    delta2: float  # the statistics behind the hardware, for the formulas that use only those
    theta_deg: float

    @property
    def hardware(self) -> Hardware:
        return self.radio.hardware

    @cached_property
    def rx(self) -> Array:
        """The receive gains as the precoder sees them, (M,)."""
        return self.hardware.rx * self.calibration.channel_weights

    @cached_property
    def load(self) -> Load:
        return zero_forcing_load(power(self.rx), self.hardware.path_gain.size)

    @cached_property
    def drive(self) -> Array:
        """Each amplifier's rms input |c_m|·σ_m/σ_x, (M,)."""
        return np.abs(self.calibration.coefficients) * self.load.drive

    @cached_property
    def linear_mismatch(self) -> Array:
        """c_m·t_m/r_m: the mismatch that small signals meet, (M,)."""
        return self.calibration.coefficients * self.hardware.tx / self.rx

    def excess_gain(self, input_power: Array) -> Array:
        """G − 1 of each antenna's amplifier, at input powers (..., M) in units of σ_x²."""
        return self.radio.amplifier.excess_gain(input_power * self.radio.saturation.astype(input_power.dtype) ** -2)

    @cached_property
    def _bussgang(self) -> tuple[Array, Array]:
        return self.radio.bussgang(self.drive)

    @property
    def mismatch(self) -> Array:
        """d_m = g_m/r_m, (M,). Reciprocity holds when all are equal."""
        return self.linear_mismatch * self._bussgang[0]

    @property
    def distortion(self) -> Array:
        """e_m, the distortion's amplitude on the scale of `mismatch`, (M,)."""
        return self.linear_mismatch * np.sqrt(self._bussgang[1])


@cached
def _link(*parts: Any) -> Link:
    return Link(*parts)


def link_with(settings: Settings, radio: Radio, scheme: str, calibration: Calibration) -> Link:
    """Equal parts give the same object, so that later stages find their results in the cache."""
    return _link(radio, scheme, calibration, settings.modulation, settings.delta2, settings.theta_deg)
