"""The changes of assumption under which docs/results.md tries its findings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

import nrcal
from nrcal.arrays import Array
from nrcal.calibration.measurements import Measurements
from nrcal.calibration.schemes.linear import linear_rc
from nrcal.calibration.schemes.nonlinear import equalise
from nrcal.calibration.training.fit import FittedCurves, fit_curves
from nrcal.model.amplifier import MeasuredAmplifier
from nrcal.model.hardware import draw_hardware
from nrcal.model.scenario import DEFAULTS, REAL_ARRAY

TRIALS = 60
QAM256_BITS = 7.4  # per symbol, at the highest code rate of LTE and 5G
_SIDE, _PATHS = 8, 20
_SECTOR_DEG, _SCATTER_DEG = np.array([60, 15]), np.array([10, 5])  # in azimuth and in elevation
_IDEAL = {"delta2": 0, "theta_deg": 0, "drift_deg": 0, "ibo_db": 60, "power_control": "published"}
# A tabulated curve like a Doherty amplifier's: the gain rises before it falls, and the phase turns.
_INPUTS = np.linspace(0, 1.3, 33)
_GAINS = (1 + 0.15 * _INPUTS**2) / (1 + (1.1 * _INPUTS) ** 6) ** (1 / 6) * np.exp(0.25j * _INPUTS**2)
TABULATED = MeasuredAmplifier(1.3, tuple(_GAINS.tolist()))


def _narrowed(gains: Array, share: float) -> Array:
    """The same phases, with this share of the spread in dB."""
    return gains * np.abs(gains) ** (share - 1)


def equal_transmitters(hardware: nrcal.Hardware) -> nrcal.Hardware:
    return replace(hardware, tx=_narrowed(hardware.tx, 0))


def equal_receivers(hardware: nrcal.Hardware) -> nrcal.Hardware:
    return replace(hardware, rx=_narrowed(hardware.rx, 0))


def equal_distances(hardware: nrcal.Hardware) -> nrcal.Hardware:
    """The harmonic mean of the path gains leaves ideal hardware its rate."""
    return replace(hardware, path_gain=np.full_like(hardware.path_gain, 1 / np.mean(1 / hardware.path_gain)))


def error_before_amplifier(hardware: nrcal.Hardware) -> nrcal.Hardware:
    return replace(hardware, saturation=hardware.saturation / np.abs(hardware.tx))


def error_before_amplifier_and_closer_receivers(hardware: nrcal.Hardware) -> nrcal.Hardware:
    return replace(error_before_amplifier(hardware), rx=_narrowed(hardware.rx, 0.5))


def panel_channels(path_gain: Array, seed: int) -> Array:
    """A square panel at half-wave spacing. Each user's paths scatter about its own direction. (TRIALS, K, M)."""
    random, shape = np.random.default_rng(seed), (TRIALS, path_gain.size, _PATHS, 2)
    directions = _SECTOR_DEG * random.uniform(-1, 1, (path_gain.size, 1, 2))
    azimuth, elevation = np.radians(directions + _SCATTER_DEG * random.standard_normal(shape)).transpose(3, 0, 1, 2)
    row, column = np.divmod(np.arange(_SIDE**2), _SIDE)
    lags = (np.sin(azimuth) * np.cos(elevation))[..., None] * column + np.sin(elevation)[..., None] * row
    gains = random.standard_normal(shape) @ [1, 1j] * np.sqrt(path_gain[:, None] / (2 * _PATHS))
    return np.einsum("dkp,dkpm->dkm", gains, np.exp(1j * np.pi * lags))


def unit_norm_zero_forcing(estimates: Array) -> Array:
    beams = np.linalg.pinv(estimates)
    return beams / np.linalg.norm(beams, axis=-2, keepdims=True)


def _linear_rc_on_all_levels(measured: Measurements) -> nrcal.Calibration:
    constants = fit_curves(measured.pilots, 0)(measured.drive)[0]
    return linear_rc(replace(measured, pilots=replace(measured.pilots, factors=constants[:, None])))


def _order_0_at_nominal_drive(measured: Measurements, peak: float = DEFAULTS.peak_drive) -> nrcal.Calibration:
    return equalise(FittedCurves(measured.factors.T, peak), measured.drive, peak)


# Linear RC and polynomial NRC of order 0, each with the other's pilots.
SWAPPED_PILOTS = (
    nrcal.Scheme("Linear RC on all levels", _linear_rc_on_all_levels, rising_levels=True),
    nrcal.Scheme("Order 0 at the nominal drive", _order_0_at_nominal_drive),
    nrcal.Scheme("The same with no peak limit", partial(_order_0_at_nominal_drive, peak=100)),
)


