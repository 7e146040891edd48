"""Small array helpers shared by the whole library."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame
else:
    DataFrame = Any  # so that an annotation does not load pandas

Array = NDArray[Any]


def power(amplitude: Array) -> Array:
    """|x|², without the square root that `abs` would take."""
    return (amplitude * amplitude.conj()).real if np.iscomplexobj(amplitude) else amplitude * amplitude


def decibels(ratio: Any) -> Any:
    """10·log10 of a power ratio, with zero shown as −300 dB."""
    return 10 * np.log10(np.maximum(ratio, 1e-30))


def geometric_mean(values: Array) -> float:
    return float(np.exp(np.log(values).mean()))


def horner(coefficients: Array, x: Array) -> tuple[Array, Array]:
    """A polynomial and its derivative. The first axis of `coefficients` runs from the highest power down."""
    value = coefficients[0] + 0 * x
    x = x.astype(value.dtype)  # once, not in every product
    slope = np.zeros(value.shape, value.dtype)
    for coefficient in coefficients[1:]:
        slope *= x
        slope += value
        value *= x
        value += coefficient
    return value, slope


def read_only(array: Array) -> Array:
    """Lock an array that caches and callers share."""
    array.flags.writeable = False
    return array
