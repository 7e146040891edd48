"""The pilots that a small panel's antennas exchange, from the same training that the schemes get."""

from typing import NamedTuple, Self

import numpy as np

from ...arrays import Array, decibels, geometric_mean, power
from ...calibration.training.fit import FittedCurves, fit_curves
from ...calibration.training.simulation import Plan, bursts_of, paths_of, send_pilots, train
from ...model.hardware import Radio, radio_of
from ...model.settings import Settings, cut_folded_in, nth_draw
from ..options import PANEL_ANTENNAS, Options

# Equal waves whose phases go once around the circle: what a beam sends towards its first null.
NULL = np.exp(2j * np.pi * (np.arange(PANEL_ANTENNAS) + 0.5) / PANEL_ANTENNAS) / PANEL_ANTENNAS


class Path(NamedTuple):
    """One direction between two antennas. But for noise, the measurement is the product of the other three."""

    sender: int  # from 0
    listener: int
    transmitter: complex
    air: complex
    receiver: complex
    measured: complex

    @property
    def name(self) -> str:
        return f"{self.sender + 1} → {self.listener + 1}"


class Estimate(NamedTuple):
    """Every antenna's factor, (M,). The constant that pilots leave open is chosen to match the truth."""

    true: Array
    found: Array

    @classmethod
    def aligned(cls, true: Array, found: Array) -> Self:
        ratio = true / found
        return cls(true, found * geometric_mean(np.abs(ratio)) * np.exp(1j * np.angle((ratio / np.abs(ratio)).sum())))

    @property
    def errors(self) -> Array:
        """In per cent of each true factor."""
        return 100 * np.abs(self.found / self.true - 1)

    @property
    def error(self) -> float:
        return float(np.sqrt((self.errors**2).mean()))

    @property
    def waves(self) -> Array:
        """Towards a null, once each antenna is divided by its estimate. They are relative to the main beam."""
        left = self.true / self.found
        return NULL * left / left.mean()

    @property
    def gap_db(self) -> float:
        return float(decibels(power(self.waves.sum())))


class Curves(NamedTuple):
    """Every antenna's factor over the drive, on the scale of the truth."""

    levels: Array  # (N,)
    measured: Array  # (N, M)
    fit: FittedCurves
    scale: complex

    def fitted(self, drives: Array) -> Array:
        return self.scale * self.fit(drives[:, None])[0]


class Exchange(NamedTuple):
    settings: Settings
    radio: Radio
    plan: Plan
    first: int  # from 0; the reference
    second: int

    @classmethod
    def of(cls, settings: Settings, options: Options) -> Self:
        """Another air is another draw of the paths and the noise, between the same radios."""
        settings = cut_folded_in(settings)._replace(antennas=PANEL_ANTENNAS, users=1)
        plan = Plan.of(nth_draw(settings, options.pilot_air - 1), rising=False)
        first, second = options.pilot_first - 1, options.pilot_second - 1
        return cls(settings, radio_of(settings), plan, first, (second + (first == second)) % PANEL_ANTENNAS)

    @property
    def _transmitters(self) -> Array:
        """With the amplifiers' compression at the nominal drive, (M,)."""
        return bursts_of(self.radio, self.plan).gain[:, 0]

    @property
    def _paths(self) -> Array:
        return paths_of(self.radio.hardware, self.plan.seed, self.plan.decay)

    @property
    def _measured(self) -> Array:
        """By sender and listener, (M, M)."""
        return send_pilots(self.radio, self.plan).gains[:, 0].astype(complex)

    @property
    def true(self) -> Array:
        return self._transmitters / self.radio.hardware.rx

    @property
    def link_snr_db(self) -> Array:
        """Of each pair's weaker direction, after all its pilots are averaged, (M, M)."""
        snr = power(self._transmitters[:, None] * self._paths / bursts_of(self.radio, self.plan).noise_rms)
        return decibels(np.minimum(snr, snr.T))

    def _path(self, sender: int, listener: int) -> Path:
        receiver = self.radio.hardware.rx[listener]
        air, measured = self._paths[sender, listener] / receiver, self._measured[sender, listener]
        return Path(sender, listener, self._transmitters[sender], air, receiver, measured)

    @property
    def there(self) -> Path:
        return self._path(self.second, self.first)

    @property
    def back(self) -> Path:
        return self._path(self.first, self.second)

    @property
    def ratio(self) -> complex:
        """The second antenna's factor over the first's, as the two measure it."""
        return self.there.measured / self.back.measured

    @property
    def true_ratio(self) -> complex:
        return complex(self.true[self.second] / self.true[self.first])

    def uncalibrated(self) -> Estimate:
        return Estimate.aligned(self.true, np.ones(PANEL_ANTENNAS))

    def against_reference(self) -> Estimate:
        """With antenna 1 as the reference, this is Argos."""
        measured = self._measured + np.eye(PANEL_ANTENNAS)
        return Estimate.aligned(self.true, measured[:, self.first] / measured[self.first])

    def from_all_pairs(self) -> Estimate:
        """As in linear RC."""
        return Estimate.aligned(self.true, train(self.radio, self.plan).factors[:, 0])

    def true_curves(self, drives: Array) -> Array:
        """(D, M)."""
        return self.radio.mismatch(drives[:, None])[0]

    def curves(self) -> Curves:
        """As in polynomial NRC."""
        pilots = train(self.radio, self.plan._replace(peak=self.settings.peak_drive))
        found = pilots.factors.T
        scale = Estimate.aligned(self.true_curves(pilots.levels).ravel(), found.ravel()).found[0] / found[0, 0]
        return Curves(pilots.levels, scale * found, fit_curves(pilots, self.settings.order), scale)
