"""The waveform simulation with OFDM: a precoder for each subcarrier, and the amplifiers on the time samples.

The cyclic prefix is taken as long enough, so the channel acts on each subcarrier alone.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...model.band import OVERSAMPLING, ofdm_draws
from ..link import Link
from ..powers import Costs, Powers, Spectrum
from ..spectrum import NEIGHBOUR
from .ensemble import Ensemble
from .ofdm_draws import Draw, draw_of, in_frequency, subcarrier_frequencies
from .tally import Tally, shared_out, simulated_powers


class _Statistics(NamedTuple):
    """Of one draw, each (1, K) unless stated.

    The error e is what a user gets, less the common gain times its stream.
    f is the subcarrier's frequency. A receiver follows a small delay, and so a gain that is linear in f.
    """

    # These two hold e first. Where each user's gain is traced, they then hold what that gain leaves of e.
    correlation: Array  # (1, 1 or 2, 2, K) the means of e·s* and of f·e·s*
    error_power: Array  # (1, 1 or 2, K)
    sent_power: Array  # (1, 3, K) of |s|², f·|s|² and f²·|s|²
    interference: Array  # the error through the amplifiers' linear part; like the next, it only names the causes
    distortion: Array
    cost: Array
    spectrum: Array  # (1, S) the radiated power in each bin, summed over the antennas
    precoded: Array  # (1,) the power that leaves the precoder, over ρ
    output: Array  # (1,) Σ|f_m|²
    supply: Array  # (1,) ΣA_m·|f_m|


class Reception(NamedTuple):
    """One user's symbols, without noise."""

    sent: Array
    received: Array
    gain: Array  # in the draw and on the subcarrier of each symbol


class _Amplified(NamedTuple):
    error: Array  # (F, K, R)
    linear_error: Array  # (F, K, R)
    bins: Array  # (M, S) the amplifiers' outputs in frequency, on the scale of `Draw.spectra`
    output_power: Array  # (S, M) on the scale of `Draw.sample_power`


def input_scale(link: Link) -> Array:
    """From the power of `Draw.samples` to that of the input, in units of σ_x², (M,)."""
    return (power(link.calibration.coefficients / link.rx) * link.rx.size).astype(np.float32)


def _amplified(link: Link, draw: Draw) -> _Amplified:
    scale, (channels, _, repeats) = input_scale(link), draw.symbols.shape
    earlier = None if draw.earlier_power is None else draw.earlier_power * scale
    excess = link.excess_gain(draw.sample_power * scale, earlier)
    bins = in_frequency(excess.T * draw.samples)
    in_band = bins[:, : channels * repeats]

    def through(channel: Array, signal: Array) -> Array:
        """A signal (M, N) at the users, (F, K, R)."""
        return channel @ np.ascontiguousarray(signal.reshape(-1, channels, repeats).swapaxes(0, 1))

    def column(values: Array) -> Array:
        return values.astype(np.complex64)[:, None]

    # As in `channel_error`, only the deviation from the common gain goes through the channel.
    deviation = column(link.linear_mismatch) * in_band + column(link.linear_mismatch - link.common_gain) * draw.spectra
    error = through(draw.channel, deviation)
    linear = through(draw.channel, column(link.mismatch - link.common_gain) * draw.spectra)
    beside_beams = 0 if draw.missed is None else link.common_gain * draw.missed
    if draw.unseen is not None:
        picked_up = through(draw.unseen, deviation + np.complex64(link.common_gain) * draw.spectra)
        beside_beams = beside_beams + picked_up
    in_band += draw.spectra
    excess += 1
    outputs = power(excess) * draw.sample_power
    return _Amplified(error.astype(complex) + beside_beams, linear.astype(complex) + beside_beams, bins, outputs)


def _frequencies(draw: Draw) -> Array:
    channels, _, repeats = draw.symbols.shape
    return subcarrier_frequencies(channels * repeats).reshape(channels, 1, repeats)


def _own_gain(link: Link, draw: Draw) -> Array:
    """From each user's symbol to that user, (F, K, 1). Given the channels, each amplifier's input is Gaussian."""
    assert draw.own_paths is not None
    compression = link.bussgang(np.sqrt(draw.own_paths.sample_power * input_scale(link)))[0]
    return draw.own_paths.through_antennas @ (link.linear_mismatch * compression).astype(np.complex64)[:, None]


def _statistics(link: Link, draw: Draw) -> _Statistics:
    def mean(values: Array) -> Array:
        return np.einsum("fkr->k", values) / f.size

    found, f, scale = _amplified(link, draw), _frequencies(draw), input_scale(link)
    sent, radiating = power(draw.symbols), power(link.hardware.tx) * scale / scale.size
    # Products with a vector sum over the large arrays several times faster than `mean` does.
    averaging = np.full(len(found.output_power), 1 / len(found.output_power), np.float32)
    spectrum = radiating.astype(np.float32) @ np.square(found.bins.view(np.float32))  # real and imaginary parts
    errors = [found.error]
    if draw.own_paths is not None:
        common = link.common_gain * np.sqrt(_stream_power(link))[:, None]
        errors.append(found.error - (_own_gain(link, draw) - common) * draw.symbols)
    statistics = _Statistics(
        correlation=np.array([[mean(f**n * error * draw.symbols.conj()) for n in range(2)] for error in errors]),
        sent_power=np.stack([mean(f**n * sent) for n in range(3)]),
        error_power=np.stack([mean(power(error)) for error in errors]),
        interference=mean(power(found.linear_error)),
        distortion=mean(power(found.error - found.linear_error)),
        cost=draw.cost,
        spectrum=(spectrum[::2] + spectrum[1::2]) / f.size,
        precoded=draw.mean_power @ (1 / power(link.rx)),
        output=averaging @ found.output_power @ scale,
        supply=averaging @ np.sqrt(found.output_power) @ (link.radio.saturation * np.sqrt(scale)),
    )
    return _Statistics(*(np.asarray(one)[None] for one in statistics))


