"""One draw of the OFDM simulation: its channels, and one OFDM symbol on its way to the amplifiers.

There are F different channels across the band, and each serves R neighbouring subcarriers. In flat fading F is 1.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ...arrays import Array, power
from ...model.band import OVERSAMPLING, SUBCARRIERS, Band, multipath
from ...model.precoders import precoder_for
from ...model.streams import Stream, generator, random_symbols
from .ensemble import Ensemble


class OwnPaths(NamedTuple):
    """What gives each user's own gain on each subcarrier of a draw."""

    through_antennas: Array  # (F, K, M) from a user's symbol to that user, through each antenna
    sample_power: Array  # (M,) the mean of `Draw.sample_power` over all symbols that could be sent


class Draw(NamedTuple):
    """N = F·R subcarriers, and S = 4N time samples. The antennas' signals are r_m times their inputs."""

    channel: Array  # (F, K, M) fading of unit power
    unseen: Array | None  # (F, K, M) the part of the channel that the estimate misses
    symbols: Array  # (F, K, R)
    missed: Array | None  # (F, K, R) what ideal hardware would deliver, less the users' own streams
    cost: Array  # (K,) the power that each beam takes
    spectra: Array  # (M, N)
    samples: Array  # (M, S) moved up by half the bandwidth, which no amplifier notices
    sample_power: Array  # (S, M)
    earlier_power: Array | None  # (S, M) the same, one lag of the amplifiers' memory earlier
    own_paths: OwnPaths | None  # only where asked for, as they need the beams themselves


def _rayleigh(ensemble: Ensemble, band: Band, index: int, stream: Stream) -> Array:
    return multipath(ensemble.seed, index, band.delay_spread, ensemble.users, ensemble.antennas, stream)


def subcarrier_frequencies(count: int) -> Array:
    """In bandwidths from the centre."""
    return (np.arange(count) + 0.5) / count - 0.5


def _in_time(spectra: Array) -> Array:
    return fft.ifft(spectra * np.float32(spectra.shape[1] ** -0.5), OVERSAMPLING * spectra.shape[1], norm="forward")


def in_frequency(samples: Array) -> Array:
    """The inverse of `_in_time`, with all S bins. The first N are the signal's subcarriers."""
    bins = fft.fft(samples, norm="forward", overwrite_x=True)
    bins *= np.float32((samples.shape[1] / OVERSAMPLING) ** 0.5)
    return bins


def _own_paths(channel: Array, beams: Array, stream_power: Array) -> OwnPaths:
    scaled = beams * np.sqrt(stream_power, dtype=np.float32)
    return OwnPaths(channel * scaled.swapaxes(1, 2), power(scaled).sum(axis=2).mean(axis=0, dtype=float))


def draw_of(
    ensemble: Ensemble, band: Band, index: int, stream_power: Array, unseen_blur: Array | None, with_own_paths: bool
) -> Draw:
    """`unseen_blur` is the power of the channel's part that the estimate misses, (K,), if that part must be drawn."""
    if ensemble.channels is None:
        channel = _rayleigh(ensemble, band, index, Stream.MULTIPATH)
        precoder = precoder_for(channel, ensemble.antenna_gain, ensemble.regularisation)
    else:
        channel, precoder = ensemble.own_precoder(ensemble.channels.fading[index], index, 1)
    repeats = -(-SUBCARRIERS // len(channel))
    source = generator(ensemble.seed, Stream.SUBCARRIER_SYMBOLS, index)
    symbols = random_symbols(source, ensemble.modulation, ensemble.users, len(channel), repeats).swapaxes(0, 1)
    streams = symbols * np.sqrt(stream_power, dtype=np.float32)[:, None]
    spectra = precoder.precode(streams).swapaxes(0, 1).reshape(ensemble.antennas, -1)
    samples, earlier_power = _in_time(spectra), None
    if band.memory:
        delay = np.exp(-2j * np.pi * band.memory * subcarrier_frequencies(spectra.shape[1])).astype(np.complex64)
        earlier_power = np.ascontiguousarray(power(_in_time(spectra * delay))).T
    unseen = own_paths = None
    if unseen_blur is not None:
        unseen = _rayleigh(ensemble, band, index, Stream.UNSEEN_MULTIPATH)
        unseen *= np.sqrt(unseen_blur, dtype=np.float32)[:, None]
    if with_own_paths:
        own_paths = _own_paths(channel if unseen is None else channel + unseen, precoder.beams, stream_power)
    return Draw(
        channel=channel,
        unseen=unseen,
        own_paths=own_paths,
        symbols=symbols,
        missed=None if precoder.miss is None else precoder.miss @ streams,
        cost=precoder.cost.mean(axis=0),
        spectra=spectra,
        samples=samples,
        sample_power=np.ascontiguousarray(power(samples)).T,
        earlier_power=earlier_power,
    )
