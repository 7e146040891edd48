"""Simulated over-the-air training: the only bridge from the true hardware to a trained scheme."""

from itertools import combinations_with_replacement
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Array, geometric_mean, power
from ...errors import Unavailable
from ...model.channels import Channels
from ...model.hardware import Hardware, Radio, coupling
from ...model.settings import Settings
from ...model.streams import Stream, pair_matrix
from ...work.cache import CACHE, PILOT_DRAWS, cached
from ..measurements import Capture, MismatchEstimate, Uplink
from .estimation import combined, shapes_of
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
    decay: float
    estimator: str

    @property
    def levels(self) -> Array:
        return np.ones(1) if self.peak is None else self.peak * np.arange(1, self.bursts + 1) / self.bursts

    @classmethod
    def of(cls, settings: Settings, rising: bool) -> Self:
        peak = settings.peak_drive if rising else None
        return cls(
            bursts=settings.levels,
            pilots=settings.pilots,
            kind=settings.pilot_kind,
            snr_db=settings.pilot_snr_db,
            peak=peak,
            seed=settings.seed,
            decay=settings.coupling_decay,
            estimator=settings.estimator,
        )


class Bursts(NamedTuple):
    """What leaves the amplifiers. Matched filters then give z[m, n, i] = gain[m, n]·h_mi·r_i + noise."""

    levels: Array  # (N,)
    energy: Array  # (M, N)
    gain: Array  # (M, N)
    noise_rms: Array  # (M, N) after the filter: the noise per sample over the pilot energy


@cached
def _powers(kind: str, pilots: int, antennas: int, bursts: int, seed: int) -> Array:
    """(M, N, Q) for random pilots. An axis along which nothing changes has length 1."""
    count = 1 if kind == "constant" else pilots
    return np.stack(
        [pilot_powers(kind, count, antennas, burst, seed) for burst in range(bursts if kind == "random" else 1)], axis=1
    )


def bursts_of(radio: Radio, plan: Plan) -> Bursts:
    """The pilots pass through the real amplifiers."""
    hardware, antennas = radio.hardware, radio.hardware.tx.size
    levels = plan.levels
    if antennas**2 * levels.size > MOST_MEASUREMENTS:
        raise Unavailable(
            f"Training {antennas} antennas at {levels.size} levels takes too much memory: "
            f"antennas² × levels may be at most {MOST_MEASUREMENTS:,}."
        )
    powers = _powers(plan.kind, plan.pilots, antennas, plan.bursts, plan.seed)
    sent = (levels[:, None] ** 2 * powers).reshape(len(powers), levels.size, -1)
    gain = 1 + radio.amplifier.excess_gain(sent / radio.saturation[:, None, None] ** 2)
    energy = np.broadcast_to(sent.mean(axis=2) * (plan.bursts * plan.pilots / levels.size), (antennas, levels.size))
    mean_gain = (sent * gain).sum(axis=2) / sent.sum(axis=2)
    return Bursts(levels, energy, hardware.tx[:, None] * mean_gain, 10 ** (-plan.snr_db / 20) / np.sqrt(energy))


@cached
def paths_of(hardware: Hardware, seed: int, decay: float) -> Array:
    """h_mi·r_i, (M, M)."""
    antennas = hardware.rx.size
    return (
        pair_matrix(seed, Stream.COUPLING, 0, antennas) * hardware.rx.astype(np.complex64) * coupling(antennas, decay)
    )


def _noise(seed: int, antennas: int, levels: int) -> list[Array]:
    """Of unit power, (M, M) at each level. The diagonal is not used, as no antenna hears itself."""
    return [pair_matrix(seed, Stream.PILOT_NOISE, n, antennas) for n in range(levels)]


def send_pilots(radio: Radio, plan: Plan) -> Capture:
    levels, energy, gain, noise_rms = bursts_of(radio, plan)
    gains = gain.astype(np.complex64)[..., None] * paths_of(radio.hardware, plan.seed, plan.decay)[:, None]
    for n, noise in enumerate(_noise(plan.seed, len(gain), levels.size)):
        gains[:, n] += noise_rms[:, n, None].astype(np.float32) * noise
    own = np.arange(len(gain))
    gains[own, :, own] = 0
    return Capture(gains, levels, energy)


def _noise_gram(noise: list[Array]) -> Array:
    gram = np.empty((len(noise[0]), len(noise), len(noise)), np.complex64)
    for n, k in combinations_with_replacement(range(len(noise)), 2):
        gram[:, n, k] = np.vecdot(noise[k], noise[n]) - noise[k].diagonal().conj() * noise[n].diagonal()
        gram[:, k, n] = gram[:, n, k].conj()
    return gram


def _path_products(paths: Array, noise: list[Array]) -> tuple[Array, Array]:
    return np.vecdot(paths, paths), np.column_stack([np.vecdot(paths, level) for level in noise])


@cached
def train(radio: Radio, plan: Plan) -> MismatchEstimate:
    """The estimate from `send_pilots`' capture, without building it.

    The estimator needs only inner products of its rows. Those of the noise and the paths are the same at every IBO.
    """
    levels, energy, gain, noise_rms = bursts_of(radio, plan)
    draw = plan.seed, len(gain), levels.size
    paths, noise = paths_of(radio.hardware, plan.seed, plan.decay), _noise(*draw)
    weights, shapes = energy / energy.sum(axis=1, keepdims=True), np.ones(gain.shape, complex)
    if levels.size > 1:
        own, shared = CACHE.remembered((train, radio.hardware, plan.decay, *draw), _path_products, paths, noise)
        half = (own[:, None] / 2 * gain + noise_rms * shared)[:, :, None] * gain.conj()[:, None]
        noise_gram = PILOT_DRAWS.remembered((train, *draw), _noise_gram, noise)
        shapes = shapes_of(
            half + half.conj().swapaxes(1, 2) + noise_rms[:, :, None] * noise_rms[:, None] * noise_gram, weights
        )
    matched = weights * shapes.conj()
    links = (matched * gain).sum(axis=1, keepdims=True).astype(np.complex64) * paths
    for level, part in zip(noise, (matched * noise_rms).astype(np.complex64).T, strict=True):
        links += part[:, None] * level
    np.fill_diagonal(links, 0)
    to_first = gain[:, 0] * paths[:, 0] + noise_rms[:, 0] * noise[0][:, 0]
    with_first = to_first, gain[0, 0] * paths[0] + noise_rms[0, 0] * noise[0][0]
    return combined(shapes, links, with_first, levels, energy, plan.estimator)


@cached
def uplink_statistics(
    hardware: Hardware,
    csi_error: float = 0,
    channels: Channels | None = None,
    regularisation: float = 0,
    path_compensation: float = 1,
) -> Uplink:
    """Only the products |r_m|²·|b_k|²·φ_k can be observed, so the antennas' scale is taken as 1."""
    antenna_gain = power(hardware.rx) * (1 if channels is None else channels.antenna_gain)
    scale = geometric_mean(antenna_gain)
    user_gain, blur = hardware.uplink_gain * scale, hardware.blur(csi_error)
    return Uplink(antenna_gain / scale, user_gain, blur, None, regularisation, path_compensation)
