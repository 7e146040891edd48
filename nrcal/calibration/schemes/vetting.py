"""Checks on what a user's scheme returns. Each message completes a sentence that starts with the scheme's name."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array, power
from ...errors import OwnCodeError, shown
from ..measurements import Uplink
from ..predistortion.predistorter import Predistorter
from ..result import Calibration

_LEAST, _MOST = 1e-9, 1e9  # magnitudes whose squares single precision still holds
_PEAK_OVER_RMS = 12  # how far a predistorter is tabulated; even a lone user's fading peaks stay below


def _check_values(name: str, values: Array, antennas: int) -> None:
    if values.shape != (antennas,):
        raise OwnCodeError(
            f"returned {name} of the shape {values.shape}. It needs one for each antenna, which is ({antennas},)."
        )
    if not (good := np.abs(values) <= _MOST).all():
        index = int(good.argmin())
        kind = f"larger than {_MOST:g}" if np.isfinite(values[index]) else "NaN or infinite"
        raise OwnCodeError(f"returned {name} that are {kind}, first at index {index}.")


def vetted(calibration: Any, uplink: Uplink) -> Calibration:
    """The calibration, with a predistorting function turned into a table."""
    if not isinstance(calibration, Calibration):
        raise OwnCodeError(f"must return an nrcal.Calibration, not {shown(calibration)}.")
    weights, coefficients = calibration.channel_weights, calibration.coefficients
    _check_values("channel_weights", weights, uplink.antenna_gain.size)
    _check_values("coefficients", coefficients, uplink.antenna_gain.size)
    if (sizes := np.abs(weights)).min() < _LEAST:
        raise OwnCodeError(
            f"returned a channel weight under {_LEAST:g} at index {sizes.argmin()}. To leave an antenna out of the "
            "precoder, give it a weight of about 1e-6."
        )
    if np.abs(coefficients).max() < _LEAST:
        raise OwnCodeError("returned coefficients that are all zero, so nothing would be sent.")
    if calibration.predistorter is None or isinstance(calibration.predistorter, Predistorter):
        return calibration
    drive = np.abs(coefficients) * uplink.load(uplink.antenna_gain * power(weights)).drive
    top = _PEAK_OVER_RMS * np.maximum(drive, drive.mean())
    return replace(calibration, predistorter=Predistorter.tabulating(calibration.predistorter, top))
