"""Predistorted NRC with its predistorter taken away, which shows how much of its gain is the sharing of power.

It keeps that scheme's pilots and its shares. Sharing by headroom and predistortion are separate ideas.
"""

import numpy as np

from ...arrays import Array, power
from ...style import INDIGO, Style, tint
from ...work.cache import cached
from ..measurements import Measurements, MismatchEstimate, Uplink
from ..predistortion.predistorter import gain_curves
from ..result import Calibration
from .predistorted import predistorted_nrc
from .scheme import BuiltIn

_ITERATIONS = 4  # the weights set the drives, and the drives set the weights
_AMPLITUDES = (np.arange(40) + 0.5) / 10  # of a Gaussian signal, over its rms


def _mean_gains(inputs: Array, gains: Array, drive: Array) -> Array:
    """The Bussgang gain of each curve (J, M) at its drive (M,). Beyond the last input the output is flat."""
    weights, at = _AMPLITUDES**3 * np.exp(-(_AMPLITUDES**2)), drive[:, None] * _AMPLITUDES
    curves = np.array([np.interp(row, inputs, gain) for row, gain in zip(at, gains.T, strict=True)])
    return curves / np.maximum(at / inputs[-1], 1) @ weights / weights.sum()


@cached
def _without_predistorter(pilots: MismatchEstimate, uplink: Uplink, predistorted: Calibration) -> Calibration:
    inputs, gains = gain_curves(pilots.levels, pilots.factors)
    shares = np.abs(predistorted.coefficients)
    drive = shares * uplink.load(uplink.antenna_gain * power(predistorted.channel_weights)).drive
    for _ in range(_ITERATIONS):
        weights = shares * _mean_gains(inputs, gains, drive)
        drive = shares * uplink.load(uplink.antenna_gain * power(weights)).drive
        drive /= (excess := max(np.sqrt((drive**2).mean()), 1))
    return Calibration(weights, shares / excess, back_off_db=predistorted.back_off_db)


def _solve(measured: Measurements) -> Calibration:
    return _without_predistorter(measured.pilots, measured.uplink, predistorted_nrc(measured))


HEADROOM_ALONE = BuiltIn(
    "headroom",
    _solve,
    "Sharing by headroom",
    rising_levels=True,
    uses_noise=True,
    pilot_kind="constant",
    abbreviation="Headroom",
    look=Style("", tint(INDIGO, 0.55), "dashed", "star"),
)
