"""Predistorted NRC: invert each amplifier, calibrate before zero forcing, and share the power by headroom.

"Predistortion" in docs/schemes.md describes the steps. B counts the choices of crest factor. Learning a predistorter
from pilots between the antennas is due to Sheikhi, Edfors and Vidal Alegría (arXiv:2411.04689).
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, decibels, geometric_mean, power
from ...model.precoding import Prediction, power_shares, received_powers
from ...work.cache import cached
from ..measurements import Measurements, MismatchEstimate, Uplink
from ..predistortion.prediction import PowerMeter, clipping
from ..predistortion.predistorter import Predistorter, gain_curves
from ..result import Calibration


class _Depth(NamedTuple):
    """How far into saturation to invert. A deep inverse gives headroom, but its peaks cost input power."""

    least_slope: float  # the inverse ends where the amplifier's output rises this slowly, against its first rate
    crest_factors: tuple[float, ...]  # the choices for the least ceiling over rms drive of any antenna


LEAST_SLOPE = 0.04
_DEPTHS = (
    _Depth(LEAST_SLOPE, (1.5, 1.8, 2.05, 2.3, 2.55, 2.8, 3.1, 3.5, 4, 4.7, 5.6, 7)),
    _Depth(0.2, (0.5, 0.75, 1, 1.4)),  # for noisy links, where power counts for more than clipping
)
_FILLING_ROUNDS = 4  # the exact power is set afterwards, so the water level need not converge
# Without ceilings the power goes with the level squared, and −0.5 would be exact. Ceilings slow its rise.
_FILLING_EXPONENT = -0.8
_HIGHEST_LEVEL = 6  # by then every antenna sits at its ceiling, and a higher level would change nothing
_UNDERSHOOT = 0.998  # each correction of the power aims a little low, so that it ends in a few rounds
_LEAST_SWING, _SWING_DIGITS = 0.01, 2  # a gamma law needs some variance; rounding lets similar links share tables
_UNSEEN_DB = 1  # compression at the lowest level from which the curve below it is a guess
_NOTABLE_BACK_OFF_DB = 0.5  # less than this is left over from the power limit, and is not a choice


class _Candidates(NamedTuple):
    """The array as the base station predicts it, at one depth."""

    predistorter: Predistorter
    linear: Array  # (M,) the small-signal mismatch
    weights: Array  # (B, M)
    coefficients: Array  # (B, M)
    spent: Array  # (B,) of the total power
    prediction: Prediction  # (B, K)


@cached
def _swing(uplink: Uplink, symbol_variance: float) -> float:
    """The variance of the array's total power: Σq_k² times that of |s|². It is 1 for a lone Gaussian user."""
    variance = symbol_variance * float((power_shares(uplink.user_gain, uplink.path_compensation) ** 2).sum())
    return max(round(variance, _SWING_DIGITS), _LEAST_SWING)


def _filled_drives(strength: Array, cap: Array, meter: PowerMeter) -> Array:
    """Drives (B, M) as in water-filling: in proportion to each transmit gain, until they near their cap.

    The cap is a soft one, drive = free/(1 + (free/cap)⁴)^¼, so that no antenna changes abruptly.
    """
    level = np.ones((len(cap), 1))
    for _ in range(_FILLING_ROUNDS):
        free = level * strength / np.sqrt((strength**2).mean())
        drive = free / np.sqrt(np.sqrt(1 + power(power(free / cap))))
        level = np.minimum(level * meter.spent(drive) ** _FILLING_EXPONENT, _HIGHEST_LEVEL)
    return drive


def _candidates_with(
    predistorter: Predistorter, crest_factors: Array, linear: Array, uplink: Uplink, swing: float, peak: float
) -> _Candidates:
    meter = PowerMeter(predistorter, swing)
    strength = np.abs(linear) * np.sqrt(uplink.antenna_gain)  # |t_m|, up to a scale that the pilots leave open
    wanted = _filled_drives(strength, np.minimum(predistorter.ceiling / crest_factors[:, None], peak), meter)
    shares = np.sqrt(wanted / strength)  # they act on both sides of zero forcing, so the drive goes with their square
    load = uplink.load(power(strength * shares))
    drive = shares * load.drive
    amplitude = np.sqrt((wanted**2).mean(axis=1, keepdims=True) / (drive**2).mean(axis=1, keepdims=True))
    amplitude = np.minimum(amplitude, peak / drive.max(axis=1, keepdims=True))
    while (spent := meter.spent(amplitude * drive)).max() > 1:
        amplitude = np.where(spent > 1, _UNDERSHOOT * amplitude / np.sqrt(spent), amplitude)
    left, scale = clipping(predistorter, amplitude * drive, swing), amplitude / geometric_mean(strength)
    users, swinging = uplink.user_gain, scale * left.gain_swing
    prediction = received_powers(
        load, scale * left.gain, scale * left.distortion, users, users, uplink.blur, swinging, uplink.path_compensation
    )
    return _Candidates(predistorter, linear, linear * shares, amplitude * shares + 0j, spent[:, 0], prediction)


@cached
def _candidates(pilots: MismatchEstimate, uplink: Uplink, swing: float) -> tuple[_Candidates, ...]:
    inputs, gains = gain_curves(pilots.levels, pilots.factors)
    return tuple(
        _candidates_with(
            Predistorter.inverting(inputs, gains, depth.least_slope),
            np.array(depth.crest_factors),
            gains[0],
            uplink,
            swing,
            pilots.levels[-1],
        )
        for depth in _DEPTHS
    )


def _notes(pilots: MismatchEstimate, found: _Candidates) -> tuple[str, ...]:
    if pilots.levels.size == 1:
        return ("Pilots at one power level cannot show an amplifier's curve, so nothing is predistorted.",)
    unseen_db = float(np.median(decibels(power(found.linear / pilots.factors[:, 0]))))
    if unseen_db < _UNSEEN_DB:
        return ()
    return (
        "The lowest pilot level already compresses the amplifiers, so the predistorter guesses the curve below it. "
        "Use more levels, or a lower peak drive.",
    )


@cached
def _calibration(pilots: MismatchEstimate, uplink: Uplink, swing: float, depth: int, choice: int) -> Calibration:
    found = _candidates(pilots, uplink, swing)[depth]
    back_off_db = round(-float(decibels(found.spent[choice])), 1)
    return Calibration(
        found.weights[choice].copy(),
        found.coefficients[choice].copy(),
        notes=_notes(pilots, found),
        back_off_db=back_off_db * (back_off_db >= _NOTABLE_BACK_OFF_DB),
        predistorter=found.predistorter,
        prediction=found.prediction.pick(choice),
    )


def predistorted_nrc(measured: Measurements) -> Calibration:
    swing = _swing(measured.uplink, measured.symbol_variance)
    rates = [one.prediction.rate(measured.noise) for one in _candidates(measured.pilots, measured.uplink, swing)]
    depth = int(np.argmax([one.max() for one in rates]))
    return _calibration(measured.pilots, measured.uplink, swing, depth, int(rates[depth].argmax()))
