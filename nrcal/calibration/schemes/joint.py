"""Joint NRC: the trained curves act before the precoder, and the power is cut to the best predicted rate."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, geometric_mean, power
from ...model.precoding import Prediction, received_powers, third_order_distortion
from ...work.cache import cached
from ..measurements import Measurements, MismatchEstimate, Uplink
from ..result import Calibration
from ..training.fit import FittedCurves, fit_curves, order_notes

# The choices of power. They are closer together at the small cuts, where the best rate usually lies.
BACK_OFFS_DB = np.concatenate([np.arange(0, 10, 0.5), np.arange(10, 16, 1), np.arange(16, 31, 2)])
_ITERATIONS = 4  # the curves are gentle, so the drives settle fast


class _Candidates(NamedTuple):
    """The array as the base station predicts it, at each of the B power cuts."""

    curves: FittedCurves
    weights: Array  # (B, M)
    amplitude: Array  # (B,) the common coefficient
    prediction: Prediction  # (B, K)


@cached
def _candidates(pilots: MismatchEstimate, uplink: Uplink, order: int) -> _Candidates:
    curves = fit_curves(pilots, order)
    wanted = 10 ** (-BACK_OFFS_DB[:, None] / 20)
    level = wanted * np.ones(uplink.antenna_gain.size)
    for _ in range(_ITERATIONS):  # the weights set the drives, and the drives set the weights
        weights = curves(level)[0]
        load = uplink.load(uplink.antenna_gain * power(weights))
        amplitude = np.minimum(wanted, curves.peak / load.drive.max(axis=1, keepdims=True))
        level = amplitude * load.drive
    mismatch, slope = curves(level)
    # The pilots leave the curves' common scale open; the nominal amplifier gain closes it.
    small_signal = np.abs(curves(np.zeros(1))[0]) * np.sqrt(uplink.antenna_gain)
    scale = amplitude / geometric_mean(small_signal)
    distortion = scale * third_order_distortion(level, slope / weights)
    # The users' own radios cannot be seen, so their downlink gains are taken as their uplink gains.
    users = uplink.user_gain
    prediction = received_powers(
        load, scale * mismatch / weights, distortion, users, users, uplink.blur, None, uplink.path_compensation
    )
    return _Candidates(curves, weights, amplitude[:, 0], prediction)


@cached
def _calibration(pilots: MismatchEstimate, uplink: Uplink, order: int, choice: int) -> Calibration:
    found = _candidates(pilots, uplink, order)
    weights = found.weights[choice].copy()
    coefficients = np.full_like(weights, found.amplitude[choice])
    return Calibration(
        weights,
        coefficients,
        curves=found.curves,
        notes=order_notes(found.curves, order),
        back_off_db=float(BACK_OFFS_DB[choice]),
        prediction=found.prediction.pick(choice),
    )


def joint_nrc(measured: Measurements) -> Calibration:
    found = _candidates(measured.pilots, measured.uplink, measured.order)
    rates = found.prediction.rate(measured.noise)
    return _calibration(measured.pilots, measured.uplink, measured.order, int(rates.argmax()))
