"""What a line array radiates in each direction, with its users in line of sight. See "Beams" in docs/model.md."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, decibels, power
from ..calibration.result import Calibration
from ..calibration.schemes.table import SchemeLike
from ..errors import Inseparable, Unavailable
from ..model.channels import Channels, Given
from ..model.hardware import EDGE_PATH_GAIN, Hardware, draw_hardware
from ..model.precoders import PrecoderFunction
from ..model.settings import Settings
from ..work.cache import cached
from .calibrating import link_at
from .link import Link
from .quadrature import AMPLITUDES, ORDER_WEIGHTS, POWER_WEIGHTS

_CROWDED_DB = 3  # what separating the users may cost before it is explained


def steering(antennas: int, degrees: Array) -> Array:
    """a_m(ϑ) = exp(j·π·m·sin ϑ) at half-wavelength spacing, (D, M)."""
    return np.exp(1j * np.pi * np.sin(np.radians(degrees))[:, None] * np.arange(antennas))


@dataclass(frozen=True, eq=False, repr=False)
class Pattern:
    """Powers are linear, and over the transmit power ρ. One user of an ideal array gets M."""

    angles: Array  # (D,) in degrees from broadside
    streams: Array  # (D, K) each user's stream
    distortion: Array  # (D,)
    calibration: Calibration
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Pattern(angles={self.angles.size}, users={self.streams.shape[1]})"


class Reception(NamedTuple):
    """What one user gets, as powers over its own signal."""

    interference: float  # from all other beams
    distortion: float
    noise: float
    leak: float  # of its own beam, at the other user who gets the most of it
    wave: float  # of its own beam from one antenna alone, as the mean over the antennas

    @property
    def rate(self) -> float:
        return float(np.log2(1 + 1 / (self.interference + self.distortion + self.noise)))


@dataclass(frozen=True, eq=False)
class LineArray:
    link: Link
    outputs: Array  # (M, K) the complex amplitude with which each antenna radiates each stream
    distortion: Array  # (M, M) the covariance C of the antennas' distortion
    notes: tuple[str, ...]

    def towards(self, angles: Array) -> Pattern:
        directions = steering(len(self.outputs), angles)
        distortion = ((directions @ self.distortion) * directions.conj()).real.sum(axis=1).clip(0)
        return Pattern(angles, power(directions @ self.outputs), distortion, self.link.calibration, self.notes)

    def reception(self, directions: Array, user: int, rho: float) -> Reception:
        found = self.towards(directions)
        powers = (
            np.delete(found.streams[user], user).sum(),
            found.distortion[user],
            1 / (self.link.reach[user] * rho),
            np.delete(found.streams[:, user], user).max(initial=0),
            power(self.outputs[:, user]).mean(),
        )
        return Reception(*(float(one / found.streams[user, user]) for one in powers))


def _radiated(link: Link, precoder: Array) -> tuple[Array, Array]:
    """Stream k leaves with e_0m·W_mk/s_m, and C_mi = Σ_n e_nm·e_ni*·R_mi·|R_mi|^(2n)."""
    sizes = np.maximum(np.linalg.norm(precoder, axis=1), 1e-150)  # s_m
    excess = link.excess_gain(AMPLITUDES[:, None] ** 2 * sizes**2 * sizes.size)
    mean = POWER_WEIGHTS @ excess
    orders = ORDER_WEIGHTS @ (excess - mean)  # (orders, M)
    beyond = np.sqrt(np.maximum(POWER_WEIGHTS @ power(excess - mean) - power(orders).sum(axis=0), 0))
    unit = precoder / sizes[:, None]
    correlation = unit @ unit.conj().T  # R
    decay, covariance = power(correlation), np.zeros_like(correlation)
    with np.errstate(under="ignore"):
        for amplitudes in np.vstack([orders, beyond * (1 + mean) / np.abs(1 + mean)])[::-1] * link.tx * sizes:
            covariance += amplitudes[:, None] * amplitudes.conj()  # by Horner's rule in |R|²
            covariance *= decay
    return (link.tx * (1 + mean))[:, None] * precoder, covariance * correlation


def _closest_pair(directions: Array, antennas: int) -> str:
    vectors = steering(antennas, directions)
    first, second = np.unravel_index(np.triu(np.abs(vectors @ vectors.conj().T), 1).argmax(), (directions.size,) * 2)
    pair, gap = f"Users {first + 1} and {second + 1}", abs(directions[first] - directions[second])
    if gap > 90:
        return f"{pair} lie near opposite ends of the array's axis, which look alike to a line array."
    return f"{pair} are {gap:g}° apart, which is too close for {antennas} antennas to tell them apart easily."


def _crowding_notes(settings: Settings, directions: Array) -> tuple[str, ...]:
    """Zero forcing spends [(A·Aᴴ)⁻¹]_kk on a user, where an undisturbed beam would take 1/M."""
    vectors = steering(settings.antennas, directions)
    strengths = np.linalg.eigvalsh(vectors @ vectors.conj().T / settings.antennas)
    loss_db = float(decibels((1 / np.maximum(strengths, 1e-12)).mean()))
    if loss_db < _CROWDED_DB:
        return ()
    effect = "Each one's beam also reaches the other."
    if settings.precoder == "zf":
        effect = f"A null so near to a beam costs every user {loss_db:.0f} dB of signal."
    return (f"{_closest_pair(directions, settings.antennas)} {effect} Move them apart, or add antennas.",)


@cached
def _with_equal_users(hardware: Hardware, users: int) -> Hardware:
    ones = np.ones(users)
    return replace(hardware, user_tx=ones, user_rx=ones, path_gain=EDGE_PATH_GAIN * ones)


def line_array(
    settings: Settings,
    scheme: SchemeLike,
    directions: Array,
    hardware: Hardware | None = None,
    precoder: PrecoderFunction | None = None,
) -> LineArray:
    """The scheme is trained from pilots as usual. The users are alike, have ideal radios, and are known exactly."""
    antennas, users = settings.antennas, directions.size
    settings = settings._replace(users=users, csi_error=0, ofdm=False, delay_spread=0, memory=0, modulation="gaussian")
    if hardware is None:
        hardware = draw_hardware(antennas, 1, settings.delta2, settings.theta_deg, settings.seed)
    fading = steering(antennas, directions).astype(np.complex64)[None, None]
    channels = Channels(fading, np.full(users, EDGE_PATH_GAIN), np.ones(antennas), False, precoder)
    try:
        link = link_at(settings, scheme, given=Given(_with_equal_users(hardware, users), channels))
    except Inseparable:
        cause = _closest_pair(directions, antennas) if users <= antennas else "There are more users than antennas."
        raise Unavailable(f"Zero forcing cannot put a null on one user and a beam on another. {cause}") from None
    weights = link.ensemble(1).block(0).beams[0] * np.sqrt(link.shares) / link.rx[:, None]
    outputs, distortion = _radiated(link, link.calibration.coefficients[:, None] * weights / np.linalg.norm(weights))
    return LineArray(link, outputs, distortion, (*_crowding_notes(settings, directions), *link.calibration.notes))
