"""A signal with a bandwidth. "OFDM, multipath and memory" in docs/model.md has the model.

Frequencies are measured in bandwidths B of the signal, and times in 1/B.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, power, read_only
from ..work.cache import cached
from .settings import Settings
from .streams import Stream, complex_normal, generator

SUBCARRIERS = 128
OVERSAMPLING = 4  # third-order products span three bandwidths, so they do not alias
OCCUPIED = 0.9  # the bandwidth over the channel spacing
# A narrowband trial sends 16 symbols to each user and an OFDM symbol sends 128, so this keeps their number.
TRIALS_PER_DRAW = 8
_FEWEST_DRAWS = 3
_WEAKEST_MODE = 1e-5  # of the channel's power; weaker ones change no result


class Band(NamedTuple):
    """OFDM is on. Without it, a link has no band."""

    delay_spread: float = 0.0
    memory: float = 0.0


def band_of(settings: Settings) -> Band | None:
    is_on = settings.ofdm or settings.delay_spread or settings.memory
    return Band(settings.delay_spread, settings.memory) if is_on else None


def correlation(delay_spread: float, distance: Array) -> Array:
    """C(Δ) = 1/(1 + j·2π·s·Δ), between the channels at two frequencies, for an exponential delay profile."""
    return 1 / (1 + 2j * np.pi * delay_spread * distance)


class Modes(NamedTuple):
    """The channel across the band, as a sum of J independent Rayleigh modes, the strongest first."""

    shares: Array  # (J,) λ_j, each mode's part of the power
    shapes: Array  # (F, J) its response on each subcarrier; F is 1 in flat fading


@cached
def modes_of(delay_spread: float) -> Modes:
    """The eigenvalues and eigenvectors of the band's correlation matrix."""
    if not delay_spread:
        return Modes(np.ones(1), np.ones((1, 1), np.complex64))
    frequencies = np.arange(SUBCARRIERS) / SUBCARRIERS
    values, vectors = np.linalg.eigh(correlation(delay_spread, frequencies[:, None] - frequencies))
    kept = np.flatnonzero(values > _WEAKEST_MODE * SUBCARRIERS)[::-1]
    shares = values[kept] / values[kept].sum()
    # Each vector's phase is arbitrary. Fixing it lets the same draws glide as the delay spread moves.
    shapes = vectors[:, kept] * np.exp(-1j * np.angle(vectors[0, kept])) * np.sqrt(SUBCARRIERS * shares)
    return Modes(shares, shapes.astype(np.complex64, order="C"))


def power_swing(delay_spread: float) -> float:
    """Σλ_j²: the variance of one user's power at one antenna, summed over the band. It is 1 in flat fading."""
    shares = modes_of(delay_spread).shares
    return float(shares @ shares)


@cached
def beamformed_part(delay_spread: float) -> float:
    """∫(1 − Δ)²|C|⁴ / ∫(1 − Δ)|C|²: what reaches a user in band, of the distortion that the swing of power causes."""
    gap = 1 / (1 + np.exp(np.arange(-20, 40, 0.25)))  # even steps in ln(1/Δ − 1) give the integrals to rounding
    integrand, widths = (1 - gap) * power(correlation(delay_spread, gap)), gap * (1 - gap)
    return float(widths @ integrand**2 / (widths @ integrand))


@cached
def _mode_gains(seed: int, stream: Stream, index: int, modes: int, users: int, antennas: int) -> Array:
    """(J, K·M). A mode keeps its gains as others join, so that markers glide with the delay spread."""
    return read_only(complex_normal(generator(seed, stream, index), modes, users * antennas))


def multipath(
    seed: int, index: int, delay_spread: float, users: int, antennas: int, stream: Stream = Stream.MULTIPATH
) -> Array:
    """One draw of Rayleigh fading across the band, (F, K, M)."""
    shapes = modes_of(delay_spread).shapes
    return (shapes @ _mode_gains(seed, stream, index, shapes.shape[1], users, antennas)).reshape(-1, users, antennas)


def ofdm_draws(trials: int) -> int:
    return max(-(-trials // TRIALS_PER_DRAW), _FEWEST_DRAWS)
