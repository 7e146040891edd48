"""The outcome of one scheme by one method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, decibels
from ..calibration.result import Calibration
from ..calibration.training.simulation import Plan
from ..model.hardware import Hardware
from ..model.settings import Settings, rho_of
from ..rates.costs import costs_of
from ..rates.link import Link
from ..rates.powers import Costs, Powers
from .caveats import caveats
from .surprises import surprises


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `evaluate` returns: one scheme's link, as one method finds it.

    A result can be pickled. The pickle holds every attribute, but none of your own functions or channels.

    Attributes
    ----------
    rate, rate_error : float
        The users' mean of log2(1 + SINDR) in bit/s/Hz, and its standard error, which is 0 for a formula. Every
        rate counts only the time that the training leaves.
    user_rates, worst_rate : array (K,), float
        Each user's rate, and the lowest of them.
    sindr_db, sindr_db_error : float
        The users' mean SINDR in dB, and its standard error.
    sindr, evm : array (K,)
        Each user's signal over interference, distortion and noise, and error vector magnitude, as plain ratios.
    signal, interference, distortion, noise : array (K,)
        Each user's received powers, linear and in units of the noise power.
    self_interference, multiuser_interference : array (K,)
        The parts of the interference that come from the user's own stream and from the other streams.
    back_off_db : float
        The whole power cut in dB. It is not the input back-off.
    radiated_db, efficiency, aclr_db : float
        The radiated power over ρ in dB, the amplifiers' efficiency as a ratio, and the adjacent-channel leakage ratio
        in dB.
    training_symbols, pilot_energy_db : int, float or None
        The length of the training, and its energy in dB over that of as many pilots at the nominal drive.
    training_share : float
        The part of the time that the training takes, from 0 to 1. It is 0 unless the scenario has a `pilot_us`.
    scheme, label, method : str
        The scheme's name and label, and the method's name.
    calibration, hardware : Calibration, Hardware
        What the scheme does to the downlink, and the gains that were used.
    notes : tuple of str
        Sentences on anything that the numbers alone would hide.

    Examples
    --------
    >>> result = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4), "linear_rc")
    >>> np.allclose(result.sindr, result.signal / (result.interference + result.distortion + result.noise))
    True
    """

    method: str
    _link: Link  # read it only in cached properties, which a pickle keeps
    _powers: Powers
    _settings: Settings
    _unused: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Result(scheme={self.scheme!r}, method={self.method!r}, rate={self.rate:.3f})"

    def __getstate__(self) -> dict[str, Any]:
        """The link stays behind, as it may hold a user's functions and channels. What is read from it goes along."""
        read = {name: getattr(self, name) for name, one in vars(Result).items() if isinstance(one, cached_property)}
        return {name: value for name, value in vars(self).items() if name != "_link"} | read

    @cached_property
    def scheme(self) -> str:
        return self._link.scheme.name

    @cached_property
    def label(self) -> str:
        return self._link.scheme.label

    @cached_property
    def _plan(self) -> Plan | None:
        return self._link.scheme.plan(self._settings)

    @cached_property
    def _costs(self) -> Costs:
        return costs_of(self._link, self._powers)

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

    @cached_property
    def training_symbols(self) -> int:
        return self._link.scheme.training_symbols(self._settings)

    @cached_property
    def training_share(self) -> float:
        return self._link.scheme.training_share(self._settings)

    @property
    def pilot_energy_db(self) -> float | None:
        """The energy of the training, over that of as many pilots at the nominal drive; None without training."""
        plan = self._plan
        return None if plan is None else float(decibels((plan.levels**2).mean()))

    @property
    def radiated_db(self) -> float:
        """The amplifiers' total output over ρ."""
        return self._costs.radiated_db

    @property
    def efficiency(self) -> float:
        """Of class-B amplifiers, from 0 to π/4."""
        return self._costs.efficiency

    @property
    def aclr_db(self) -> float:
        """Radiated power within the channel, over that in the next one."""
        return self._costs.aclr_db

    @cached_property
    def hardware(self) -> Hardware:
        return self._link.hardware

    @cached_property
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
        return (1 - self.training_share) * self._powers.rate(self._rho)

    @property
    def user_rates(self) -> Array:
        return self._rates(self.sindr)

    @property
    def worst_rate(self) -> float:
        return float(self.user_rates.min())

    @cached_property
    def sindr_db(self) -> float:
        """Mean of the users' SINDR in dB."""
        return float(decibels(self.sindr).mean())

    @property
    def rate_error(self) -> float:
        """Standard error of `rate` over the fading draws; 0 for a formula."""
        return self._error_of(np.mean)

    @property
    def sindr_db_error(self) -> float:
        return _jackknife(decibels(self._replicates()).mean(axis=1))

    def _rates(self, sindr: Array) -> Array:
        return (1 - self.training_share) * np.log2(1 + sindr)

    def _error_of(self, over_users: Callable[..., Array]) -> float:
        return _jackknife(over_users(self._rates(self._replicates()), axis=1))

    def _replicates(self) -> Array:
        if self._powers.replicates is None:
            return np.ones((1, 1))
        signal, *impairments = self._powers.replicates
        return signal / (sum(impairments) + 1 / self._rho)


def _jackknife(left_out: Array) -> float:
    return float(np.sqrt((left_out.size - 1) * left_out.var()))