def _measured(means: _Statistics) -> tuple[Costs, Spectrum]:
    radiated = means.spectrum[0]
    subcarriers = radiated.size // OVERSAMPLING
    frequencies = (
        (np.arange(radiated.size) + 0.5) / subcarriers - 0.5 + OVERSAMPLING / 2
    ) % OVERSAMPLING - OVERSAMPLING / 2
    in_neighbours = ((0.5 - np.abs(np.abs(frequencies) - NEIGHBOUR)) * subcarriers + 0.5).clip(0, 1)  # of each bin
    within, order = radiated[:subcarriers].sum(), frequencies.argsort()
    costs = Costs.of(
        radiated.sum() / means.precoded[0],  # which takes out the chance in the symbols' own power
        np.pi / 4 * means.output[0] / means.supply[0],
        radiated @ in_neighbours / 2 / within,
    )
    return costs, Spectrum(frequencies[order], radiated[order] * subcarriers / within)


def _gains(link: Link, correlation: Array, sent_power: Array) -> tuple[Array, Array]:
    """The regression of the error on s and on (f − f̄)·s, which are orthogonal: the gain, and the power of the slope."""
    total, moment, square = np.moveaxis(sent_power, -2, 0)
    gain = correlation[..., 0, :] / total
    if link.band is None or not link.band.memory:
        return gain, np.zeros(gain.shape)
    return gain, power(correlation[..., 1, :] - gain * moment) / (square - moment**2 / total)


def _powers(link: Link, means: _Statistics, stream_power: Array) -> Powers:
    gains, followed = _gains(link, means.correlation, means.sent_power[:, None])
    explained = power(gains) * means.sent_power[:, :1]
    beta = (means.cost @ stream_power)[:, None]  # what these draws spend, over the mean of all fading
    rest, *traced = np.maximum(means.error_power - explained - followed, 0).swapaxes(0, 1) / beta
    signal = (power(link.common_gain * np.sqrt(stream_power) + gains[:, 0]) + followed[:, 0]) / beta
    causes = np.maximum(means.interference - explained[:, 0], 0), np.maximum(means.distortion - followed[:, 0], 0)
    interference, distortion = shared_out(rest, *causes)
    # Untraced, the fading is Rayleigh, where every stream of a built-in precoder leaks alike.
    own = (rest - traced[0]).clip(0, interference) if traced else interference * np.minimum(link.shares, 1)
    powers = simulated_powers(link, signal=signal, own=own, others=interference - own, distortion=distortion)
    fitted = None
    if traced:
        distortion = np.minimum(distortion, traced[0]) if link.blur.size > 1 else traced[0]
        fitted = simulated_powers(link, signal=signal, own=own, others=traced[0] - distortion, distortion=distortion)
    costs, spectrum = _measured(means)
    return replace(powers, costs=costs, spectrum=spectrum, fitted_in_each_draw=fitted).with_pilots(link.downlink_pilots)


def _draw_count(ensemble: Ensemble) -> int:
    if ensemble.channels is not None:
        return len(ensemble.channels.fading)
    return ofdm_draws(ensemble.trials)


def _stream_power(link: Link) -> Array:
    """(|b_k|²·φ_k)^−ν/β, (K,). One pass must do, so β is the mean over all fading, and `_powers` corrects for it."""
    return link.shares / link.beam_cost


def _draw(link: Link, ensemble: Ensemble, index: int) -> Draw:
    assert link.band is not None
    unseen_blur = link.blur if link.has_unseen_channel else None
    traces_gains = link.downlink_pilots or link.channels is not None
    return draw_of(ensemble, link.band, index, _stream_power(link), unseen_blur, traces_gains)


def ofdm_waveform(links: list[Link], ensemble: Ensemble) -> Generator[float, None, list[Powers]]:
    """The links must share their users, their band and `downlink_pilots`. Yields its progress."""
    count = _draw_count(ensemble)

    def statistics(index: int) -> list[_Statistics]:
        draw = _draw(links[0], ensemble, index)
        return [_statistics(link, draw) for link in links]

    tallies = [Tally[_Statistics](count) for _ in links]
    for done, by_link in enumerate(ensemble.map(statistics, count), 1):
        for tally, found in zip(tallies, by_link, strict=True):
            tally.add(found)
        yield done / count
    return [_powers(link, tally.means(), _stream_power(link)) for link, tally in zip(links, tallies, strict=True)]


def ofdm_symbols(link: Link, ensemble: Ensemble, user: int) -> Iterator[Reception]:
    """For each draw, one user's sent symbols and what it receives without noise, once it has followed the delay."""
    amplitude = link.common_gain * np.sqrt(_stream_power(link)[user])
    for index in range(_draw_count(ensemble)):
        draw = _draw(link, ensemble, index)
        sent, error = draw.symbols[:, user].ravel(), _amplified(link, draw).error[:, user].ravel()
        if draw.earlier_power is not None:
            tilted = _frequencies(draw).ravel() * sent
            error -= tilted * np.vdot(tilted, error) / np.vdot(tilted, tilted)
        gain = amplitude if draw.own_paths is None else _own_gain(link, draw)[:, user]
        yield Reception(sent, amplitude * sent + error, np.broadcast_to(gain, draw.symbols[:, user].shape).ravel())
