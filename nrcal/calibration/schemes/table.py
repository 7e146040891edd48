"""The table of calibration schemes, and the one place that decides what each may see."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...cache import cached
from ...model.alphabets import power_variance
from ...model.hardware import Radio
from ...model.settings import Settings, rho_of
from ..measurements import Measurements
from ..result import Calibration
from ..training.simulation import Plan, train, uplink_statistics
from .joint import joint_nrc
from .linear import argos, linear_csi, linear_rc
from .nonlinear import equalise, polynomial_nrc
from .predistorted import predistorted_nrc

Scheme = Callable[[Radio, Settings], Calibration]
_NO_SNR = 1e-12


@dataclass(frozen=True)
class Trained:
    """A scheme that learns from pilots. `solve` gets the measurements and never the radio."""

    solve: Callable[[Measurements], Calibration]
    rising_levels: bool = False
    uses_noise: bool = False  # it predicts its own rate, for which it also knows the estimates' error and the alphabet
    pilot_kind: str | None = None  # of its own, instead of the scenario's

    def plan(self, settings: Settings) -> Plan:
        return Plan.of(settings._replace(pilot_kind=self.pilot_kind or settings.pilot_kind), self.rising_levels)

    def __call__(self, radio: Radio, settings: Settings) -> Calibration:
        # What a scheme ignores is held fixed, so that moving that slider recomputes nothing.
        measured = Measurements(
            train(radio, self.plan(settings)),
            uplink_statistics(radio.hardware, settings.csi_error if self.uses_noise else 0),
            settings.order if self.rising_levels else 0,
            1 / max(rho_of(settings), _NO_SNR) if self.uses_noise else 1.0,
            power_variance(settings.modulation) if self.uses_noise else 1.0,
        )
        return self.solve(measured) if self.uses_noise else _solved(self.solve, measured)


@cached
def _solved(solve: Callable[[Measurements], Calibration], measured: Measurements) -> Calibration:
    return solve(measured)


@cached
def _untouched(antennas: int) -> Calibration:
    return Calibration(np.ones(antennas, complex), np.ones(antennas, complex))


@cached
def _perfect(radio: Radio, peak: float) -> Calibration:
    return equalise(radio.mismatch, uplink_statistics(radio.hardware).drive, peak)


SCHEMES: dict[str, Scheme] = {
    "uncalibrated": lambda radio, settings: _untouched(settings.antennas),
    "argos": Trained(argos),
    "linear_rc": Trained(linear_rc),
    "polynomial_nrc": Trained(polynomial_nrc, rising_levels=True),
    "perfect_nrc": lambda radio, settings: _perfect(radio, settings.peak_drive),
    "linear_csi": Trained(linear_csi),
    "joint_nrc": Trained(joint_nrc, rising_levels=True, uses_noise=True),
    "predistorted_nrc": Trained(predistorted_nrc, rising_levels=True, uses_noise=True, pilot_kind="constant"),
}


LABELS = {
    "uncalibrated": "Uncalibrated",
    "argos": "Argos",
    "linear_rc": "Linear RC",
    "polynomial_nrc": "Polynomial NRC",
    "perfect_nrc": "Perfect NRC",
    "linear_csi": "Linear CSI",
    "joint_nrc": "Joint NRC",
    "predistorted_nrc": "Predistorted NRC",
}


def uses_noise(scheme: str) -> bool:
    """Whether the scheme's calibration depends on the SNR."""
    return getattr(SCHEMES[scheme], "uses_noise", False)


def training_symbols(scheme: str, settings: Settings) -> int:
    """The antennas take turns, each with N bursts of Q pilots. Perfect NRC is given its curves."""
    return settings.antennas * settings.levels * settings.pilots if isinstance(SCHEMES[scheme], Trained) else 0
