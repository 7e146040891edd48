"""The changes of assumption under which docs/results.md tries its findings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

import nrcal
from nrcal.arrays import Array
from nrcal.model.amplifier import MeasuredAmplifier
from nrcal.model.hardware import draw_hardware
from nrcal.model.scenario import REAL_ARRAY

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


@dataclass(frozen=True)
class Case:
    values: dict[str, Any] = field(default_factory=dict)
    rebuilt: Callable[[nrcal.Hardware], nrcal.Hardware] | None = None
    channels: Callable[[Array, int], Array] | None = None
    precoder: Callable[[Array], Array] | None = None
    most_bits: float = np.inf

    def changed(self, **values: Any) -> Self:
        return replace(self, values=self.values | values)

    def _draw(self, schemes: Sequence[str], method: str, seed: int) -> list[tuple[float, float]]:
        usual: dict[str, Any] = {"power_control": "best", "trials": TRIALS, "seed": seed}
        s = nrcal.Scenario(**usual | self.values)
        drawn = draw_hardware(s.antennas, s.users, s.delta2, s.theta_deg, seed)
        given: dict[str, Any] = {
            "hardware": self.rebuilt(drawn) if self.rebuilt else None,
            "channels": self.channels(drawn.path_gain, seed) if self.channels else None,
            "precoder": self.precoder,
        }
        results = (nrcal.evaluate(s, scheme, method, **given) for scheme in schemes)
        return [(np.minimum(np.log2(1 + one.sindr), self.most_bits).mean(), one.aclr_db) for one in results]

    def means(self, schemes: Sequence[str], draws: int, method: str = "waveform") -> Array:
        """Each scheme's rate and ACLR at its best power, (2, schemes)."""
        return np.mean([self._draw(schemes, method, seed) for seed in range(draws)], axis=0).T

    def ideal_rate(self, draws: int) -> float:
        return float(replace(self.changed(**_IDEAL), rebuilt=None).means(["uncalibrated"], draws)[0, 0])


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
    "Each user's rate capped at 7.4": Case(most_bits=QAM256_BITS),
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
