"""A student's arrays: their true factors, what can be measured on them, and the rate that a calibration gives."""

import hashlib
import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, power
from ..calibration.measurements import Uplink
from ..calibration.result import Calibration
from ..calibration.schemes.scheme import Scheme
from ..model.hardware import Radio, coupling, radio_of
from ..model.precoding import precoder_load
from ..model.scenario import DEFAULTS
from ..model.settings import Settings, rho_of
from ..model.streams import Stream, complex_normal, generator
from ..rates.calibrating import link_at
from ..rates.formulas.refined import refined

ANTENNAS, USERS = 36, 4
LEVELS = np.arange(1, 9) / 4
NEARLY_LINEAR_DB, COMPRESSED_DB = 20.0, 2.0  # input back-offs
_NOISE = 0.003  # rms, beside a measurement of about 1
_PANEL_DECAY = 6.5  # of the power with distance; so steep that even the central antenna fails as a reference
_FIXED_POINT_ROUNDS = 8


def seed_of(text: str, number: int) -> int:
    """Of a student's array with that number. Marks rest on it, so it must never change."""
    plain = unicodedata.normalize("NFKC", text).strip()
    digest = hashlib.sha256(f"{number}:{plain}".encode(errors="backslashreplace")).digest()
    return int.from_bytes(digest[:4], "big")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Finished(Scheme):
    """A calibration that needs no training. Like any user's scheme, it is held to the total power."""

    calibration: Calibration

    def calibrate(self, radio: Radio, settings: Settings, uplink: Uplink) -> Calibration:
        return self.calibration


def before_precoder(factors: Array) -> Calibration:
    return Calibration(factors, np.ones(ANTENNAS))


def unit_rms(values: Array) -> Array:
    values = values / np.abs(values).max()  # so that no square overflows
    return values / np.sqrt(power(values).mean())


@dataclass(frozen=True, eq=False)
class Bench:
    """One array with arbitrary phases, and its users."""

    seed: int
    ibo_db: float

    @cached_property
    def settings(self) -> Settings:
        return DEFAULTS._replace(antennas=ANTENNAS, users=USERS, theta_deg=180.0, ibo_db=self.ibo_db, seed=self.seed)

    @cached_property
    def radio(self) -> Radio:
        return radio_of(self.settings)

    @cached_property
    def drive(self) -> Array:
        """Each antenna's rms drive once the link is calibrated before the precoder, (M,)."""
        drive = np.ones(ANTENNAS)
        for _ in range(_FIXED_POINT_ROUNDS):
            drive = precoder_load(power(self.radio.hardware.rx * self.radio.mismatch(drive)[0]), USERS, 0).drive
        return drive

    @cached_property
    def factors(self) -> Array:
        """The truth: each antenna's transmit over receive gain at that drive, (M,)."""
        return self.radio.mismatch(self.drive)[0]

    @cached_property
    def gains(self) -> Array:
        """What antenna i hears from antenna m, if all pairs couple alike, (M, M)."""
        return self._heard(0)

    @cached_property
    def panel_gains(self) -> Array:
        """The same on a square panel, whose far links are faint."""
        return self._heard(_PANEL_DECAY)

    @cached_property
    def curves(self) -> Array:
        """The measured factors at each of the `LEVELS`, (M, N)."""
        return self.radio.mismatch(LEVELS[:, None] * np.ones(ANTENNAS))[0].T + self._noise(LEVELS.size)

    def _heard(self, decay: float) -> Array:
        source, rx = generator(self.seed, Stream.COUPLING), self.radio.hardware.rx
        shape = ANTENNAS, ANTENNAS
        air = np.triu(np.exp(2j * np.pi * source.random(shape)) * source.uniform(0.7, 1.3, shape))
        heard = (self.factors * rx)[:, None] * (air + air.T) * coupling(ANTENNAS, decay) * rx + self._noise(ANTENNAS)
        np.fill_diagonal(heard, 0)
        return heard

    def _noise(self, columns: int) -> Array:
        return _NOISE * complex_normal(generator(self.seed, Stream.PILOT_NOISE), ANTENNAS, columns)

    def rate(self, calibration: Calibration) -> float:
        scheme = _Finished("lab", lambda _: calibration, calibration=calibration)
        return refined(link_at(self.settings, scheme)).rate(rho_of(self.settings))

    @cached_property
    def yardsticks(self) -> tuple[float, float]:
        """The rates without calibration, and with the true factors."""
        return self.rate(before_precoder(np.ones(ANTENNAS))), self.rate(before_precoder(self.factors))
