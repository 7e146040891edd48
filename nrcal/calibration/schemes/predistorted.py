"""Predistorted NRC: invert each amplifier, calibrate before zero forcing, and share the power by headroom."""

from typing import NamedTuple

import numpy as np
from scipy.special import roots_genlaguerre

from ...arrays import Array, decibels, power
from ...cache import cached
from ...model.amplifier import SoftLimiter
from ...model.precoding import power_shares, received_powers, zero_forcing_load
from ..measurements import Measurements, MismatchEstimate, Uplink
from ..predistortion.predistorter import POINTS, Predistorter, gain_curves, look_up
from ..result import Calibration

LEAST_SLOPE = 0.04
# The choices: how far into saturation to invert, and the least ceiling over rms drive of any antenna.
# A deep inverse gives headroom, but its peaks cost input power, which matters more in noise.
_CHOICES = ((LEAST_SLOPE, (1.5, 1.8, 2.05, 2.3, 2.55, 2.8, 3.1, 3.5, 4, 4.7, 5.6, 7)), (0.2, (0.5, 0.75, 1, 1.4)))
_UNSEEN_DB = 1
_HOTTEST = 2  # rms drive over the ceiling
_DRIVES = _HOTTEST * np.linspace(0, 1, 65)[1:, None] ** 2
_CLIPPED_DRIVES = np.linspace(0, 2 * _HOTTEST, 401)
_AMPLITUDES = np.concatenate([np.linspace(0, 1, POINTS), np.geomspace(1, 5 * _HOTTEST, 60)[1:]])


@cached
def _swing(uplink: Uplink, symbol_variance: float) -> float:
    """The variance of the array's total power. It is 1 for a lone user with Gaussian symbols."""
    return max(round(symbol_variance * float((power_shares(uplink.user_gain) ** 2).sum()), 2), 0.01)


def _totals(swing: float, count: int) -> tuple[Array, Array]:
    """A quadrature for a total power with a gamma law, and the part of the mean power at each node."""
    totals, chances = roots_genlaguerre(count, 1 / swing - 1)
    return totals * swing, chances * totals / (chances @ totals)


@cached
def _clipping(swing: float) -> Array:
    """A soft limiter at each of the drives: its gain, its distortion's amplitude, and the rms swing of its gain."""
    totals, parts = _totals(swing, 32)
    gain, distortion = SoftLimiter().bussgang(np.sqrt(totals)[:, None] * _CLIPPED_DRIVES)
    mean = parts @ gain.real
    swinging = parts @ (gain.real - mean) ** 2
    return np.stack([mean, np.sqrt(parts @ distortion + swinging), np.sqrt(swinging)])


@cached
def _expansion_weights(swing: float) -> Array:
    """The part of a signal's power at each amplitude, (2, D, J): steady, and with a total power of that variance."""
    totals, parts = _totals(swing, 4)
    p = (_AMPLITUDES / _DRIVES) ** 2 / np.append(1, totals)[:, None, None]
    weights = p**1.5 * np.exp(-np.minimum(p, 300)) * np.gradient(_AMPLITUDES)
    weights /= weights.sum(axis=2, keepdims=True)
    return np.stack([weights[0], np.tensordot(parts, weights[1:], 1)])


def _expansion(predistorter: Predistorter, swing: float) -> Array:
    """The power after the predistorter over that before it, at each drive of a square-law grid, (D + 1, M)."""
    sizes = power(predistorter.table)
    sizes = np.concatenate([sizes, sizes[-1] / _AMPLITUDES[POINTS:, None] ** 2])
    return np.concatenate([sizes[:1], (_expansion_weights(swing) @ sizes).max(axis=0).clip(1)])


class _Candidates(NamedTuple):
    """The array as the base station predicts it, for each of B choices."""

    predistorter: Predistorter
    linear: Array  # (M,) the small-signal mismatch
    weights: Array  # (B, M)
    coefficients: Array  # (B, M)
    spent: Array  # (B,) of the total power
    signal: Array  # (B, K) at ρ = 1
    impairment: Array  # (B, K)


