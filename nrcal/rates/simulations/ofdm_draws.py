"""One draw of the OFDM simulation: its channels, and one OFDM symbol on its way to the amplifiers.

There are F different channels across the band, and each serves R neighbouring subcarriers. In flat fading F is 1.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, power
from ...model.band import OVERSAMPLING, SUBCARRIERS, Band, multipath
from ...model.precoders import Precoder, precoder_for
from ...model.streams import Stream, generator, random_symbols
from .ensemble import Ensemble

_CHANNELS_AT_ONCE = 16  # so few that their matched filters stay in the processor's cache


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
    samples: Array  # (M, S) of the same energy, and moved up by half the bandwidth, which no amplifier notices
    sample_power: Array  # (S, M) on the scale of the subcarriers' power
    mean_power: Array  # (M,) its mean over the samples
    earlier_power: Array | None  # (S, M) the same, one lag of the amplifiers' memory earlier
    own_paths: OwnPaths | None  # only where asked for, as they need the beams themselves


def _rayleigh(ensemble: Ensemble, band: Band, index: int, stream: Stream) -> Array:
    return multipath(ensemble.seed, index, band.delay_spread, ensemble.users, ensemble.antennas, stream)


def subcarrier_frequencies(count: int) -> Array:
    """In bandwidths from the centre."""
    return (np.arange(count) + 0.5) / count - 0.5


def _in_time(spectra: Array) -> Array:
    padded = np.zeros((len(spectra), OVERSAMPLING * spectra.shape[1]), spectra.dtype)
    padded[:, : spectra.shape[1]] = spectra  # `ifft` takes three times as long if it pads by itself
    return np.fft.ifft(padded, norm="ortho", out=padded)


def in_frequency(samples: Array) -> Array:
    """The inverse of `_in_time`, in place, with all S bins. The first N are the signal's subcarriers."""
    return np.fft.fft(samples, norm="ortho", out=samples)


def _sample_power(samples: Array) -> Array:
    """(S, M). `_in_time` spreads the energy of N subcarriers over S samples, which this undoes."""
    return (OVERSAMPLING * power(samples)).T


class _Precoded(NamedTuple):
    spectra: Array  # (F, M, R)
    cost: Array  # (F, K)
    missed: Array | None  # as in `Draw`
    beams: Array | None  # (F, M, K)


def _rayleigh_precoders(ensemble: Ensemble, channel: Array) -> Iterator[Precoder]:
    for first in range(0, len(channel), _CHANNELS_AT_ONCE):
        yield precoder_for(channel[first:][:_CHANNELS_AT_ONCE], ensemble.antenna_gain, ensemble.regularisation)


def _precoded(precoders: Iterable[Precoder], streams: Array, with_beams: bool) -> _Precoded:
    """Each precoder serves the next few channels of the streams, (F, K, R)."""
    parts = []
    for precoder in precoders:
        own, streams = streams[: len(precoder.cost)], streams[len(precoder.cost) :]
        missed = None if precoder.miss is None else precoder.miss @ own
        parts.append((precoder.precode(own), precoder.cost, missed, precoder.beams if with_beams else None))
    joined: list[Any] = [None if field[0] is None else np.concatenate(field) for field in zip(*parts, strict=True)]
    return _Precoded(*joined)


def _own_paths(channel: Array, beams: Array, stream_power: Array) -> OwnPaths:
    scaled = beams * np.sqrt(stream_power, dtype=np.float32)
    return OwnPaths(channel * scaled.swapaxes(1, 2), power(scaled).sum(axis=2).mean(axis=0, dtype=float))


def draw_of(
    ensemble: Ensemble, band: Band, index: int, stream_power: Array, unseen_blur: Array | None, with_own_paths: bool
) -> Draw:
    """`unseen_blur` is the power of the channel's part that the estimate misses, (K,), if that part must be drawn."""
    if ensemble.channels is None:
        channel = _rayleigh(ensemble, band, index, Stream.MULTIPATH)
        precoders = _rayleigh_precoders(ensemble, channel)
    else:
        channel, precoder = ensemble.own_precoder(ensemble.channels.fading[index], index, 1)
        precoders = iter([precoder])
    repeats = -(-SUBCARRIERS // len(channel))
    source = generator(ensemble.seed, Stream.SUBCARRIER_SYMBOLS, index)
    symbols = random_symbols(source, ensemble.modulation, ensemble.users, len(channel), repeats).swapaxes(0, 1)
    streams = symbols * np.sqrt(stream_power, dtype=np.float32)[:, None]
    precoded = _precoded(precoders, streams, with_own_paths)
    spectra = np.ascontiguousarray(precoded.spectra.swapaxes(0, 1)).reshape(ensemble.antennas, -1)
    samples, earlier_power = _in_time(spectra), None
    if band.memory:
        delay = np.exp(-2j * np.pi * band.memory * subcarrier_frequencies(spectra.shape[1])).astype(np.complex64)
        earlier_power = _sample_power(_in_time(spectra * delay))
    unseen = own_paths = None
    if unseen_blur is not None:
        unseen = _rayleigh(ensemble, band, index, Stream.UNSEEN_MULTIPATH)
        unseen *= np.sqrt(unseen_blur, dtype=np.float32)[:, None]
    if precoded.beams is not None:
        own_paths = _own_paths(channel if unseen is None else channel + unseen, precoded.beams, stream_power)
    return Draw(
        channel=channel,
        unseen=unseen,
        own_paths=own_paths,
        symbols=symbols,
        missed=precoded.missed,
        cost=precoded.cost.mean(axis=0),
        spectra=spectra,
        samples=samples,
        sample_power=_sample_power(samples),
        mean_power=power(spectra).mean(axis=1, dtype=float),
        earlier_power=earlier_power,
    )