@dataclass(frozen=True)
class Case:
    values: dict[str, Any] = field(default_factory=dict)
    rebuilt: Callable[[nrcal.Hardware], nrcal.Hardware] | None = None
    channels: Callable[[Array, int], Array] | None = None
    precoder: Callable[[Array], Array] | None = None
    most_bits: float = np.inf

    def changed(self, **values: Any) -> Self:
        return replace(self, values=self.values | values)

    def _draw(self, schemes: Sequence[str], method: str, seed: int) -> Iterator[tuple[float, float, float]]:
        usual: dict[str, Any] = {"power_control": "best", "trials": TRIALS, "seed": seed}
        s = nrcal.Scenario(**usual | self.values)
        drawn = draw_hardware(s.antennas, s.users, s.delta2, s.theta_deg, seed)
        given: dict[str, Any] = {
            "hardware": self.rebuilt(drawn) if self.rebuilt else None,
            "channels": self.channels(drawn.path_gain, seed) if self.channels else None,
            "precoder": self.precoder,
        }
        for scheme in schemes:
            result = nrcal.evaluate(s, scheme, method, **given)
            rates = np.minimum(result.user_rates, self.most_bits)
            yield rates.mean(), rates.min(), result.aclr_db

    def each(self, schemes: Sequence[str], draws: int, method: str = "waveform") -> Array:
        """The mean rate, the worst user's rate and the ACLR, by default at the best power, (3, schemes, draws)."""
        return np.transpose([list(self._draw(schemes, method, seed)) for seed in range(draws)])

    def means(self, schemes: Sequence[str], draws: int, method: str = "waveform") -> Array:
        return self.each(schemes, draws, method).mean(axis=-1)

    def ideal_rates(self, draws: int, method: str = "waveform") -> Array:
        """The mean rate and the worst user's."""
        rebuilt = self.rebuilt if self.rebuilt is equal_distances else None  # the others change the radios
        return replace(self.changed(**_IDEAL), rebuilt=rebuilt).means(["uncalibrated"], draws, method)[:2, 0]


_SMALL = {"antennas": _SIDE**2, "users": 8}
RADIOS = {
    "The paper's array": Case(),
    "Uniform phases (θ = 180°)": Case({"theta_deg": 180}),
    "Gains that differ by 0.5 dB rms, not 1.9": Case({"delta2": 0.0033}),
    "Equal transmit gains": Case(rebuilt=equal_transmitters),
    "Equal receive gains": Case(rebuilt=equal_receivers),
    "The same, at an SNR of 10 dB": Case({"snr_db": 10}, equal_receivers),
    "The transmit gain's error before the amplifier": Case(rebuilt=error_before_amplifier),
    "The same, with half the receivers' spread in dB": Case(rebuilt=error_before_amplifier_and_closer_receivers),
    "Nearly linear amplifiers (IBO 20 dB)": Case({"ibo_db": 20}),
    "Saleh": Case({"amplifier": "saleh"}),
    "Rapp, p = 3": Case({"smoothness": 3}),
    "Tabulated": Case({"measured_amplifier": TABULATED}),
}
LINKS = {
    "Downlink pilots": Case({"downlink_pilots": True}),
    "Maximum ratio": Case({"precoder": "mr"}),
    "Maximum ratio and uniform phases": Case({"precoder": "mr", "theta_deg": 180}),
    "64 antennas and 8 users": Case(_SMALL),
    "The same, as a correlated 8 × 8 panel": Case(_SMALL, channels=panel_channels),
    "64 antennas and 8 users, by zero forcing with unit-norm beams": Case(_SMALL, precoder=unit_norm_zero_forcing),
    "The same, with downlink pilots": Case(_SMALL | {"downlink_pilots": True}, precoder=unit_norm_zero_forcing),
}
IMPERFECTIONS = {
    **{f"`csi_error` {error}": Case({"csi_error": error}) for error in (0.01, 0.1)},
    **{f"`drift_deg` {degrees}": Case({"drift_deg": degrees}) for degrees in (2, 5)},
    "`coupling_decay` 3.7": Case({"coupling_decay": 3.7}),
    "The same, by maximum likelihood": Case({"coupling_decay": 3.7, "estimator": "maximum_likelihood"}),
    "The same coupling, with a pilot SNR of 60 dB": Case({"coupling_decay": 3.7, "pilot_snr_db": 60}),
    "OFDM": Case({"ofdm": True}),
    "OFDM with `memory` 0.05": Case({"memory": 0.05}),
    "The plausible real array": Case(REAL_ARRAY),
    "The same, without memory": Case(REAL_ARRAY | {"memory": 0}),
    "The same, with memory but no estimate error or drift": Case(REAL_ARRAY | {"csi_error": 0, "drift_deg": 0}),
}
CUT_AGAINST_CURVES = {
    **{name: RADIOS[name] for name in ("The paper's array", "Nearly linear amplifiers (IBO 20 dB)", "Saleh")},
    "An SNR of 10 dB": Case({"snr_db": 10}),
    "`coupling_decay` 3.7": IMPERFECTIONS["`coupling_decay` 3.7"],
    "The same, with a pilot SNR of 60 dB": Case({"coupling_decay": 3.7, "pilot_snr_db": 60}),
    "OFDM with multipath": Case({"delay_spread": REAL_ARRAY["delay_spread"]}),
    "The plausible real array": Case(REAL_ARRAY),
    "Real, with a pilot SNR of 60 dB": Case(REAL_ARRAY | {"pilot_snr_db": 60}),
    "Real, without estimate error or drift": Case(REAL_ARRAY | {"csi_error": 0, "drift_deg": 0}),
    "Real, without memory": Case(REAL_ARRAY | {"memory": 0}),
    "Real, without memory or OFDM": Case(REAL_ARRAY | {"memory": 0, "ofdm": False, "delay_spread": 0}),
}
USERS = {
    "ν = 1": Case(),
    "ν = 0.5": Case({"path_compensation": 0.5}),
    "ν = 0": Case({"path_compensation": 0}),
    "ν = 1, all at one distance": Case(rebuilt=equal_distances),
    **{f"ν = {nu}, capped at 7.4": Case({"path_compensation": nu}, most_bits=QAM256_BITS) for nu in (1, 0.5)},
    **{f"ν = {nu}, real array": Case(REAL_ARRAY | {"path_compensation": nu}) for nu in (1, 0.5)},
    **{f"ν = {nu}, SNR 10 dB": Case({"path_compensation": nu, "snr_db": 10}) for nu in (0.5, 0)},
}
