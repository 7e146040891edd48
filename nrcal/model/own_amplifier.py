"""An amplifier from a user's function."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import OwnCodeError, shown
from .amplifier import FunctionAmplifier

_LOWEST, _TOP = 1e-4, 100.0  # saturation levels: from a linear amplifier's signals to the peaks at the lowest IBO
_POINTS = 1021  # 170 for each decade, so that one falls on the saturation level, where a limiter has its kink
_NEAR_ONE_DB = 0.5


def _outputs(function: Callable[..., Any], amplitudes: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            outputs = np.asarray(function(amplitudes.copy()), complex)
        except (TypeError, ValueError):  # it may be written for one number at a time, with `math` or `if`
            outputs = np.array([function(one) for one in amplitudes.tolist()], complex)
    if outputs.shape != amplitudes.shape:
        raise OwnCodeError(f"must return one output for each amplitude, not the shape {outputs.shape}.")
    if not (finite := np.isfinite(outputs)).all():
        raise OwnCodeError(f"returns a NaN or an infinity at the amplitude {amplitudes[finite.argmin()]:.3g}.")
    return outputs


def amplifier_from(function: Callable[..., Any], name: str = "own function") -> FunctionAmplifier:
    """An amplifier for `Scenario(measured_amplifier=…)`, from a function of your own.

    Parameters
    ----------
    function : function
        From input amplitudes (n,) to complex outputs (n,), both in saturation levels. It is used as it is, so its
        small-signal gain and its largest output should be 1. It is tabulated here, so that a scenario file can hold
        it, and is not called again.
    name : str
        What plots and files call the curve.

    Examples
    --------
    >>> scenario = nrcal.Scenario(measured_amplifier=nrcal.amplifier_from(np.tanh, "tanh"))
    >>> scenario.amplifier
    'measured'
    """
    if not callable(function):
        raise ValueError(f"amplifier_from takes a function, not {shown(function)}. For data, use fit_amplifier.")
    amplitudes = np.geomspace(_LOWEST, _TOP, _POINTS)
    with OwnCodeError.caught("The amplifier's function"):
        outputs = _outputs(function, amplitudes)
    amplifier = FunctionAmplifier(_TOP, tuple((outputs / amplitudes).tolist()), str(name)[:100], _LOWEST)
    sizes = {"small-signal gain": abs(amplifier.gains[0]), "largest output": np.abs(outputs).max()}
    if odd := [f"a {what} of {size:.3g}" for what, size in sizes.items() if abs(20 * np.log10(size)) > _NEAR_ONE_DB]:
        warnings.warn(
            f"This amplifier has {' and '.join(odd)}. It is used as it is, but the IBO, the efficiency and the "
            "comparison with ideal hardware assume 1 for both its small-signal gain and its largest output.",
            stacklevel=2,
        )
    return amplifier