def _candidates_with(
    predistorter: Predistorter, crests: Array, linear: Array, uplink: Uplink, swing: float, peak: float
) -> _Candidates:
    expansion, ceiling = _expansion(predistorter, swing), predistorter.ceiling

    def spent(drive: Array) -> Array:
        position = np.sqrt(np.minimum(drive / (_HOTTEST * ceiling), 1))
        return (drive**2 * look_up(expansion, position)).mean(axis=1, keepdims=True)

    # As in water-filling: an antenna's drive follows its transmit gain, which is best for the total power,
    # until it nears its own ceiling.
    strength = np.abs(linear) * np.sqrt(uplink.antenna_gain)
    nominal = np.exp(np.log(strength).mean())  # the pilots leave the common scale open
    cap, level = np.minimum(ceiling / crests[:, None], peak), np.ones((crests.size, 1))
    for _ in range(4):
        free = level * strength / np.sqrt((strength**2).mean())
        wanted = free / np.sqrt(np.sqrt(1 + power(power(free / cap))))
        level = np.minimum(level * spent(wanted) ** -0.8, 6)
    shares = np.sqrt(wanted / strength)  # on both sides of zero forcing, so the drive goes with its square
    load = zero_forcing_load(power(strength * shares), uplink.user_gain.size)
    drive = shares * load.drive
    amplitude = np.sqrt((wanted**2).mean(axis=1, keepdims=True) / (drive**2).mean(axis=1, keepdims=True))
    amplitude = np.minimum(amplitude, peak / drive.max(axis=1, keepdims=True))
    while (used := spent(amplitude * drive)).max() > 1:
        amplitude = np.where(used > 1, 0.998 * amplitude / np.sqrt(used), amplitude)
    # What is left of each pair is a soft limiter.
    gain, distortion, swinging = (
        amplitude / nominal * np.interp(amplitude * drive / ceiling, _CLIPPED_DRIVES, term) for term in _clipping(swing)
    )
    users = uplink.user_gain
    signal, interference, distorted = received_powers(load, gain, distortion, users, users, uplink.blur, swinging)
    return _Candidates(
        predistorter, linear, linear * shares, amplitude * shares + 0j, used[:, 0], signal, interference + distorted
    )


@cached
def _candidates(pilots: MismatchEstimate, uplink: Uplink, swing: float) -> tuple[_Candidates, ...]:
    inputs, gains = gain_curves(pilots.levels, pilots.factors)
    return tuple(
        _candidates_with(
            Predistorter.inverting(inputs, gains, slope), np.array(crests), gains[0], uplink, swing, pilots.levels[-1]
        )
        for slope, crests in _CHOICES
    )


def _notes(pilots: MismatchEstimate, found: _Candidates) -> tuple[str, ...]:
    if pilots.levels.size == 1:
        return ("One power level shows no curve, so nothing is predistorted.",)
    unseen_db = float(np.median(decibels(power(found.linear / pilots.factors[:, 0]))))
    if unseen_db < _UNSEEN_DB:
        return ()
    return (
        "The lowest pilot level already compresses the amplifiers, so the predistorter guesses the curve below it. "
        "Use more levels, or a lower peak drive.",
    )


@cached
def _calibration(pilots: MismatchEstimate, uplink: Uplink, swing: float, family: int, choice: int) -> Calibration:
    found = _candidates(pilots, uplink, swing)[family]
    back_off_db = round(-float(decibels(found.spent[choice])), 1)
    return Calibration(
        found.weights[choice].copy(),
        found.coefficients[choice].copy(),
        notes=_notes(pilots, found),
        back_off_db=back_off_db * (back_off_db >= 0.5),
        predistorter=found.predistorter,
    )


def predistorted_nrc(measured: Measurements) -> Calibration:
    swing = _swing(measured.uplink, measured.symbol_variance)
    found = _candidates(measured.pilots, measured.uplink, swing)
    rates = [np.log1p(one.signal / (one.impairment + measured.noise)).sum(axis=1) for one in found]
    family = int(np.argmax([one.max() for one in rates]))
    return _calibration(measured.pilots, measured.uplink, swing, family, int(rates[family].argmax()))
