"""What a calibration scheme is, and the one place that decides what it may see."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from enum import Enum
from functools import partial
from typing import Any, Self

from ...errors import OwnCodeError, Unavailable, shown
from ...model.alphabets import power_variance
from ...model.band import band_of, power_swing
from ...model.hardware import Radio
from ...model.scenario import PARAMETERS
from ...model.settings import Settings, rho_of
from ...style import Style, own_style
from ...work.cache import CACHE
from ..measurements import Measurements, Uplink
from ..result import Calibration
from ..training.simulation import Plan, send_pilots, train
from .vetting import vetted

_NAME = re.compile(r"[A-Za-z]([\w .+()-]{0,38}[\w.+)])?", re.ASCII)  # it goes into links, flags and tables
_LONGEST_LABEL, _LONGEST_SHORT_LABEL = 60, 9
_NO_SNR = 1e-12


class Place(Enum):
    """Where in the signal chain a scheme can act."""

    ESTIMATE = "on the channel estimate"
    AFTER_PRECODER = "after the precoder"
    SAMPLE = "on each sample"


def _power_variance(settings: Settings) -> float:
    """Of one user's share of the power. OFDM's samples are Gaussian whatever the alphabet, and multipath evens them."""
    return power_variance(settings.modulation) if band_of(settings) is None else power_swing(settings.delay_spread)


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """A calibration scheme of your own, for the argument `scheme` or `schemes`.

    Parameters
    ----------
    name : str
        Its name in tables, links and flags. It starts with a letter, and has up to 40 characters.
    solve : function
        From what the base station measured to a `Calibration`. Its one argument has these attributes:

        - `factors`, complex (M, N): each antenna's transmit over receive gain at each level, up to a common constant.
        - `levels` (N,): the pilots' rms drives, over the nominal one.
        - `drive` (M,): each antenna's rms drive without calibration, over the nominal one.
        - `capture`: the raw `gains` (M, N, M) by transmitter, level and receiver, with their `levels` and `energy`.
        - `noise`: the noise over the total transmit power, as a plain ratio.
    label : str
        Its name in legends. The default is `name`.
    rising_levels : bool
        Whether the pilots are sent at N rising drives. Otherwise all have the nominal drive, and there is one level.
    uses_noise : bool
        Whether `solve` may read `noise`. It is then called anew at each SNR.
    pilot_kind : str, optional
        It replaces the scenario's.

    Examples
    --------
    >>> def invert(measured):
    ...     return nrcal.Calibration(measured.factors[:, 0], np.ones(len(measured.factors)))
    >>> scenario = nrcal.Scenario(antennas=32, users=4)
    >>> nrcal.evaluate(scenario, nrcal.Scheme("invert", invert)).rate > nrcal.evaluate(scenario).rate
    True
    """

    name: str
    solve: Callable[[Measurements], Calibration]
    label: str = ""
    rising_levels: bool = False
    _: KW_ONLY
    uses_noise: bool = False
    pilot_kind: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not _NAME.fullmatch(self.name):
            raise ValueError(
                "A scheme's name starts with a letter, and has up to 40 letters, digits, spaces and signs of _-+.(), "
                f"so it cannot be {shown(self.name)}."
            )
        if not callable(self.solve):
            raise ValueError(f"The scheme {self.name} needs a function as solve, not {shown(self.solve)}.")
        if not isinstance(self.label, str) or len(self.label) > _LONGEST_LABEL or not self.label.isprintable():
            raise ValueError(f"The label of the scheme {self.name} must be one line of up to {_LONGEST_LABEL} letters.")
        if self.pilot_kind is not None:
            PARAMETERS["pilot_kind"].checked(self.pilot_kind)
        object.__setattr__(self, "label", self.label.strip() or self.name)

    def __repr__(self) -> str:
        return f"Scheme({self.name!r}, label={self.label!r}, rising_levels={self.rising_levels})"

    @property
    def style(self) -> Style:
        return own_style(self.name, self.label)

    @property
    def short_label(self) -> str:
        """For a cell of the regime map."""
        fits = len(self.label) <= _LONGEST_SHORT_LABEL
        return self.label if fits else self.label[: _LONGEST_SHORT_LABEL - 1].rstrip() + "…"

    @property
    def origin(self) -> str:
        """Where the idea comes from, for the page's cards."""
        return "Your own scheme"

    def anew(self) -> Self:
        """A copy that shares no cached result, as `solve` may read a notebook's variables that have since changed."""
        return replace(self)

    def plan(self, settings: Settings) -> Plan | None:
        """Its training; None for a scheme that sends no pilots."""
        plan = Plan.of(settings, self.rising_levels)
        return plan._replace(kind=self.pilot_kind) if self.pilot_kind else plan

    def training_symbols(self, settings: Settings) -> int:
        """The antennas take turns, each with N bursts of Q pilots."""
        plan = self.plan(settings)
        return 0 if plan is None else settings.antennas * plan.bursts * plan.pilots

    def training_share(self, settings: Settings) -> float:
        """The part of the time in which it sends pilots, and no data."""
        if not settings.pilot_us:
            return 0.0
        symbols = self.training_symbols(settings)
        if (seconds := symbols * settings.pilot_us / 1e6) >= settings.interval_s:
            raise Unavailable(
                f"The {symbols:,} pilots take {seconds:.3g} s, so a calibration every {settings.interval_s:g} s leaves "
                "no time for data. Calibrate less often, or send fewer pilots."
            )
        return seconds / settings.interval_s

    def calibrate(self, radio: Radio, settings: Settings, uplink: Uplink) -> Calibration:
        """`solve` gets the measurements, and never the radio."""
        plan = self.plan(settings)
        assert plan is not None
        # What a scheme ignores is held fixed, so that moving that slider recomputes nothing.
        order = settings.order if self.rising_levels else 0
        noise = 1 / max(rho_of(settings), _NO_SNR) if self.uses_noise else None
        variance = _power_variance(settings) if self.uses_noise else 1.0
        measured = Measurements(train(radio, plan), uplink, order, variance, noise, partial(send_pilots, radio, plan))
        return self._solved(measured)

    def _solved(self, measured: Measurements) -> Calibration:
        return CACHE.remembered((self, *measured.key), self._solve_and_vet, measured)

    def _solve_and_vet(self, measured: Measurements) -> Calibration:
        with OwnCodeError.caught(f"The scheme {self.name}"):
            return vetted(self.solve(measured), measured.uplink)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BuiltIn(Scheme):
    """One of ours. It has a fixed look, and the tests vouch for its output."""

    look: Style
    abbreviation: str
    does: str = ""  # in plain words, for two short lines of a card
    acts: tuple[Place, ...] = ()  # where it treats the antennas differently
    source: str = "Beyond the paper"

    @property
    def origin(self) -> str:
        return self.source

    @property
    def style(self) -> Style:
        return self.look.named(self.label)

    @property
    def short_label(self) -> str:
        return self.abbreviation

    def _solved(self, measured: Measurements) -> Calibration:
        if self.uses_noise:  # these keep their own candidates, which serve every SNR
            return self.solve(measured)
        return CACHE.remembered((self, *measured.key), self.solve, measured)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reference(BuiltIn):
    """A yardstick that sends no pilots. Its `solve` is handed the true radio, the uplink and the peak drive."""

    solve: Callable[..., Any]

    def plan(self, settings: Settings) -> None:
        return None

    def calibrate(self, radio: Radio, settings: Settings, uplink: Uplink) -> Calibration:
        return self.solve(radio, uplink, settings.peak_drive)
