"""The outcome of one scheme by one method."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array, decibels
from ..calibration.result import Calibration
from ..model.hardware import Hardware
from ..model.settings import Settings, rho_of
from ..rates.costs import costs_of
from ..rates.link import Link
from ..rates.powers import Powers
from .caveats import caveats
from .surprises import surprises


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Powers are per user, (K,), linear, and in units of the noise power."""

    method: str
    _link: Link = field()
    _powers: Powers = field()
    _settings: Settings = field()
    _unused: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Result(scheme={self.scheme!r}, method={self.method!r}, rate={self.rate:.3f})"

    @property
    def scheme(self) -> str:
        return self._link.scheme.name

    @property
    def label(self) -> str:
        return self._link.scheme.label

    @property
    def _rho(self) -> float:
        return rho_of(self._settings)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences on anything that the numbers alone would hide."""
        facts = self._link, self._settings, self._powers
        return self._unused + caveats(*facts, self.method) + self._powers.notes + surprises(*facts, self.method)

    @property
    def back_off_db(self) -> float:
        """The whole power cut: `power_cut_db`, and what the scheme itself or `power_control` adds to it."""
        return self.calibration.back_off_db

    @property
    def training_symbols(self) -> int:
        """The length of the scheme's training: the antennas take turns, each with N bursts of Q pilots."""
        plan = self._link.scheme.plan(self._settings)
        return 0 if plan is None else self._settings.antennas * plan.bursts * plan.pilots

    @property
    def pilot_energy_db(self) -> float | None:
        """The energy of the training, over that of as many pilots at the nominal drive; None without training."""
        plan = self._link.scheme.plan(self._settings)
        return None if plan is None else float(decibels((plan.levels**2).mean()))

    @property
    def radiated_db(self) -> float:
        """The amplifiers' total output over ρ."""
        return costs_of(self._link, self._powers).radiated_db

    @property
    def efficiency(self) -> float:
        """Of class-B amplifiers, from 0 to π/4."""
        return costs_of(self._link, self._powers).efficiency

    @property
    def aclr_db(self) -> float:
        """Radiated power within the channel, over that in the next one."""
        return costs_of(self._link, self._powers).aclr_db

    @property
    def hardware(self) -> Hardware:
        return self._link.hardware

    @property
    def calibration(self) -> Calibration:
        return self._link.calibration

    @property
    def signal(self) -> Array:
        return self._rho * self._powers.signal

    @property
    def self_interference(self) -> Array:
        return self._rho * self._powers.self_interference

    @property
    def multiuser_interference(self) -> Array:
        return self._rho * self._powers.multiuser_interference

    @property
    def interference(self) -> Array:
        return self.self_interference + self.multiuser_interference

    @property
    def distortion(self) -> Array:
        return self._rho * self._powers.distortion

    @property
    def noise(self) -> Array:
        return np.ones(self._powers.signal.size)

    @property
    def sindr(self) -> Array:
        return self._powers.sindr(self._rho)

    @property
    def evm(self) -> Array:
        """Rms error over rms symbol, noise included."""
        return 1 / np.sqrt(self.sindr)

    @property
    def rate(self) -> float:
        """Mean of log2(1 + SINDR) over the users, in bit/s/Hz."""
        return self._powers.rate(self._rho)

    @property
    def sindr_db(self) -> float:
        """Mean of the users' SINDR in dB."""
        return float(decibels(self.sindr).mean())

    @property
    def rate_error(self) -> float:
        """Standard error of `rate` over the fading draws; 0 for a formula."""
        return _jackknife(np.log2(1 + self._replicates()).mean(axis=1))

    @property
    def sindr_db_error(self) -> float:
        return _jackknife(decibels(self._replicates()).mean(axis=1))

    def _replicates(self) -> Array:
        if self._powers.replicates is None:
            return np.ones((1, 1))
        signal, *impairments = self._powers.replicates
        return signal / (sum(impairments) + 1 / self._rho)


def _jackknife(left_out: Array) -> float:
    return float(np.sqrt((left_out.size - 1) * left_out.var()))
