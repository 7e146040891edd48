"""A calibrated link: all that a rate method needs, with the SNR left out.

At a fixed IBO every received power scales with ρ, so one link serves a whole SNR sweep.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, power
from ..cache import cached
from ..calibration.result import Calibration
from ..calibration.schemes import SCHEMES
from ..model.hardware import Hardware, Radio, radio_of
from ..model.precoding import Load, zero_forcing_load
from ..model.settings import Settings


@dataclass(frozen=True, eq=False)
class Link:
    radio: Radio
    scheme: str
    calibration: Calibration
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
def _link(radio: Radio, scheme: str, calibration: Calibration, delta2: float, theta_deg: float) -> Link:
    return Link(radio, scheme, calibration, delta2, theta_deg)


def link_of(settings: Settings, scheme: str, hardware: Hardware | None = None) -> Link:
    radio = radio_of(settings, hardware)
    return _link(radio, scheme, SCHEMES[scheme](radio, settings), settings.delta2, settings.theta_deg)
