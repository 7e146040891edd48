"""Simulated over-the-air training: the only bridge from the true hardware to a trained scheme."""

from typing import NamedTuple, Self

import numpy as np

from ..arrays import power
from ..cache import cached
from ..errors import Unavailable
from ..model.hardware import Hardware, Radio
from ..model.settings import Settings
from ..model.streams import Stream, pair_matrix
from .estimation import estimate_mismatch
from .measurements import Capture, MismatchEstimate, Uplink
from .pilots import pilot_powers

MOST_MEASUREMENTS = 100_000_000


class Plan(NamedTuple):
    """N bursts of Q pilots from every antenna: at N rising levels, or all at the nominal drive."""

    bursts: int
    pilots: int
    kind: str
    snr_db: float
    peak: float | None  # None keeps every burst at the nominal drive
    seed: int

    @classmethod
    def of(cls, settings: Settings, rising: bool) -> Self:
        peak = settings.peak_drive if rising else None
        return cls(settings.levels, settings.pilots, settings.pilot_kind, settings.pilot_snr_db, peak, settings.seed)


def send_pilots(radio: Radio, plan: Plan) -> Capture:
    """Matched-filter outputs z[m, n, i] = g_m(level n)·h_mi·r_i + noise.

    The pilots pass through the real amplifiers. The noise is drawn after the filter, where its
    variance is the noise per sample over the pilot energy.
    """
    hardware, antennas = radio.hardware, radio.hardware.tx.size
    levels = np.ones(1) if plan.peak is None else plan.peak * np.arange(1, plan.bursts + 1) / plan.bursts
    if antennas**2 * levels.size > MOST_MEASUREMENTS:
        raise Unavailable(
            f"Training {antennas} antennas at {levels.size} levels takes too much memory: "
            f"antennas² × levels may be at most {MOST_MEASUREMENTS:,}."
        )
    energy = np.zeros((antennas, levels.size))
    correlation = np.zeros((antennas, levels.size), complex)
    for burst in range(plan.bursts):
        n = burst % levels.size
        sent = levels[n] ** 2 * pilot_powers(plan.kind, plan.pilots, antennas, burst, plan.seed)
        gain = 1 + radio.amplifier.excess_gain(sent / radio.saturation[:, None] ** 2)
        energy[:, n] += sent.sum(axis=1)
        correlation[:, n] += (sent * gain).sum(axis=1)
    transmit = (hardware.tx[:, None] * correlation / energy).astype(np.complex64)
    noise_rms = (10 ** (-plan.snr_db / 20) / np.sqrt(energy)).astype(np.float32)

    path = pair_matrix(plan.seed, Stream.COUPLING, 0, antennas) * hardware.rx.astype(np.complex64)
    gains = np.empty((antennas, levels.size, antennas), np.complex64)
    for n in range(levels.size):
        np.multiply(transmit[:, n, None], path, out=gains[:, n])
        gains[:, n] += noise_rms[:, n, None] * pair_matrix(plan.seed, Stream.PILOT_NOISE, n, antennas)
    own = np.arange(antennas)
    gains[own, :, own] = 0  # no antenna hears itself
    return Capture(gains, levels, energy)


@cached
def train(radio: Radio, plan: Plan) -> MismatchEstimate:
    return estimate_mismatch(send_pilots(radio, plan))


@cached
def uplink_statistics(hardware: Hardware) -> Uplink:
    """Only the products |r_m|²·|b_k|²·φ_k can be observed, so the antennas' scale is taken as 1."""
    antenna_gain = power(hardware.rx)
    scale = np.exp(np.log(antenna_gain).mean())
    return Uplink(antenna_gain / scale, hardware.uplink_gain * scale)
